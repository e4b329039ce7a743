// Products of a ciphertext by a ciphertext or a plaintext.
#ifndef SEAL_EVALUATOR_PRODUCT_H
#define SEAL_EVALUATOR_PRODUCT_H

#include "seal/evaluator/texts.h"

rmk_status texts_multiply(rmk_seal_context *context, texts *x, texts y);

#endif
