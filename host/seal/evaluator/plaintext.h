// Plaintexts, made ready to meet ciphertexts of some state.
#ifndef SEAL_EVALUATOR_PLAINTEXT_H
#define SEAL_EVALUATOR_PLAINTEXT_H

#include "seal/evaluator/texts.h"

// What is added to the first polynomial.
rmk_status plaintext_as_addend(rmk_seal_context *context, texts *plain, const text_state *cipher);

// What every polynomial is multiplied by, in NTT form.
rmk_status plaintext_as_factor(rmk_seal_context *context, texts *plain, const text_state *cipher);

#endif
