// From slot values to plaintexts, on the device.
#ifndef SEAL_EVALUATOR_ENCODING_H
#define SEAL_EVALUATOR_ENCODING_H

#include "seal/evaluator/slots.h"
#include "seal/evaluator/texts.h"

// A plaintext for each of `count` rows, which have a value for every slot. For CKKS they are in NTT form, at
// this level and scale. For the other schemes they are modulo t, and those two have no effect.
rmk_status encode(rmk_seal_context *context, const slot *const *rows, size_t count, size_t level,
                  double scale, texts *plain);

#endif
