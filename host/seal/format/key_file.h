// SEAL's relinearisation and Galois keys.
#ifndef SEAL_FORMAT_KEY_FILE_H
#define SEAL_FORMAT_KEY_FILE_H

#include "seal/format/text.h"

#define RELIN_KEY 0 // in place of a Galois key's exponent, which is odd

// Gets each key in turn, as (K - 1, 2, K, N) words that last until it returns.
typedef struct {
  rmk_status (*take)(void *context, size_t exponent, const uint64_t *words);
  void *context;
} key_taker;

rmk_status key_file_read(cursor file, const seal_parameters *parameters, key_taker taker);

#endif
