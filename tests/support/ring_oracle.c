#include "support/ring_oracle.h"

#include <flint/fmpz_poly.h>
#include <flint/nmod_poly.h>
#include <flint/ulong_extras.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

static void set_modulus(fmpz_t modulus, uint64_t q) {
  fmpz_set_ui(modulus, q - 1);
  fmpz_add_ui(modulus, modulus, 1);
}

static uint64_t residue_of(const fmpz_t x, uint64_t q) {
  fmpz_t rest;
  fmpz_init(rest);
  set_modulus(rest, q);
  fmpz_mod(rest, x, rest);
  uint64_t residue = fmpz_get_ui(rest);
  fmpz_clear(rest);
  return residue;
}

static uint64_t power(uint64_t x, uint64_t exponent, uint64_t prime) {
  return n_powmod2_ui_preinv(x, exponent, prime, n_preinvert_limb(prime));
}

uint64_t oracle_prime(unsigned bits, bool above, uint64_t length, unsigned skip) {
  uint64_t step = above ? 2 * length : 0 - 2 * length, candidate = (UINT64_C(2) << (bits - 1)) + 1;
  for (candidate += above ? 0 : step; !n_is_prime(candidate) || skip-- > 0;)
    candidate += step;
  return candidate;
}

uint64_t oracle_root(uint64_t prime, size_t length) {
  uint64_t root = 1;
  for (uint64_t base = 2; power(root, length, prime) != prime - 1; base++)
    root = power(base, (prime - 1) / (2 * length), prime);
  uint64_t smallest = root;
  uint64_t square = power(root, 2, prime), inverse = n_preinvert_limb(prime);
  for (size_t i = 0; i < length; i++, root = n_mulmod2_preinv(root, square, prime, inverse))
    smallest = MIN(smallest, root);
  return smallest;
}

uint64_t oracle_point(const uint64_t *a, size_t length, uint64_t prime, uint64_t root, size_t index) {
  nmod_t modulus;
  nmod_init(&modulus, prime);
  uint64_t place = power(root, 2 * n_revbin(index, log2_down(length)) + 1, prime);
  return _nmod_poly_evaluate_nmod(a, (slong)length, place, modulus);
}

// Replaces coefficient k with the value at root^(2k + 1). As j (2k + 1) = k^2 + (j^2 + j) - (k - j)^2, that
// is one product of polynomials, which is far quicker than FLINT's evaluation at many points.
static void evaluate_at_odd_powers(uint64_t *a, size_t count, uint64_t prime, uint64_t root) {
  size_t chirp_length = 2 * count - 1, middle = count - 1;
  uint64_t *chirp = must_allocate(chirp_length * sizeof *a), *product = must_allocate(3 * count * sizeof *a);
  uint64_t inverse_root = n_invmod(root, prime);
  nmod_t modulus;
  nmod_init(&modulus, prime);
  for (size_t j = 0; j < count; j++) {
    a[j] = nmod_mul(a[j], power(root, j * j + j, prime), modulus);
    chirp[middle + j] = chirp[middle - j] = power(inverse_root, j * j, prime);
  }
  _nmod_poly_mul(product, chirp, (slong)chirp_length, a, (slong)count, modulus);
  for (size_t k = 0; k < count; k++)
    a[k] = nmod_mul(product[middle + k], power(root, k * k, prime), modulus);
  free(product);
  free(chirp);
}

void oracle_ntt(uint64_t *a, size_t length, uint64_t prime, uint64_t root, size_t degree) {
  size_t points = length / degree;
  uint64_t *part = must_allocate(points * sizeof *a);
  for (size_t offset = 0; offset < degree; offset++) {
    for (size_t i = 0; i < points; i++)
      part[i] = a[i * degree + offset];
    evaluate_at_odd_powers(part, points, prime, root);
    for (size_t i = 0; i < points; i++)
      a[i * degree + offset] = part[n_revbin(i, log2_down(points))];
  }
  free(part);
}

// FLINT's own function for this takes only primes that a double holds.
static uint64_t least_primitive_root(uint64_t prime) {
  n_factor_t factors;
  n_factor_init(&factors);
  n_factor(&factors, prime - 1, /*proved=*/1);
  for (uint64_t root = 2;; root++) {
    int passed = 0;
    while (passed < factors.num && power(root, (prime - 1) / factors.p[passed], prime) != 1)
      passed++;
    if (passed == factors.num)
      return root;
  }
}

void oracle_cyclic_ntt(uint64_t *a, size_t length, uint64_t prime) {
  uint64_t *values = must_allocate(length * sizeof *a);
  uint64_t root = power(least_primitive_root(prime), (prime - 1) / length, prime);
  nmod_t modulus;
  nmod_init(&modulus, prime);
  for (size_t i = 0; i < length; i++)
    values[i] = _nmod_poly_evaluate_nmod(a, (slong)length, power(root, i, prime), modulus);
  memcpy(a, values, length * sizeof *a);
  free(values);
}

void oracle_reverse_order(uint64_t *a, size_t length) {
  for (size_t i = 0; i < length; i++) {
    size_t j = n_revbin(i, log2_down(length));
    uint64_t kept = a[i];
    if (i < j) {
      a[i] = a[j];
      a[j] = kept;
    }
  }
}

static void init_polynomial(fmpz_poly_t polynomial, const uint64_t *a, size_t length) {
  fmpz_poly_init(polynomial);
  for (size_t i = length; i-- > 0;)
    fmpz_poly_set_coeff_ui(polynomial, (slong)i, a[i]);
}

// Adds a polynomial of any degree to the sum, where X^length is `wrap`, and clears it.
static void add_and_clear(uint64_t *sum, fmpz_poly_t term, int wrap, size_t length, uint64_t q) {
  fmpz_t total;
  fmpz_init(total);
  for (size_t i = 0; length && i < (size_t)term->length; i++) {
    fmpz_set_ui(total, sum[i % length]);
    (wrap < 0 && i / length % 2 ? fmpz_sub : fmpz_add)(total, total, &term->coeffs[i]);
    sum[i % length] = residue_of(total, q);
  }
  fmpz_clear(total);
  fmpz_poly_clear(term);
}

void oracle_multiply_add(uint64_t *sum, const uint64_t *a, const uint64_t *b, int wrap, size_t length,
                         uint64_t q) {
  fmpz_poly_t x, y;
  init_polynomial(x, a, length);
  init_polynomial(y, b, length);
  fmpz_poly_mul(x, x, y);
  fmpz_poly_clear(y);
  add_and_clear(sum, x, wrap, length, q);
}

void oracle_scale_add(uint64_t *sum, const uint64_t *a, uint64_t scalar, bool subtract, size_t length,
                      uint64_t q) {
  fmpz_poly_t x;
  init_polynomial(x, a, length);
  fmpz_poly_scalar_mul_ui(x, x, scalar);
  if (subtract)
    fmpz_poly_neg(x, x);
  add_and_clear(sum, x, 1, length, q);
}

void oracle_substitute(uint64_t *out, const uint64_t *a, int64_t k, int64_t shift, int wrap, size_t length,
                       uint64_t q) {
  fmpz_poly_t x;
  fmpz_poly_init(x);
  slong order = 2 * (slong)length;
  for (size_t i = 0; i < length; i++) {
    fmpz_poly_set_coeff_ui(x, (k % order + order) * (slong)i % order, a[i]);
    out[i] = 0;
  }
  fmpz_poly_shift_left(x, x, shift % MAX(order, 1) + order);
  add_and_clear(out, x, wrap, length, q);
}

// The integer in [0, product) that has the residues a[0], a[stride], ...
static void join_residues(fmpz_t x, fmpz_t product, const uint64_t *a, size_t stride, const uint64_t *moduli,
                          size_t count) {
  fmpz_t modulus, step;
  fmpz_init(modulus);
  fmpz_init(step);
  fmpz_zero(x);
  fmpz_one(product);
  for (size_t i = 0; i < count; i++) {
    set_modulus(modulus, moduli[i]);
    assert_true(fmpz_invmod(step, product, modulus));
    fmpz_mul(step, step, product); // 1 modulo this modulus, and 0 modulo the earlier ones
    fmpz_submul_ui(x, step, residue_of(x, moduli[i]));
    fmpz_addmul_ui(x, step, a[i * stride]);
    fmpz_mul(product, product, modulus);
    fmpz_mod(x, x, product);
  }
  fmpz_clear(modulus);
  fmpz_clear(step);
}

void oracle_divide(uint64_t *out, const uint64_t *a, size_t length, const uint64_t *moduli, size_t count,
                   uint64_t plain_modulus) {
  fmpz_t x, product, last, removed;
  fmpz_init(x), fmpz_init(product), fmpz_init(last), fmpz_init(removed);
  set_modulus(last, moduli[count - 1]);
  for (size_t i = 0; i < length; i++) {
    join_residues(x, product, a + i, length, moduli, count);
    if (plain_modulus) {
      // The least multiple of the plain modulus that is x modulo the last.
      join_residues(removed, product, (uint64_t[]){0, a[(count - 1) * length + i]}, 1,
                    (uint64_t[]){plain_modulus, moduli[count - 1]}, 2);
      fmpz_sub(x, x, removed);
    } else {
      fmpz_fdiv_q_2exp(removed, last, 1);
      fmpz_add(x, x, removed);
    }
    fmpz_fdiv_q(x, x, last);
    for (size_t j = 0; j + 1 < count; j++)
      out[j * length + i] = residue_of(x, moduli[j]);
  }
  fmpz_clear(x), fmpz_clear(product), fmpz_clear(last), fmpz_clear(removed);
}

static void centre(fmpz_t x, const fmpz_t modulus) {
  fmpz_mul_2exp(x, x, 1);
  if (fmpz_cmp(x, modulus) >= 0)
    fmpz_submul_ui(x, modulus, 2);
  fmpz_fdiv_q_2exp(x, x, 1);
}

void oracle_change_base(uint64_t *out, const uint64_t *a, size_t length, const uint64_t *moduli, size_t count,
                        const uint64_t *targets, size_t target_count, bool centred) {
  fmpz_t x, product;
  fmpz_init(x), fmpz_init(product);
  for (size_t i = 0; i < length; i++) {
    join_residues(x, product, a + i, length, moduli, count);
    if (centred)
      centre(x, product);
    for (size_t j = 0; j < target_count; j++)
      out[j * length + i] = residue_of(x, targets[j]);
  }
  fmpz_clear(x), fmpz_clear(product);
}

uint64_t oracle_round(double x, uint64_t q) {
  fmpz_t nearest;
  fmpz_init(nearest);
  fmpz_set_d(nearest, round(x));
  uint64_t residue = residue_of(nearest, q);
  fmpz_clear(nearest);
  return residue;
}

// Sets x from the residues a[0], a[stride], ..., and `product` to that of their moduli.
static void lift_integer(fmpz_t x, fmpz_t product, const uint64_t *a, size_t stride, oracle_lifting how) {
  fmpz_t y, others, modulus, part;
  fmpz_init(y), fmpz_init(modulus), fmpz_init(part), fmpz_init_set_ui(others, how.multiple);
  join_residues(y, product, a, stride, how.moduli, how.count);
  assert_true(fmpz_invmod(others, others, product));
  fmpz_mul(y, y, others);
  fmpz_zero(x);
  for (size_t i = 0; i < how.count; i++) {
    set_modulus(modulus, how.moduli[i]);
    fmpz_divexact(others, product, modulus);
    assert_true(fmpz_invmod(part, others, modulus));
    fmpz_mul(part, part, y);
    fmpz_addmul_ui(x, others, residue_of(part, how.moduli[i]));
  }
  if (how.is_centred) {
    fmpz_mod(x, x, product);
    centre(x, product);
  }
  fmpz_mul_ui(x, x, how.multiple);
  fmpz_clear(y), fmpz_clear(others), fmpz_clear(modulus), fmpz_clear(part);
}

void oracle_lift(uint64_t *out, const uint64_t *a, size_t length, oracle_lifting how, uint64_t target) {
  fmpz_t x, product;
  fmpz_init(x), fmpz_init(product);
  for (size_t i = 0; i < length; i++) {
    lift_integer(x, product, a + i, length, how);
    out[i] = residue_of(x, target);
  }
  fmpz_clear(x), fmpz_clear(product);
}

void oracle_divide_lifted(uint64_t *out, const uint64_t *a, size_t length, const uint64_t *moduli,
                          size_t kept, oracle_lifting divisor) {
  fmpz_t x, remainder, product;
  fmpz_init(x), fmpz_init(remainder), fmpz_init(product);
  for (size_t i = 0; i < length; i++) {
    join_residues(x, product, a + i, length, moduli, kept + divisor.count);
    lift_integer(remainder, product, a + kept * length + i, length, divisor);
    fmpz_sub(x, x, remainder);
    assert_true(fmpz_divisible(x, product));
    fmpz_divexact(x, x, product);
    for (size_t j = 0; j < kept; j++)
      out[j * length + i] = residue_of(x, moduli[j]);
  }
  fmpz_clear(x), fmpz_clear(remainder), fmpz_clear(product);
}

void assert_digits(const int64_t *digits, size_t stride, size_t count, unsigned base_bits, uint64_t residue,
                   uint64_t q) {
  size_t covered = count * base_bits, rounded_off = MAX(bit_length(q - 1), covered) - covered;
  int64_t half = INT64_C(1) << (base_bits - 1);
  fmpz_t sum, x, modulus;
  fmpz_init(sum), fmpz_init_set_ui(x, residue), fmpz_init(modulus);
  for (size_t i = count; i-- > 0;) {
    int64_t digit = digits[i * stride];
    assert_true(-half <= digit && digit < half + (i + 1 == count && !is_power_of_two(q)));
    fmpz_mul_2exp(sum, sum, base_bits);
    fmpz_add_si(sum, sum, digit);
  }
  set_modulus(modulus, q);
  centre(x, modulus);
  fmpz_add_ui(x, x, UINT64_C(1) << rounded_off >> 1);
  fmpz_fdiv_q_2exp(x, x, rounded_off);
  fmpz_sub(sum, sum, x);
  fmpz_mul_2exp(sum, sum, rounded_off);
  assert_true(is_power_of_two(q) ? residue_of(sum, q) == 0 : fmpz_is_zero(sum));
  fmpz_clear(sum), fmpz_clear(x), fmpz_clear(modulus);
}
