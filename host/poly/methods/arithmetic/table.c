#include "poly/methods/arithmetic/table.h"

#include "base/modular.h"
#include "poly/math/constants.h"
#include "poly/methods/arithmetic/schedule.h"
#include <math.h>

// Each arithmetic's twiddle, as its kernel file describes it at TWIDDLE_PARTS.
static factor centred_double(uint64_t value, uint64_t p) {
  return (factor){.value.real = mod_centred(value, p)};
}

static factor shoup_32(uint64_t value, uint64_t p) {
  return (factor){.value.integer = value, .quotient = shoup_quotient(value, p, 32)};
}

static factor montgomery_16(uint64_t value, uint64_t p) {
  uint64_t centred = (uint64_t)(int64_t)mod_centred((value << 16) % p, p);
  return (factor){.value.integer = centred, .quotient = centred * inverse_modulo_2_64(p)};
}

static factor with_float_quotient(uint64_t value, uint64_t p) {
  double centred = mod_centred(value, p);
  union {
    float real;
    uint32_t bits;
  } quotient = {(float)(centred / (double)p)};
  return (factor){.value.integer = (uint64_t)(int64_t)centred, .quotient = quotient.bits};
}

// The quotient is cut at 2^-64 and then rounded, since a double does not hold p.
static factor with_double_quotient(uint64_t value, uint64_t p) {
  bool is_negative = value > p / 2;
  double magnitude = ldexp((double)shoup_quotient(is_negative ? p - value : value, p, 64), -64);
  number quotient = {.real = is_negative ? -magnitude : magnitude};
  return (factor){.value.integer = is_negative ? value - p : value, .quotient = quotient.integer};
}

// What a transform starts from, in multiples of its prime. See lift.cl.
static double input_multiple(const poly_problem *problem) { return problem->is_of_ciphertexts ? 3 : 1; }

// Rounding the prime up lets primes of about one size share their kernels, at the price of a few more
// reductions.
static unsigned rounded_prime_bits(uint64_t prime) {
  static const unsigned shared_sizes[] = {36, 44};
  for (size_t i = 0; i < COUNT_OF(shared_sizes); i++)
    if (bit_length(prime) <= shared_sizes[i])
      return shared_sizes[i];
  return bit_length(prime);
}

// This function and the next three take their ranges from the table in
// docs/exactness.md, "NTTs in signed words".
static bool schedule_doubles(poly_recipe *recipe, const poly_problem *problem) {
  uint64_t prime =
      recipe->primes[0]; // the kernels on ciphertexts read their schedule, and so are shared anyway
  double p = ldexp(1, (int)(problem->is_of_ciphertexts ? bit_length(prime) : rounded_prime_bits(prime)));
  word_ranges ranges = {.limit = 0x1p52,
                        .input = input_multiple(problem) * p,
                        .twiddle = {p / 2, p * 0x1p-53},
                        .reduction = {p / 2, 0x1p-53},
                        .product = {p / 2, 0x1p-52},
                        .largest_product = 0x1p51 * p};
  return schedule_reductions(&ranges, recipe, problem->terms);
}

// Its pointwise product is a sum of two.
static bool schedule_shorts(poly_recipe *recipe, const poly_problem *problem) {
  double p = (double)recipe->primes[0];
  double input = recipe->direct ? p : fmax(problem_magnitude(problem, 0), problem_magnitude(problem, 1));
  word_ranges ranges = {.limit = 0x1p15,
                        .input = input,
                        .twiddle = {p / 2, p * 0x1p-17},
                        .reduction = {p / 2, p * 0x1p-17},
                        .product = {p / 2, 0x1p-15},
                        .largest_product = 0x1p30};
  return schedule_reductions(&ranges, recipe, problem->terms);
}

static bool schedule_estimates(poly_recipe *recipe, const poly_problem *problem) {
  double p = ldexp(1, (int)bit_length(recipe->primes[0]));
  word_ranges ranges = {.limit = 0x1p31,
                        .input = p,
                        .twiddle = {p, p * 1.51 * 0x1p-24},
                        .reduction = {p / 2, 3.01 * 0x1p-24},
                        .product = {p, 5.01 * 0x1p-24},
                        .largest_product = 0x1p30 * (double)recipe->primes[0],
                        .has_rough_products = true};
  return schedule_reductions(&ranges, recipe, problem->terms);
}

static bool schedule_long_estimates(poly_recipe *recipe, const poly_problem *problem) {
  double p = ldexp(1, (int)bit_length(recipe->primes[0]));
  word_ranges ranges = {.limit = 0x1p63,
                        .input = input_multiple(problem) * p,
                        .twiddle = {p, p * 1.51 * 0x1p-53},
                        .reduction = {p / 2, 4.01 * 0x1p-53},
                        .product = {p, 6.01 * 0x1p-53},
                        .largest_product = 0x1p61 * p,
                        .has_rough_products = true,
                        .has_growing_products = true};
  return schedule_reductions(&ranges, recipe, problem->terms);
}

// What a block starts with, in units of L.
static unsigned first_bound(const poly_recipe *recipe, const poly_problem *problem, unsigned headroom) {
  if (recipe->log_block < recipe->log_size)
    return headroom; // the stages above it have used all the room
  bool takes_residues = recipe->direct && !problem->is_of_ciphertexts;
  return takes_residues ? 1 : 2; // otherwise split() adds a bias to a product, or a lift an offset to a part
}

// See docs/exactness.md, "NTTs in unsigned words". Bounds are in units of L, the most that a product by a
// twiddle gives, which is 4p on 64-bit vectors and else 2p.
static bool schedule_unsigned(poly_recipe *recipe, const poly_problem *problem) {
  bool has_rough_quotients = recipe->word_bits == 64 && recipe->lanes > 1;
  unsigned lazy_bits = bit_length(recipe->primes[0]) + (has_rough_quotients ? 2 : 1);
  unsigned headroom = lazy_bits + 2 <= recipe->word_bits ? 4 : 2;
  unsigned bound = first_bound(recipe, problem, headroom);
  recipe->schedule = (reduction_schedule){.headroom = headroom};
  for (unsigned stage = 0; stage < recipe->log_block; stage++, bound++)
    if (bound == headroom) {
      recipe->schedule.forward |= 1U << stage;
      bound /= 2;
    }
  return true;
}

// The limits on primes are proved in docs/exactness.md, "NTTs in signed words" and "NTTs in unsigned words".
// The costs are estimates, which rank recipes and have no bearing on exactness.
const arithmetic arithmetics[] = {
    {.name = "FFT in doubles",
     .file = "poly/methods/arithmetic/complex_doubles.cl",
     .word_bits = 64,
     .twiddle_parts = 2,
     .uses_doubles = true,
     .vector_cost = 1.8,
     .scalar_cost = 1.8},
    {.name = "NTT in doubles",
     .file = "poly/methods/arithmetic/prime_doubles.cl",
     .word_bits = 64,
     .twiddle_parts = 1,
     .uses_doubles = true,
     .reads_schedule = true,
     .vector_cost = 4,
     .scalar_cost = 4,
     .prime_bits = 50,
     .auxiliary_bits = 49, // where reductions are rarer
     .factor_of = centred_double,
     .schedule = schedule_doubles},
    {.name = "NTT in 16-bit integers",
     .file = "poly/methods/arithmetic/prime_shorts.cl",
     .word_bits = 16,
     .log_unit_words = 1,
     .twiddle_parts = 2,
     .vector_cost = 1,
     .scalar_cost = 2.5,
     .prime_bits = 15,
     .auxiliary_bits = 14,
     .is_montgomery = true,
     .factor_of = montgomery_16,
     .schedule = schedule_shorts},
    {.name = "NTT in 32-bit integers with float quotients",
     .file = "poly/methods/arithmetic/prime_estimates.cl",
     .word_bits = 32,
     .twiddle_parts = 2,
     .vector_cost = 2.8,
     .scalar_cost = 2.8,
     .min_prime_bits = 12,
     .prime_bits = 23,
     .factor_of = with_float_quotient,
     .schedule = schedule_estimates},
    {.name = "NTT in 32-bit integers",
     .file = "poly/methods/arithmetic/prime_integers.cl",
     .word_bits = 32,
     .twiddle_parts = 2,
     .vector_cost = 3.5,
     .scalar_cost = 3,
     .prime_bits = 30,
     .auxiliary_bits = 30,
     .is_montgomery = true,
     .factor_of = shoup_32,
     .schedule = schedule_unsigned},
    {.name = "NTT in 64-bit integers with double quotients",
     .file = "poly/methods/arithmetic/prime_estimates.cl",
     .word_bits = 64,
     .twiddle_parts = 2,
     .uses_doubles = true,
     .needs_512_bits = true,
     .reads_schedule = true,
     .vector_cost = 8,
     .scalar_cost = 15,
     .min_prime_bits = 51,
     .prime_bits = 55,
     .factor_of = with_double_quotient,
     .schedule = schedule_long_estimates},
    {.name = "NTT in 64-bit integers",
     .file = "poly/methods/arithmetic/prime_integers.cl",
     .word_bits = 64,
     .twiddle_parts = 2,
     .vector_cost = 10,
     .scalar_cost = 14,
     .offers_scalars = true,
     .prime_bits = 61,
     .auxiliary_bits = 61,
     .is_montgomery = true,
     .factor_of = factor_modulo,
     .schedule = schedule_unsigned},
    {.name = "NTT in full 64-bit words",
     .file = "poly/methods/arithmetic/prime_full_words.cl",
     .word_bits = 64,
     .twiddle_parts = 2,
     .vector_cost = 11, // more like 16, but its rivals must also join limbs modulo a wide prime
     .scalar_cost = 20,
     .offers_scalars = true,
     .min_prime_bits = 62,
     .prime_bits = 64,
     .is_montgomery = true,
     .factor_of = factor_modulo},
};

const size_t arithmetic_count = COUNT_OF(arithmetics);
