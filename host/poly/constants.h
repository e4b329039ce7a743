// The constants that the product kernels read.
#ifndef POLY_CONSTANTS_H
#define POLY_CONSTANTS_H

#include "poly/recipe.h"

static inline divisor divisor_of(uint64_t q) { return (divisor){q, q ? UINT64_MAX / q : 0}; }

product_constants constants_of(const recipe *way, const problem *task);

#endif
