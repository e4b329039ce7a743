// One call of rmk_mul(), with everything about it decided.
#ifndef POLY_JOB_H
#define POLY_JOB_H

#include "poly/batch.h"

typedef struct {
  rmk_plan *plan;
  batch_shape shape;
  rmk_array arrays[3];       // a, b and the result; never RMK_PREPARED
  rmk_prepared *prepared[2]; // NULL for an ordinary operand
  bool overwritten[2];       // the result replaces this operand, row for row
  buffer copies[2];          // of an operand that the result overlaps in any other way
  multiplier *multipliers[MAX_MODULI];
  size_t axis, step; // of its chunks
} job;

size_t job_row_bytes(const job *work, int array);

// Whether chunks along `axis` have an operand's spectra made beforehand, by a kernel of their own.
bool job_needs_spectra(const job *work, size_t axis, size_t residue, int side);

// Sets axis and step: the largest chunks that suit the device.
void job_choose_chunks(job *work);

// Runs every chunk. The device is idle on return, whatever the status.
rmk_status job_run(job *work);

#endif
