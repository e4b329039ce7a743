// What every call on a plan shares: checking its arrays of polynomials, and shaping its result.
//
// A row of an array is (components, residues, coefficients), where the first two axes may be missing.
#ifndef POLY_OPS_CALL_H
#define POLY_OPS_CALL_H

#include "poly/plan/plan.h"
#include "poly/plan/prepared.h"

// When one polynomial of an operand may stand for its residues modulo every modulus.
typedef enum {
  SHARED_IF_LONE,  // the array has a single axis
  SHARED_IF_SHORT, // or the axis of its residues has an extent of 1
  SHARED_NEVER,    // as it is in NTT form
} sharing;

// One operand, and the shapes that it may have.
typedef struct {
  const rmk_array *array;
  const char *name; // for messages
  sharing shared;
  size_t min_components, max_components; // 0 if there is no axis for them
  bool has_terms;                        // see batch_operand
  bool any_length;                       // it need not be as long as the first operand
  bool is_addend;                        // it is as long as the result, which its operation checks
  bool is_key;                           // all of it is one row, at the plan's full level
} call_operand;

typedef struct {
  call_operand operands[MAX_OPERANDS]; // up to the first that has no name
  bool needs_no_modulus;
  bool has_special_prime; // the plan's last modulus is not the operands'
  // Where every operand has one row for each polynomial, that stands for all moduli of a chain, not its first
  // alone.
  bool spreads;
} call_signature;

typedef struct {
  rmk_plan *plan;
  batch_job job;
  call_signature signature;
  rmk_prepared *prepared[MAX_OPERANDS]; // NULL for an ordinary operand
  size_t length;                        // of the first operand's polynomials
  size_t level;                         // moduli in use
  bool has_residue_axis;
  size_t components[ARRAYS], residues[ARRAYS]; // each at least 1
  rmk_array result;                            // its shape, and the type that it has by default
  // The result may have any integer type that holds these. If `largest` is 0 it must have its own.
  uint64_t largest;
  bool is_signed;
} poly_call;

// Checks the operands' shapes and broadcasts them. The result then has its batch axes.
rmk_status call_begin(poly_call *call, rmk_plan *plan, const call_signature *signature);

#define NO_COMPONENT_AXIS 0

// Completes the result's shape. `components` is a count, or NO_COMPONENT_AXIS. Its rows hold residues modulo
// the first `residues` of `moduli`, if that is not NULL.
rmk_status call_shape_rows(poly_call *call, size_t components, const uint64_t *moduli, size_t residues,
                           size_t length);

// Checks a form that an argument gives. Unless it is coefficients, finds the plan's forms for `count` moduli.
rmk_status call_take_form(const poly_call *call, rmk_form form, size_t count);

// Checks the data of all arrays and runs the operation, whose job gets `context`. If `out` is RMK_SHAPE, this
// only gives the result's shape.
rmk_status call_run(poly_call *call, const rmk_array *out, const operation *how, void *context);

// The chunk's polynomials of an array modulo one of the moduli, on the device.
rmk_status call_open(const poly_call *call, job_slot *slot, int array, size_t residue, device_rows *rows);

// Makes room for `count` polynomials with `residues` each, and gives those modulo the first modulus.
rmk_status call_scratch(const poly_call *call, buffer *scratch, rmk_type type, size_t count, size_t residues,
                        device_rows *rows);

static inline device_rows rows_at_residue(device_rows rows, size_t residue) {
  rows.layout.first += residue * rows.layout.length;
  return rows;
}

#endif
