// Runs an operation on a batch, a chunk at a time, wherever its arrays live. While the device works on one
// chunk, the host fetches the next and delivers the last.
#ifndef POLY_BATCH_JOB_H
#define POLY_BATCH_JOB_H

#include "device/slice.h"
#include "poly/batch/chunk.h"

// What one chunk holds while it is on the device. Two slots take turns.
typedef struct {
  batch_chunk chunk;
  slice slices[ARRAYS];
  buffer addresses[MAX_OPERANDS];   // of the rows of an operand that is read where it is scattered
  buffer violations;                // see shared.h
  cl_uint first_violations[ARRAYS]; // the host's copy of them, unless the buffer is coherent
  cl_event done;                    // the fence after its kernels; the last chunk has none
} job_slot;

#define JOB_SLOTS 2

typedef struct batch_job batch_job;

// What an operation adds to a job. Only `enqueue` is required.
typedef struct {
  // Runs once, before the chunks are chosen. The operands may be read.
  rmk_status (*prepare)(batch_job *job);
  // Device memory that a row of an array takes besides its own, in chunks along `axis`.
  size_t (*working_bytes)(const batch_job *job, size_t axis, int array);
  // Enqueues the kernels of the slot's chunk.
  rmk_status (*enqueue)(batch_job *job, job_slot *slot);
  // Gives the error for a violation in a polynomial, counted from the start of the chunk.
  rmk_status (*explain_violation)(const batch_job *job, const batch_chunk *chunk, int array,
                                  size_t polynomial);
  bool in_place;          // the kernels read each part of a row before they write that part of the result
  bool has_many_launches; // for each chunk
  int scattered_operands; // so many of the first are read by kernels/poly/batch/scattered.cl
} operation;

struct batch_job {
  rmk_engine *engine;
  const operation *how;
  void *context; // the operation's own
  job_slot *slots;
  batch_shape shape;
  size_t operand_count;
  rmk_array arrays[ARRAYS]; // never RMK_PREPARED
  size_t row_bytes[ARRAYS];
  // The operation may set these two as it prepares.
  bool checks_ranges; // its kernels may report violations
  double cost;        // rough operations for each term of a row of the result
  // The job sets the rest.
  bool is_small;                     // its slices pass through coherent memory; see device/slice.h
  int slice_of[MAX_OPERANDS];        // the array whose slice serves an operand that is the same memory
  bool is_copied[MAX_OPERANDS];      // each chunk of the operand is copied, as it overlaps another array
  bool is_scattered[MAX_OPERANDS];   // the kernels follow pointers to the operand's rows, and it has no slice
  buffer whole_copies[MAX_OPERANDS]; // of an operand that the result overlaps out of step
  size_t axis, step;                 // of the chunks; step is 0 until they are chosen
};

// The device is idle on return, whatever the status.
rmk_status job_run(batch_job *job);

static inline bool job_has_chunks(const batch_job *job) { return job->step > 0; }

// Brings the chunk's rows of an array to the device, unless they are there.
rmk_status job_open(const batch_job *job, job_slot *slot, int array, const slice **view);

// For a scattered operand instead: gives the device the addresses of the chunk's rows of coefficients.
rmk_status job_open_addresses(const batch_job *job, job_slot *slot, int array, cl_mem *addresses);

void job_release_slots(job_slot slots[JOB_SLOTS]);

#endif
