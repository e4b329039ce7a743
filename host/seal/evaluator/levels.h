// Relinearising, and going down a level.
#ifndef SEAL_EVALUATOR_LEVELS_H
#define SEAL_EVALUATOR_LEVELS_H

#include "seal/evaluator/texts.h"

// The first only promises it. Any operation but the last two needs the promise kept first, by the second.
rmk_status texts_relinearize(rmk_seal_context *context, texts *x);
rmk_status texts_settle(rmk_seal_context *context, texts *x);

rmk_status texts_rescale(rmk_seal_context *context, texts *x);
rmk_status texts_drop(rmk_seal_context *context, texts *x);

static inline rmk_form form_of(const text_state *state) { return state->is_ntt ? RMK_NTT : RMK_COEFFICIENTS; }

#endif
