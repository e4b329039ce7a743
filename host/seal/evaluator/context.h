// A context: parameters, keys on the device, and the plans of the rings that its scheme works in.
#ifndef SEAL_EVALUATOR_CONTEXT_H
#define SEAL_EVALUATOR_CONTEXT_H

#include "seal/evaluator/digest.h"
#include "seal/evaluator/polys.h"
#include "seal/format/key_file.h"
#include <ringmark/ring.h>

// For BFV's product of ciphertexts. It is made on first use.
typedef struct {
  uint64_t primes[MAX_MODULI];
  unsigned bits;          // that each has at least
  rmk_plan *ring, *words; // modulo those, and modulo 2^32
} auxiliary_base;

struct rmk_seal_context {
  seal_parameters parameters;
  block_pool pool;
  rmk_plan *ring;  // modulo the primes, at any level. Its products are all in NTT form.
  rmk_plan *plain; // modulo t, if there is one
  auxiliary_base auxiliary;
  polys *keys; // the relinearisation key, and then one for each odd exponent; those that are missing have no
               // memory
  bool lacks_tenseals_keys;
  digest sources;
  char **paths; // of those sources that are files
  size_t path_count;
};

// Fail with a message that tells how to get the key. `exponent` may be RELIN_KEY.
rmk_status context_key(const rmk_seal_context *context, size_t exponent, polys *key);
bool context_has_key(const rmk_seal_context *context, size_t exponent);

// A plan for these moduli, like `ring`.
rmk_status context_plan(const rmk_seal_context *context, const uint64_t *moduli, size_t count,
                        uint64_t plain_modulus, rmk_plan **plan);

// Puts a source's name before the message of a failure.
rmk_status about(const char *name, rmk_status status);

#endif
