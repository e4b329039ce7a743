// SEAL's files for BFV, with seeded random words, for tests in C. What the words mean is tested against SEAL
// itself, from Python.
#ifndef SUPPORT_SEAL_SAMPLE_H
#define SUPPORT_SEAL_SAMPLE_H

#include "support/check.h"
#include <ringmark/seal.h>

#define SAMPLE_LENGTH 128

// Their data lasts as long as the process. The Galois keys are for one and two steps.
typedef struct {
  rmk_seal_source parameters, keys[2], ciphertexts[2];
} seal_sample;

const seal_sample *sample_of_seal(void);

#endif
