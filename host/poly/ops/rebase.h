// Linear maps from the residues of each coefficient to others, by kernels/poly/ops/rebase.cl. All start from
// the parts of some integers.
#ifndef POLY_OPS_REBASE_H
#define POLY_OPS_REBASE_H

#include "poly/math/lifting.h"
#include "poly/ops/elementwise.h"

typedef enum {
  REBASE_TO_PARTS,     // each in the row of its residue
  REBASE_TO_TARGETS,   // the one integer, modulo other moduli
  REBASE_TO_QUOTIENTS, // the operand's first rows less the one integer, over the product of its moduli
} rebase_goal;

typedef struct {
  rebase_goal goal;
  const char *name; // as plan_table() asks
  const lifting *integers;
  bool is_montgomery;      // the operand carries the plan's Montgomery factors, and the result does not
  const uint64_t *targets; // for the last two goals: the moduli of the result's rows
  size_t target_count;
} rebasing;

typedef struct {
  typed_rows from, to;
  size_t count; // polynomials
  // A key switch gives two polynomials for each ciphertext, and adds to them the ciphertext's own first
  // `added` components, which are all but its last.
  typed_rows addend;
  size_t added;
  cl_mem has_zero; // unless it is NULL, a cl_uint that is set if any coefficient of the result is 0
} rebased_rows;

rmk_status rebase_run(const poly_call *call, const rebasing *map, const rebased_rows *rows);

#endif
