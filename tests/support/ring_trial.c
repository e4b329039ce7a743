#include "support/ring_trial.h"

#include "base/size_limits.h"
#include "support/ring_sample.h"
#include <math.h>
#include <stdlib.h>
#include <string.h>

#define FEW 7 // polynomials: one of each pattern
#define MATRIX_ROWS 2
#define TERMS 3

static size_t open_trial(sample_set *set, const ring_setting *ring) {
  samples_open(set, ring->profile, &ring->options, ring->length, ring->level);
  return ring->batch ? ring->batch : FEW;
}

static rmk_array as_input(sample_set *set, const ring_setting *ring, rmk_array residues, rmk_form form) {
  return sample_disguised(set, sample_in_form(set, residues, form), ring->type);
}

static int wrap_of(const sample_set *set) { return set->options->ring == RMK_CYCLIC ? 1 : -1; }

static rmk_array zeros(sample_set *set, const size_t *outer, size_t residues) {
  return sample_zeros(set, sample_shape(set, outer, residues));
}

// Polynomial `to` of the sum += polynomial i of a, times polynomial j of b.
static void add_product(const sample_set *set, rmk_array sum, size_t to, rmk_array a, size_t i, rmk_array b,
                        size_t j) {
  for (size_t residue = 0; residue < set->level; residue++)
    oracle_multiply_add(sample_row(set, sum, to, residue), sample_row(set, a, i, residue),
                        sample_row(set, b, j, residue), wrap_of(set), set->length,
                        set->options->moduli[residue]);
}

// Likewise, times the scalars, or 1 for NULL.
static void add_multiple(const sample_set *set, rmk_array sum, size_t to, rmk_array a, size_t i,
                         const uint64_t *scalars, bool subtract) {
  for (size_t residue = 0; residue < set->level; residue++)
    oracle_scale_add(sample_row(set, sum, to, residue), sample_row(set, a, i, residue),
                     scalars ? scalars[residue] : 1, subtract, set->length, set->options->moduli[residue]);
}

void try_ntt(ring_setting ring, rmk_form form) {
  sample_set set;
  size_t batch = open_trial(&set, &ring);
  rmk_array a = sample_residues(&set, OUTER(batch), set.level), stored = sample_in_form(&set, a, form),
            got = {0};
  rmk_array in = sample_disguised(&set, a, ring.type);
  COMPUTE(&set, got, rmk_ntt, form, &in);
  assert_same_residues(&got, stored, rmk_plan_explain(set.plan));
  in = sample_disguised(&set, stored, ring.type);
  COMPUTE(&set, got, rmk_ntt_inverse, form, &in);
  assert_same_residues(&got, a, rmk_plan_explain(set.plan));
  samples_close(&set);
}

void try_matrix_product(ring_setting ring) {
  sample_set set;
  ring.options.sum = true;
  size_t batch = open_trial(&set, &ring);
  rmk_array matrix = sample_residues(&set, OUTER(MATRIX_ROWS, TERMS), set.level);
  rmk_array vectors = sample_residues(&set, OUTER(batch, 1, TERMS), set.level);
  rmk_array errors = sample_residues(&set, OUTER(batch, 1), set.level);
  rmk_array expected = zeros(&set, OUTER(batch, MATRIX_ROWS), set.level), got = {0};
  for (size_t i = 0; i < batch * MATRIX_ROWS * TERMS; i++)
    add_product(&set, expected, i / TERMS, matrix, i % (MATRIX_ROWS * TERMS), vectors,
                i / TERMS / MATRIX_ROWS * TERMS + i % TERMS);
  rmk_array a = as_input(&set, &ring, matrix, ring.options.a_form),
            b = as_input(&set, &ring, vectors, ring.options.b_form);
  COMPUTE(&set, got, rmk_mul, &a, &b);
  assert_same_residues(&got, sample_in_form(&set, expected, ring.options.out_form),
                       rmk_plan_explain(set.plan));

  for (size_t i = 0; i < batch * MATRIX_ROWS; i++)
    add_multiple(&set, expected, i, errors, i / MATRIX_ROWS, NULL, false);
  rmk_array c = as_input(&set, &ring, errors, ring.options.out_form);
  COMPUTE(&set, got, rmk_mul_add, &a, &b, &c);
  assert_same_residues(&got, sample_in_form(&set, expected, ring.options.out_form), "multiply-add");
  samples_close(&set);
}

void try_tensor(ring_setting ring) {
  sample_set set;
  size_t batch = open_trial(&set, &ring), terms = ring.options.sum ? TERMS : 1;
  rmk_array x = sample_residues(&set, OUTER(batch, terms, 2), set.level),
            y = sample_residues(&set, OUTER(terms, 2), set.level);
  rmk_array expected = zeros(&set, ring.options.sum ? OUTER(batch, 3) : OUTER(batch, 1, 3), set.level),
            got = {0};
  for (size_t i = 0; i < batch * terms * 2; i++)
    for (size_t j = 0; j < 2; j++)
      add_product(&set, expected, i / 2 / terms * 3 + i % 2 + j, x, i, y, i / 2 % terms * 2 + j);
  rmk_array a = as_input(&set, &ring, x, ring.options.a_form),
            b = as_input(&set, &ring, y, ring.options.b_form);
  COMPUTE(&set, got, rmk_tensor, &a, &b);
  assert_same_residues(&got, sample_in_form(&set, expected, ring.options.out_form),
                       rmk_plan_explain(set.plan));
  samples_close(&set);
}

// x has a batch of (terms, 2), and y one of (terms, 1).
static void try_sums_along(sample_set *set, const ring_setting *ring, rmk_array x, rmk_array y, size_t axis) {
  const rmk_plan_options *options = &ring->options;
  rmk_array dot = zeros(set, OUTER(x.shape[1 - axis]), set->level), sum = sample_zeros(set, dot), got = {0};
  for (size_t i = 0; i < 2 * x.shape[0]; i++) {
    add_product(set, dot, axis ? i / 2 : i % 2, x, i, y, i / 2);
    add_multiple(set, sum, axis ? i / 2 : i % 2, x, i, NULL, false);
  }
  rmk_array a = as_input(set, ring, x, options->a_form), b = as_input(set, ring, y, options->b_form);
  COMPUTE(set, got, rmk_dot, &a, &b, (int)axis);
  assert_same_residues(&got, sample_in_form(set, dot, options->out_form), rmk_plan_explain(set->plan));
  COMPUTE(set, got, rmk_sum, &a, (int)axis - (int)a.rank);
  assert_same_residues(&got, sample_in_form(set, sum, options->a_form), "sum");
}

void try_sums(ring_setting ring) {
  sample_set set;
  size_t terms = open_trial(&set, &ring);
  rmk_array x = sample_residues(&set, OUTER(terms, 2), set.level),
            y = sample_residues(&set, OUTER(terms, 1), set.level);
  for (size_t axis = 0; axis < 2; axis++)
    try_sums_along(&set, &ring, x, y, axis);
  samples_close(&set);
}

// x * scalars + y, where x has a batch of (batch, 1), and y one of (2,) or is not there.
static rmk_array linear_combination(sample_set *set, rmk_array x, const uint64_t *scalars, bool negates_x,
                                    const rmk_array *y, bool negates_y) {
  size_t across = y ? 2 : 1;
  rmk_array sum = zeros(set, OUTER(x.shape[0], across), set->level);
  for (size_t i = 0; i < x.shape[0] * across; i++) {
    add_multiple(set, sum, i, x, i / across, scalars, negates_x);
    if (y)
      add_multiple(set, sum, i, *y, i % across, NULL, negates_y);
  }
  return sum;
}

void try_linear_operations(ring_setting ring) {
  sample_set set;
  size_t batch = open_trial(&set, &ring);
  rmk_array x = sample_residues(&set, OUTER(batch, 1), set.level),
            y = sample_residues(&set, OUTER(2), set.level);
  rmk_array a = sample_disguised(&set, x, ring.type), b = sample_disguised(&set, y, ring.type), got = {0};
  uint64_t scalars[MAX_MODULI];
  for (size_t i = 0; i < MAX_MODULI; i++)
    scalars[i] = random_word();
  COMPUTE(&set, got, rmk_add, &a, &b);
  assert_same_residues(&got, linear_combination(&set, x, NULL, false, &y, false), "add");
  COMPUTE(&set, got, rmk_sub, &a, &b);
  assert_same_residues(&got, linear_combination(&set, x, NULL, false, &y, true), "subtract");
  COMPUTE(&set, got, rmk_negate, &a);
  assert_same_residues(&got, linear_combination(&set, x, NULL, true, NULL, false), "negate");
  COMPUTE(&set, got, rmk_mul_scalar, &a, scalars);
  assert_same_residues(&got, linear_combination(&set, x, scalars, false, NULL, false), "scale");
  COMPUTE(&set, got, rmk_mul_scalar_add, &a, scalars, &b);
  assert_same_residues(&got, linear_combination(&set, x, scalars, false, &y, false), "scale and add");
  if (set.level > 1) {
    rmk_array lower = zeros(&set, OUTER(batch, 1), --set.level);
    for (size_t i = 0; i < batch; i++)
      add_multiple(&set, lower, i, x, i, NULL, false);
    COMPUTE(&set, got, rmk_drop_primes, &a, 1);
    assert_same_residues(&got, lower, "drop a prime");
  }
  samples_close(&set);
}

// Polynomial i of the result is that of x, at X^k and times X^shift.
static void substitute(const sample_set *set, rmk_array result, rmk_array x, size_t i, int64_t k,
                       int64_t shift) {
  for (size_t residue = 0; residue < set->level; residue++)
    oracle_substitute(sample_row(set, result, i, residue), sample_row(set, x, i, residue), k, shift,
                      wrap_of(set), set->length, set->options->moduli[residue]);
}

void try_own_exponents(ring_setting ring, rmk_form form) {
  sample_set set;
  size_t batch = open_trial(&set, &ring);
  rmk_array x = sample_residues(&set, OUTER(batch, 2), set.level), a = as_input(&set, &ring, x, form);
  rmk_array k = sample_zeros(&set, SHAPE(RMK_INT64, batch, 1)), expected = sample_zeros(&set, x), got = {0};
  int64_t *exponents = k.data;
  for (size_t i = 0; i < batch; i++)
    exponents[i] = (int64_t)random_word();
  for (size_t i = 0; i < 2 * batch; i++)
    substitute(&set, expected, x, i, 1, exponents[i / 2]);
  COMPUTE(&set, got, rmk_mul_monomial_each, form, &a, &k);
  assert_same_residues(&got, sample_in_form(&set, expected, form), "products by X^k");
  for (size_t i = 0; i < 2 * batch; i++)
    substitute(&set, expected, x, i, 1, exponents[0]);
  COMPUTE(&set, got, rmk_mul_monomial, form, &a, exponents[0]);
  assert_same_residues(&got, sample_in_form(&set, expected, form), "products by one X^k");
  for (size_t i = 0; i < 2 * batch; i++)
    substitute(&set, expected, x, i, exponents[i / 2] |= 1, 0);
  COMPUTE(&set, got, rmk_automorphism_each, form, &a, &k);
  assert_same_residues(&got, sample_in_form(&set, expected, form), "automorphisms");
  samples_close(&set);
}

void try_automorphism(ring_setting ring, rmk_form form, int64_t k) {
  sample_set set;
  size_t batch = open_trial(&set, &ring);
  rmk_array x = sample_residues(&set, OUTER(batch), set.level), expected = sample_zeros(&set, x), got = {0};
  for (size_t i = 0; i < batch; i++)
    substitute(&set, expected, x, i, k, 0);
  rmk_array a = as_input(&set, &ring, x, form);
  COMPUTE(&set, got, rmk_automorphism, form, &a, k);
  assert_same_residues(&got, sample_in_form(&set, expected, form), "automorphism");
  samples_close(&set);
}

void try_rescale(ring_setting ring, rmk_form form) {
  sample_set set;
  size_t batch = open_trial(&set, &ring);
  rmk_array x = sample_residues(&set, OUTER(batch), set.level),
            expected = zeros(&set, OUTER(batch), set.level - 1);
  for (size_t i = 0; i < batch; i++)
    oracle_divide(sample_row(&set, expected, i, 0), sample_row(&set, x, i, 0), set.length,
                  ring.options.moduli, set.level, ring.options.plain_modulus);
  rmk_array a = as_input(&set, &ring, x, form), got = {0};
  COMPUTE(&set, got, rmk_rescale, form, &a);
  assert_same_residues(&got, sample_in_form(&set, expected, form), "rescale");
  samples_close(&set);
}

void try_change_of_base(ring_setting ring, const uint64_t *targets, size_t count, bool centred) {
  sample_set set;
  size_t batch = open_trial(&set, &ring);
  rmk_array x = sample_residues(&set, OUTER(batch), set.level), expected = zeros(&set, OUTER(batch), count);
  for (size_t i = 0; i < batch; i++)
    oracle_change_base((uint64_t *)expected.data + i * count * set.length, sample_row(&set, x, i, 0),
                       set.length, ring.options.moduli, set.level, targets, count, centred);
  rmk_array a = sample_disguised(&set, x, ring.type), got = {0};
  COMPUTE(&set, got, rmk_change_base, &a, targets, count, centred);
  assert_same_residues(&got, expected, "change of base");
  samples_close(&set);
}

void try_extension_of_base(ring_setting ring, const uint64_t *targets, size_t count) {
  sample_set set;
  size_t batch = open_trial(&set, &ring);
  rmk_array x = sample_residues(&set, OUTER(batch), set.level), expected = zeros(&set, OUTER(batch), count);
  for (size_t i = 0; i < batch * count; i++)
    oracle_lift((uint64_t *)expected.data + i * set.length, sample_row(&set, x, i / count, 0), set.length,
                (oracle_lifting){ring.options.moduli, set.level, .multiple = 1}, targets[i % count]);
  rmk_array a = sample_disguised(&set, x, ring.type), got = {0};
  COMPUTE(&set, got, rmk_extend_base, &a, targets, count);
  assert_same_residues(&got, expected, "extension of base");
  samples_close(&set);
}

// Halves, small numbers, and numbers of up to 200 bits, of either sign.
static double random_double(size_t index) {
  static const double edges[] = {0,      0.5,   2.5, 0x1.fffffffffffffp-2, 0x1p-1074, 0x1.fffffffffffffp51,
                                 0x1p63, 0x1p64};
  double magnitude =
      index < COUNT_OF(edges) ? edges[index] : ldexp(random_unit(), (int)(random_word() % 200) - 3);
  return random_word() % 2 ? -magnitude : magnitude;
}

void try_rounding(ring_setting ring) {
  sample_set set;
  size_t batch = open_trial(&set, &ring);
  rmk_array a = sample_zeros(&set, SHAPE(RMK_FLOAT64, batch, set.length));
  rmk_array expected = zeros(&set, OUTER(batch), set.level), got = {0};
  double *numbers = a.data;
  for (size_t at = 0; at < batch * set.length; at++) {
    numbers[at] = random_double(at);
    for (size_t residue = 0; residue < set.level; residue++)
      sample_row(&set, expected, at / set.length, residue)[at % set.length] =
          oracle_round(numbers[at], ring.options.moduli[residue]);
  }
  COMPUTE(&set, got, rmk_round, &a, set.level);
  assert_same_residues(&got, expected, "rounding");
  numbers[batch * set.length - 1] = INFINITY;
  assert_fails(rmk_round(set.plan, &a, set.level, &got), RMK_ERROR_RANGE, "not finite");
  samples_close(&set);
}

void try_decomposition(ring_setting ring, unsigned base_bits, size_t digits) {
  sample_set set;
  size_t batch = open_trial(&set, &ring), row = set.level * set.length;
  rmk_array x = sample_residues(&set, OUTER(batch), set.level), a = sample_disguised(&set, x, ring.type);
  rmk_array got = zeros(&set, OUTER(batch, digits), set.level);
  got.type = RMK_INT64;
  assert_ok(rmk_decompose(set.plan, &a, base_bits, digits, &got));
  for (size_t at = 0; at < batch * row; at++)
    assert_digits((int64_t *)got.data + at / row * digits * row + at % row, row, digits, base_bits,
                  ((uint64_t *)x.data)[at], ring.options.moduli[at % row / set.length]);
  samples_close(&set);
}
