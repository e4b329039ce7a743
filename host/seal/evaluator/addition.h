// Sums and differences of ciphertexts, and of a ciphertext and a plaintext.
#ifndef SEAL_EVALUATOR_ADDITION_H
#define SEAL_EVALUATOR_ADDITION_H

#include "seal/evaluator/texts.h"

typedef enum { ADDING, SUBTRACTING } combining;

rmk_status texts_combine(rmk_seal_context *context, texts *x, texts y, combining how);
rmk_status texts_negate(rmk_seal_context *context, texts *x);

// Adds each of the ciphertexts in turn to `total`, which has a count of 1, or no memory at first.
rmk_status texts_accumulate(rmk_seal_context *context, texts *total, texts terms);

#endif
