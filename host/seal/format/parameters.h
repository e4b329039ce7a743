// SEAL's EncryptionParameters, and what follows from them for each level. A level is a count of primes.
#ifndef SEAL_FORMAT_PARAMETERS_H
#define SEAL_FORMAT_PARAMETERS_H

#include "base/size_limits.h"
#include "seal/format/object.h"
#include <ringmark/seal.h>

// SEAL's parms_id, which names a level of some parameters.
typedef struct {
  uint64_t words[4];
} level_id;

typedef struct {
  rmk_seal_scheme scheme;
  size_t length, prime_count;
  uint64_t primes[MAX_MODULI], plain_modulus;
  size_t lowest_level, top_level; // of a ciphertext. Keys have all the primes.
  size_t slots;                   // 0 without batching
  // By level.
  level_id ids[MAX_MODULI + 1];
  unsigned bits[MAX_MODULI + 1]; // of the product of the primes
} seal_parameters;

// Refuses what SEAL's context would, except for being insecure.
rmk_status parameters_read(cursor file, seal_parameters *parameters);
bool is_body_of_parameters(cursor body);

// 0 if the parameters have no such level.
size_t level_named(const seal_parameters *parameters, const level_id *id);

static inline size_t words_at_level(const seal_parameters *parameters, size_t level) {
  return level * parameters->length;
}

#endif
