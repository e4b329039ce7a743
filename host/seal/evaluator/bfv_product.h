// BFV's product of two ciphertexts, which is their product over the integers, times t / Q.
#ifndef SEAL_EVALUATOR_BFV_PRODUCT_H
#define SEAL_EVALUATOR_BFV_PRODUCT_H

#include "seal/evaluator/texts.h"

// Both are in coefficients.
rmk_status bfv_multiply(rmk_seal_context *context, polys *x, polys y);

#endif
