// The second polynomial of a seeded ciphertext, which SEAL stores as the seed that it was drawn from.
#ifndef SEAL_FORMAT_SEED_H
#define SEAL_FORMAT_SEED_H

#include "seal/format/parameters.h"

// Reads the seed's object, and fills a row for each of the level's primes.
rmk_status seed_expand(cursor *from, const seal_parameters *parameters, size_t level, uint64_t *words);

#endif
