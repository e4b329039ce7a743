// Dividing polynomials by one of their moduli, with rounding: all of a rescaling, and the end of a key
// switch.
#ifndef POLY_OPS_DIVISION_H
#define POLY_OPS_DIVISION_H

#include "poly/ops/elementwise.h"

typedef struct {
  const poly_call *call;
  bool in_ntt_form;
  size_t level; // residues of the quotient, which are of the plan's first moduli
  size_t by;    // the divisor's place among the plan's moduli
} division;

// Takes the form of a call that divides, and checks that the moduli allow it.
rmk_status division_begin(division *self, const poly_call *call, rmk_form form, size_t level, size_t by);
// Uploads its constants, whose first `level` are also those of elementwise_upload_moduli().
rmk_status division_prepare(const division *self);
// Device memory that dividing one polynomial takes.
size_t division_bytes(const division *self);

// A key switch gives two quotients for each ciphertext, and adds to them the ciphertext's own first
// `added_components`, which are all but its last. With 0 nothing is added.
typedef struct {
  typed_rows rows;
  size_t added_components;
} division_addend;

// Divides `count` polynomials. In `x` the divisor's residues follow the `level` others.
rmk_status division_run(const division *self, typed_rows x, division_addend addend, typed_rows out,
                        size_t count);

#endif
