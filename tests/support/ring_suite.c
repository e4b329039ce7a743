#include "support/ring_suite.h"

#include <flint/ulong_extras.h>

#define KEM RING(.convention = RMK_CONVENTION_ML_KEM, MODULI(3329))
#define KEM_LENGTH 256

static uint64_t prime_below(unsigned bits, size_t length) { return oracle_prime(bits, false, length, 0); }

// The largest prime of each arithmetic.
void suite_transforms(const char *profile, size_t length) {
  rmk_plan_options largest = RING(MODULI(prime_below(30, length), prime_below(50, length),
                                         prime_below(61, length), prime_below(64, length)));
  try_ntt((ring_setting){profile, largest, .length = length}, RMK_NTT);
  try_ntt((ring_setting){profile, KEM, KEM_LENGTH, .type = RMK_INT16}, RMK_MONTGOMERY);
  try_automorphism((ring_setting){profile, largest, .length = length}, RMK_NTT, 5);
  try_automorphism((ring_setting){profile, KEM, KEM_LENGTH, .type = RMK_INT16}, RMK_NTT, -3);
  for (rmk_form form = RMK_COEFFICIENTS; form <= RMK_NTT; form++)
    try_own_exponents((ring_setting){profile, largest, length, .batch = 3}, form);
  try_own_exponents((ring_setting){profile, KEM, KEM_LENGTH, .type = RMK_INT16, .batch = 3}, RMK_NTT);
}

// The primes are those of suite_transforms(), so that they need no more kernels.
void suite_cyclic_transforms(const char *profile, size_t length) {
  ring_setting ring = {profile, RING(MODULI(prime_below(50, length), prime_below(64, length))), length,
                       .batch = 2};
  for (rmk_ring kind = RMK_NEGACYCLIC; kind <= RMK_CYCLIC; kind++)
    for (rmk_order order = RMK_ORDER_DEFAULT; order <= RMK_ORDER_BIT_REVERSED; order++) {
      ring.options.ring = kind;
      ring.options.order = order;
      try_ntt(ring, RMK_NTT);
      try_own_exponents(ring, RMK_NTT);
    }
}

void suite_products_in_ntt_form(const char *profile, size_t length) {
  ring_setting ring = {profile, RING(MODULI(prime_below(50, length), GOLDILOCKS)), length, .batch = 3};
  ring.options.a_form = RMK_MONTGOMERY;
  ring.options.b_form = ring.options.out_form = RMK_NTT;
  try_tensor(ring);
  try_matrix_product(ring);
  try_sums(ring);
  ring = (ring_setting){profile, KEM, KEM_LENGTH, .type = RMK_INT16, .batch = 3};
  ring.options.a_form = RMK_NTT;
  try_matrix_product(ring);
  try_sums(ring);
}

// Of any size, and now and then at an edge.
static uint64_t random_modulus(void) {
  static const uint64_t edges[] = {2, 3, UINT64_C(1) << 32, UINT64_C(1) << 63, UINT64_MAX, RMK_MODULUS_2_64};
  uint64_t modulus = random_word() >> random_word() % 62;
  return modulus < 2 || random_word() % 4 == 0 ? edges[random_word() % COUNT_OF(edges)] : modulus;
}

static bool are_coprime(uint64_t a, uint64_t b) { return a && b ? n_gcd(a, b) == 1 : (a | b) % 2; }

static void fill_coprime(uint64_t *moduli, size_t count) {
  for (size_t i = 0; i < count;) {
    moduli[i] = random_modulus();
    size_t j = 0;
    while (j < i && are_coprime(moduli[i], moduli[j]))
      j++;
    i += j == i;
  }
}

void suite_elementwise(const char *profile, int rounds) {
  for (int round = 0; round < rounds; round++) {
    uint64_t moduli[5] = {0}, targets[3];
    size_t count = 2 + random_word() % 4, length = 1 + random_word() % 70;
    while (moduli[0] - 1 <= UINT32_MAX ||
           !moduli[1]) // one kernel, for results of 64 bits, serves every round
      fill_coprime(moduli, count);
    for (size_t i = 0; i < COUNT_OF(targets); i++)
      targets[i] = i ? random_modulus() : random_word() | UINT64_C(1) << 40;
    ring_setting ring = {profile, RING(.moduli = moduli, .modulus_count = count), length, .type = RMK_INT64};
    try_linear_operations(ring);
    try_change_of_base(ring, targets, 1 + random_word() % COUNT_OF(targets), round % 2);
    try_extension_of_base(ring, targets, COUNT_OF(targets));
    try_rounding(ring);
    try_decomposition(ring, 1 + (unsigned)(random_word() % 62), 1 + random_word() % 9);
    ring.options.plain_modulus = round % 2 && are_coprime(65537, moduli[count - 1]) ? 65537 : 0;
    try_rescale(ring, RMK_COEFFICIENTS);
    int64_t k = (int64_t)random_word() | 1;
    while (!are_coprime((uint64_t)(k < 0 ? -k : k), length))
      k += 2;
    ring.options.ring = round % 3 ? RMK_NEGACYCLIC : RMK_CYCLIC;
    try_automorphism(ring, RMK_COEFFICIENTS, k);
  }
}

// As CKKS has them: a large first prime, smaller ones, and a large special prime.
void suite_rescaling_and_switching(const char *profile, size_t length) {
  const uint64_t moduli[] = {prime_below(60, length), prime_below(40, length),
                             oracle_prime(40, true, length, 0), oracle_prime(60, false, length, 1)};
  ring_setting ring = {profile, RING(.moduli = moduli, .modulus_count = 4, .chain = true), length,
                       .batch = 3};
  for (ring.level = 3; ring.level > 0; ring.level--) {
    ring.options.plain_modulus = ring.level == 2 ? 65537 : 0;
    try_key_switch(ring, RMK_NTT, ring.level == 1 ? 2 : 3);
  }
  ring.level = 3;
  try_key_switch(ring, RMK_COEFFICIENTS, 2);
  try_rescale(ring, RMK_NTT);
}

// Hoisted rotations come with and without zeros, and with more keys than one launch takes.
static switch_setting switch_of_round(int round) {
  static const switch_setting kinds[] = {{.rotations = MAX_TRIED_ROTATIONS, .has_no_zeros = true},
                                         {.components = 3, .rescales = true},
                                         {.rotations = 1},
                                         {.components = 3},
                                         {.rotations = 2},
                                         {.components = 2, .rescales = true},
                                         {.components = 1}};
  switch_setting how = kinds[(size_t)round % COUNT_OF(kinds)];
  how.form = round % 5 == 4 ? RMK_COEFFICIENTS : RMK_NTT;
  return how;
}

// The libraries, the kinds of switch and the forms take turns in cycles that are coprime.
void suite_hybrid_switching(const char *profile, size_t length, int rounds) {
  const uint64_t moduli[] = {prime_below(60, length),
                             prime_below(40, length),
                             oracle_prime(40, true, length, 0),
                             oracle_prime(40, false, length, 1),
                             oracle_prime(60, false, length, 1),
                             oracle_prime(60, false, length, 2)};
  for (int round = 0; round < rounds; round++) {
    size_t special = 1 + random_word() % 3, own = COUNT_OF(moduli) - special;
    ring_setting ring = {profile,
                         RING(.moduli = moduli, .modulus_count = COUNT_OF(moduli), .chain = true,
                              .convention = (rmk_convention)(round % 3), .special_primes = special,
                              .primes_per_digit = 1 + random_word() % own,
                              .plain_modulus = random_word() % 2 ? 65537 : 0),
                         length, .level = 2 + random_word() % (own - 1), .batch = 1 + random_word() % 3};
    try_switching(ring, switch_of_round(round));
  }
}
