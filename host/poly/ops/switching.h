// One general key switch, which switch_key.c offers in four forms.
//
// The residues of a ciphertext's last component are grouped into digits, each of which stands for an integer.
// Modulo each of the ciphertext's primes and the special ones, every digit times its two polynomials of the
// key is summed. The sums are then divided by the special primes. In NTT form the ciphertext's other
// components join the sums, times those primes, so that a rescaling can share the division.
//
// A rotation also has an automorphism, before the digits are taken or before the division. Several rotations
// of one ciphertext share its digits' transforms.
#ifndef POLY_OPS_SWITCHING_H
#define POLY_OPS_SWITCHING_H

#include "poly/ops/division.h"
#include "poly/ops/substitution.h"

typedef struct {
  poly_call call;
  division lowering;
  switching_rules rules;
  size_t primes_per_digit;
  size_t key_count;
  rmk_type key_type;
  const device_rows *keys;
  const substitution *rotations; // one for each key, or NULL
  cl_mem rotations_on_device;
} key_switch;

// Rough operations, and device memory, for one ciphertext.
double switching_cost(const key_switch *self);
size_t switching_bytes(const key_switch *self);

// Gives each of `count` ciphertexts a result for each key.
rmk_status switching_run(const key_switch *self, typed_rows ciphertexts, typed_rows out, size_t count);

#endif
