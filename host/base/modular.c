#include "base/modular.h"

#define MAX_TRIAL_DIVISOR 255 // larger factors are left to Pollard's rho
#define MAX_PRIME_FACTORS 15  // the first 16 primes multiply to more than 2^64

uint64_t mod_power(uint64_t x, uint64_t exponent, uint64_t q) {
  uint64_t result = 1;
  for (; exponent; exponent >>= 1, x = mod_multiply(x, x, q))
    if (exponent & 1)
      result = mod_multiply(result, x, q);
  return result;
}

// Euclid's algorithm. The cofactors alternate in sign, so their magnitudes are kept.
uint64_t mod_inverse(uint64_t x, uint64_t q) {
  uint128 previous = modulus_value(q), remainder = mod_reduce(x, q);
  uint128 previous_cofactor = 0, cofactor = 1;
  bool is_negative = false;
  while (remainder > 1) {
    uint128 next = previous % remainder, next_cofactor = previous_cofactor + previous / remainder * cofactor;
    previous = remainder;
    remainder = next;
    previous_cofactor = cofactor;
    cofactor = next_cofactor;
    is_negative = !is_negative;
  }
  if (remainder == 0)
    return 0;
  return is_negative ? q - (uint64_t)cofactor : (uint64_t)cofactor;
}

static bool passes_miller_rabin(uint64_t n, uint64_t base) {
  int twos = __builtin_ctzll(n - 1);
  uint64_t x = mod_power(base, (n - 1) >> twos, n);
  if (x == 1)
    return true;
  for (; twos > 0; twos--, x = mod_multiply(x, x, n))
    if (x == n - 1)
      return true;
  return false;
}

bool is_prime(uint64_t n) {
  static const uint64_t bases[] = {2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37}; // decide every n < 2^64
  if (n < 2)
    return false;
  for (size_t i = 0; i < COUNT_OF(bases); i++) {
    if (n % bases[i] == 0)
      return n == bases[i];
    if (!passes_miller_rabin(n, bases[i]))
      return false;
  }
  return true;
}

bool has_negacyclic_roots(uint64_t q, unsigned log_size) {
  return q % (UINT64_C(2) << log_size) == 1 && is_prime(q);
}

uint64_t negacyclic_root(uint64_t prime, unsigned log_size) {
  uint64_t non_square = 2;
  while (mod_power(non_square, prime / 2, prime) != prime - 1)
    non_square++;
  return mod_power(non_square, prime >> (log_size + 1), prime);
}

uint64_t transform_prime_below(uint64_t limit, unsigned log_size) {
  const uint64_t step = UINT64_C(2) << log_size;
  uint64_t candidate = (limit - 2) / step * step + 1;
  while (candidate > 1 && !is_prime(candidate))
    candidate -= step;
  return candidate;
}

uint64_t greatest_common_divisor(uint64_t a, uint64_t b) { return b ? greatest_common_divisor(b, a % b) : a; }

// Pollard's rho, for a composite that has no small factor.
static uint64_t proper_factor(uint64_t n) {
  for (uint64_t shift = 1;; shift++) {
    uint64_t slow = 2, fast = 2, common = 1;
    while (common == 1) {
      slow = mod_reduce((uint128)slow * slow + shift, n);
      fast = mod_reduce((uint128)fast * fast + shift, n);
      fast = mod_reduce((uint128)fast * fast + shift, n);
      common = greatest_common_divisor(MAX(slow, fast) - MIN(slow, fast), n);
    }
    if (common != n)
      return common;
  }
}

static uint64_t some_prime_factor(uint64_t n) {
  for (uint64_t small = 2; small <= MAX_TRIAL_DIVISOR; small++)
    if (n % small == 0)
      return small;
  return is_prime(n) ? n : some_prime_factor(proper_factor(n));
}

uint64_t primitive_root_from(uint64_t least, uint64_t prime) {
  uint64_t factors[MAX_PRIME_FACTORS];
  size_t count = 0;
  for (uint64_t rest = prime - 1; rest > 1; count++) {
    factors[count] = some_prime_factor(rest);
    while (rest % factors[count] == 0)
      rest /= factors[count];
  }
  for (uint64_t candidate = least;; candidate++) {
    bool generates = candidate % prime != 0;
    for (size_t i = 0; generates && i < count; i++)
      generates = mod_power(candidate, (prime - 1) / factors[i], prime) != 1;
    if (generates)
      return candidate;
  }
}
