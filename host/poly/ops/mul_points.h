// Products whose operands and result are all in NTT form, modulo primes as wide as a ciphertext's. They need
// no multiplier, and a launch takes a whole family of primes.
#ifndef POLY_OPS_MUL_POINTS_H
#define POLY_OPS_MUL_POINTS_H

#include "poly/ops/product.h"

bool points_suit(const poly_call *call);

// Its context is the call.
extern const operation multiplying_points;

#endif
