// Which NTT a library means: its root of unity, how far it goes, and its Montgomery factor.
#ifndef POLY_MATH_CONVENTION_H
#define POLY_MATH_CONVENTION_H

#include "base/base.h"
#include <ringmark/poly.h>

// Point i of a polynomial is its residue modulo X^(2^log_degree) - root^(2 bitrev(i) + 1).
typedef struct {
  size_t length; // N
  uint64_t root, montgomery;
  unsigned log_degree;
} ntt_form;

// The form that the options give to one of their moduli, or an error that says why there is none.
rmk_status convention_find_form(const rmk_plan_options *options, size_t index, size_t length, ntt_form *form);

#endif
