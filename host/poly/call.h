// What every call on a plan shares: checking its arrays of polynomials, and shaping its result.
//
// A row of an array is (components, residues, coefficients), where the first two axes may be missing.
#ifndef POLY_CALL_H
#define POLY_CALL_H

#include "poly/plan.h"
#include "poly/prepared.h"

typedef struct {
  const rmk_array *array;
  const char *name;
  bool has_terms;  // see batch_operand
  bool any_length; // it need not be as long as the first operand
} call_operand;

typedef struct {
  rmk_plan *plan;
  job work;
  call_operand operands[MOST_OPERANDS];
  rmk_prepared *prepared[MOST_OPERANDS]; // NULL for an ordinary operand
  size_t level;                          // moduli in use
  size_t residues[ARRAYS];               // 1 for an operand that all moduli share
  rmk_array result;                      // its shape, and the type that it has by default
} ring_call;

// Checks the operands' shapes and broadcasts them. The result then has its batch axes.
rmk_status call_begin(ring_call *call, rmk_plan *plan, const call_operand *operands, size_t count);

// Completes the result's shape.
rmk_status call_shape_rows(ring_call *call, size_t residues, size_t length);

// Checks the data of all arrays, and runs the operation, whose job has `context`.
rmk_status call_run(ring_call *call, const rmk_array *out, const operation *how, void *context);

// The chunk's polynomials of an array modulo one of the moduli, on the device.
rmk_status call_open(const ring_call *call, job_slot *slot, int array, size_t residue, device_rows *rows);

#endif
