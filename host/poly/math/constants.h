// The constants that the product kernels read.
#ifndef POLY_MATH_CONSTANTS_H
#define POLY_MATH_CONSTANTS_H

#include "poly/math/recipe.h"

static inline divisor divisor_of(uint64_t q) { return (divisor){q, q ? UINT64_MAX / q : 0}; }

// For multiply_by_factor() in kernels/poly/math/modular.cl.
factor factor_modulo(uint64_t value, uint64_t q);

product_constants constants_of(const poly_recipe *recipe, const poly_problem *problem);

#endif
