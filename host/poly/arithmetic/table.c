#include "poly/arithmetic/table.h"

#include "poly/arithmetic/schedule.h"
#include "poly/constants.h"
#include "poly/modular.h"
#include <math.h>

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

// Rounding the prime up lets primes of about one size share their kernels.
static bool schedule_doubles(recipe *way, const problem *task) {
  unsigned bits = bit_length(way->primes[0]);
  double p = ldexp(1, bits <= 36 ? 36 : bits <= 44 ? 44 : (int)bits);
  word_ranges ranges = {.limit = 0x1p52,
                        .input = p,
                        .twiddle = {p / 2, p * 0x1p-53},
                        .reduction = {p / 2, 0x1p-53},
                        .product = {p / 2, 0x1p-52},
                        .largest_product = 0x1p51 * p};
  return schedule_reductions(&ranges, way, task->terms);
}

// Its pointwise product is a sum of two.
static bool schedule_shorts(recipe *way, const problem *task) {
  double p = (double)way->primes[0];
  word_ranges ranges = {.limit = 0x1p15,
                        .input = p,
                        .twiddle = {p / 2, p * 0x1p-17},
                        .reduction = {p / 2, p * 0x1p-17},
                        .product = {p / 2, 0x1p-15},
                        .largest_product = 0x1p30};
  return schedule_reductions(&ranges, way, task->terms);
}

const arithmetic arithmetics[] = {
    {.name = "FFT in doubles",
     .file = "poly/arithmetic/complex_doubles.cl",
     .word_bits = 64,
     .twiddle_parts = 2,
     .uses_doubles = true,
     .vector_cost = 1.8,
     .scalar_cost = 1.8},
    {.name = "NTT in doubles",
     .file = "poly/arithmetic/prime_doubles.cl",
     .word_bits = 64,
     .twiddle_parts = 1,
     .uses_doubles = true,
     .vector_cost = 3.6,
     .scalar_cost = 3.6,
     .prime_bits = 50,
     .auxiliary_bits = 49, // where reductions are rarer
     .factor_of = centred_double,
     .schedule = schedule_doubles},
    {.name = "NTT in 16-bit integers",
     .file = "poly/arithmetic/prime_shorts.cl",
     .word_bits = 16,
     .log_pack = 1,
     .twiddle_parts = 2,
     .vector_cost = 0.7,
     .scalar_cost = 3.5,
     .prime_bits = 15,
     .is_montgomery = true,
     .factor_of = montgomery_16,
     .schedule = schedule_shorts},
    {.name = "NTT in 32-bit integers",
     .file = "poly/arithmetic/prime_integers.cl",
     .word_bits = 32,
     .twiddle_parts = 2,
     .vector_cost = 3,
     .scalar_cost = 3,
     .prime_bits = 30,
     .is_montgomery = true,
     .factor_of = shoup_32},
    {.name = "NTT in 64-bit integers",
     .file = "poly/arithmetic/prime_integers.cl",
     .word_bits = 64,
     .twiddle_parts = 2,
     .vector_cost = 10,
     .scalar_cost = 14,
     .offers_scalars = true,
     .prime_bits = 61,
     .auxiliary_bits = 61,
     .is_montgomery = true,
     .factor_of = factor_modulo},
    {.name = "NTT in full 64-bit words",
     .file = "poly/arithmetic/prime_full_words.cl",
     .word_bits = 64,
     .twiddle_parts = 2,
     .vector_cost = 16,
     .scalar_cost = 20,
     .offers_scalars = true,
     .least_prime_bits = 62,
     .prime_bits = 64,
     .is_montgomery = true,
     .factor_of = factor_modulo},
};

const size_t arithmetic_count = COUNT_OF(arithmetics);
