// Moving the coefficients or points of polynomials about, by kernels/poly/ops/substitute.cl.
#ifndef POLY_OPS_SUBSTITUTION_H
#define POLY_OPS_SUBSTITUTION_H

#include "poly/ops/elementwise.h"

// These give a(X^k), if that is an automorphism of the call's ring, and a * X^k.
rmk_status substitution_of_power(const poly_call *call, int64_t k, substitution *by);
substitution substitution_of_shift(const poly_call *call, int64_t k);

// How the polynomials are stored.
typedef enum { AS_COEFFICIENTS, AS_REVERSED_POINTS, AS_NATURAL_POINTS } storage_order;

storage_order storage_of(const poly_call *call, rmk_form form);

typedef struct {
  typed_rows from, to;
  storage_order from_order, to_order; // only points can change theirs
  moduli_span span;
  size_t count, components; // rows of the result, and polynomials in each
  cl_mem by;                // substitutions
  size_t first_by;
  pairing pairs; // the row of `from`, and the substitution, that each row of the result takes
  bool has_shifts;
} substituted_rows;

rmk_status substitution_run(const poly_call *call, const substituted_rows *rows);

// Gives each row of the result the row of `from` with its number, and the substitution 1.
rmk_status substitution_keep_rows(const poly_call *call, substituted_rows *rows);

#endif
