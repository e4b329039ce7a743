// Rotations of the slots. BFV and BGV have two rows of N/2, which turn alike.
#ifndef SEAL_EVALUATOR_ROTATION_H
#define SEAL_EVALUATOR_ROTATION_H

#include "seal/evaluator/texts.h"

#define SLOT_GENERATOR 3 // slot i is the value at the root's power 3^i

// That of the Galois key for a rotation to the left, by less than N/2 either way.
size_t rotation_exponent(size_t length, int steps);

// Fail unless the parameters and keys allow the operation below, whatever the ciphertext.
rmk_status check_rotation(const rmk_seal_context *context, int steps);
rmk_status check_conjugation(const rmk_seal_context *context);
rmk_status check_sum_of_slots(const rmk_seal_context *context, int slots);

rmk_status texts_rotate(rmk_seal_context *context, texts *x, int steps);
rmk_status texts_conjugate(rmk_seal_context *context, texts *x);
// It collects the pool, so the caller must hold whatever else it needs.
rmk_status texts_sum_slots(rmk_seal_context *context, texts *x, int slots);

rmk_status check_rotatable(const seal_parameters *parameters, const text_state *x);

#endif
