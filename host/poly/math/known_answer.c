// In coefficients, a is dense and b is a constant with a few exceptions, so their product is a running sum
// and a few shifts of a. An NTT form is known only for a monomial, so there both are sums of a few.
#include "poly/math/known_answer.h"

#include "base/array.h"
#include "base/modular.h"
#include <stdlib.h>

#define SPARSE_TERMS 3 // spread along a row; each costs the host a pass over it
// The multipliers of SplitMix64.
#define FIRST_MIXER 0x9e3779b97f4a7c15
#define SECOND_MIXER 0xbf58476d1ce4e5b9

// The coefficient is an int64 as well as a residue, since every magnitude here is below 2^63.
typedef struct {
  size_t exponent;
  int64_t coefficient;
} term;

typedef struct {
  term terms[SPARSE_TERMS];
  size_t count;
} sparse;

// Without a modulus, the arithmetic is that of int64, which is modulo 2^64.
static uint64_t modulus_of(const poly_problem *problem) {
  return problem->has_modulus ? problem->modulus : 0;
}

static uint64_t residue_of(int64_t x, uint64_t q) {
  uint64_t magnitude = x < 0 ? -(uint64_t)x : (uint64_t)x;
  return x < 0 ? mod_negate(mod_reduce(magnitude, q), q) : mod_reduce(magnitude, q);
}

uint64_t known_answer_magnitude(const poly_problem *problem, int side) {
  uint64_t most = MIN(type_largest(problem->types[side]), (modulus_of(problem) - 1) / 2);
  if (problem->bounds[side])
    most = MIN(most, problem->bounds[side] - 1);
  else if (!problem->has_modulus)
    most = MIN(most, (UINT64_C(1) << MIN(problem->measured_bits[side], 63)) - 1);
  if (!problem->has_modulus) // the result must fit
    most = MIN(most, UINT64_C(1) << (62 - log2_up(problem->out_length)) / 2);
  if (problem->modulus == 2 && !problem->bounds[side])
    return 1; // all zeros would test nothing
  return most;
}

// As good as random, in the upper half of the operand's range.
static int64_t coefficient_at(const poly_problem *problem, int side, size_t index) {
  uint64_t most = known_answer_magnitude(problem, side);
  uint64_t mixed = (2 * index + (size_t)side + 1) * FIRST_MIXER;
  mixed = (mixed ^ mixed >> 31) * SECOND_MIXER;
  int64_t magnitude = (int64_t)(most - (mixed >> 1) % (most / 2 + 1));
  return (mixed >> 32 & 1) && !type_is_unsigned(problem->types[side]) ? -magnitude : magnitude;
}

static sparse constant_polynomial(int64_t value) {
  return (sparse){.terms = {{.exponent = 0, .coefficient = value}}, .count = 1};
}

static sparse monomials_of(const poly_problem *problem, int side) {
  size_t length = problem->lengths[side];
  if (problem->in_ntt_form[side] &&
      type_largest(type_as_unsigned(problem->types[side])) < problem->modulus - 1)
    return constant_polynomial(coefficient_at(problem, side, 0)); // its type holds no other transform
  sparse result = {.count = length > SPARSE_TERMS ? SPARSE_TERMS : 1};
  for (size_t k = 0; k < result.count; k++)
    result.terms[k] =
        (term){length - 1 - k * (length / SPARSE_TERMS), coefficient_at(problem, side, length + k)};
  return result;
}

// Adds value * X^exponent, for an exponent below twice the length.
static void add_monomial(const poly_problem *problem, bool in_ntt_form, uint64_t *row, size_t length,
                         size_t exponent, uint64_t value) {
  uint64_t q = modulus_of(problem);
  if (!in_ntt_form) {
    bool wraps = exponent >= length;
    uint64_t *sum = &row[wraps ? exponent - length : exponent];
    *sum = mod_add(*sum, wraps && problem->ring == RMK_NEGACYCLIC ? mod_negate(value, q) : value, q);
    return;
  }
  // Point t, in bit-reversed order, is a residue modulo X^degree - root^(2t + 1), or the value at root^t.
  size_t degree = (size_t)1 << problem->log_degree, points = length / degree;
  uint64_t step = mod_power(problem->root, exponent / degree, q);
  if (!problem_has_cyclic_form(problem)) {
    value = mod_multiply(value, step, q);
    step = mod_multiply(step, step, q);
  }
  for (size_t t = 0; t < points; t++, value = mod_multiply(value, step, q)) {
    uint64_t *at = &row[reverse_bits(t, log2_down(points)) * degree + exponent % degree];
    *at = mod_add(*at, value, q);
  }
}

static void write_operand(const poly_problem *problem, int side, const sparse *operand, uint64_t *row) {
  for (const term *x = operand->terms; x < operand->terms + operand->count; x++)
    add_monomial(problem, problem->in_ntt_form[side], row, problem->lengths[side], x->exponent,
                 residue_of(x->coefficient, problem->modulus));
}

static void multiply_sparse(const poly_problem *problem, known_factor by, uint64_t *const rows[3]) {
  uint64_t q = problem->modulus, scale = problem->scale ? problem->scale : 1;
  sparse a = monomials_of(problem, 0), b = monomials_of(problem, 1);
  write_operand(problem, 0, &a, rows[0]);
  if (by == TIMES_OPERAND)
    write_operand(problem, 1, &b, rows[1]);
  else
    b = constant_polynomial(by == TIMES_ONE ? 1 : -1);
  for (const term *x = a.terms; x < a.terms + a.count; x++)
    for (const term *y = b.terms; y < b.terms + b.count; y++) {
      uint64_t value = mod_multiply(residue_of(x->coefficient, q), residue_of(y->coefficient, q), q);
      add_monomial(problem, problem->out_in_ntt_form, rows[ANSWER], problem->out_length,
                   x->exponent + y->exponent, mod_multiply(value, scale, q));
    }
}

static void multiply_dense(const poly_problem *problem, uint64_t *const rows[3]) {
  uint64_t q = modulus_of(problem), usual = residue_of(coefficient_at(problem, 1, 0), q), sum = 0;
  const size_t *lengths = problem->lengths;
  sparse exceptions = monomials_of(problem, 1);
  for (size_t j = 0; j < lengths[0]; j++)
    rows[0][j] = residue_of(coefficient_at(problem, 0, j), q);
  for (size_t j = 0; j < lengths[1]; j++)
    rows[1][j] = usual;
  // Were b all `usual`, coefficient j of the product would be that times the sum of a window of a.
  for (size_t j = 0; j + 1 < lengths[0] + lengths[1]; j++) {
    sum = mod_add(sum, j < lengths[0] ? rows[0][j] : 0, q);
    sum = mod_add(sum, j < lengths[1] ? 0 : mod_negate(rows[0][j - lengths[1]], q), q);
    add_monomial(problem, /*in_ntt_form=*/false, rows[ANSWER], problem->out_length, j,
                 mod_multiply(sum, usual, q));
  }
  for (const term *y = exceptions.terms; y < exceptions.terms + exceptions.count; y++) {
    rows[1][y->exponent] = residue_of(y->coefficient, q);
    uint64_t extra = mod_add(rows[1][y->exponent], mod_negate(usual, q), q);
    for (size_t j = 0; j < lengths[0]; j++)
      add_monomial(problem, /*in_ntt_form=*/false, rows[ANSWER], problem->out_length, j + y->exponent,
                   mod_multiply(rows[0][j], extra, q));
  }
}

// Narrows residues to a type, in place. With `centred`, the larger half become negative. Gives the size in
// bytes.
static size_t narrow(uint64_t *row, size_t length, rmk_type type, bool centred, uint64_t q) {
  size_t size = rmk_type_size(type);
  for (size_t j = 0; j < length; j++) {
    uint64_t value = centred && row[j] > (q - 1) / 2 ? row[j] - q : row[j];
    unsigned char *bytes = (unsigned char *)row + j * size;
    for (size_t i = 0; i < size; i++) // every OpenCL device in use is little-endian
      bytes[i] = (unsigned char)(value >> 8 * i);
  }
  return length * size;
}

rmk_status known_answer_make(const poly_problem *problem, known_factor by, known_answer *known) {
  const size_t lengths[] = {problem->lengths[0], problem->lengths[1], problem->out_length};
  const rmk_type types[] = {problem->types[0], problem->types[1], problem->out_type};
  uint64_t *rows[3];
  *known = (known_answer){0};
  for (int i = 0; i <= ANSWER; i++) {
    RMK_TRY(ALLOCATE(rows[i], lengths[i]));
    known->rows[i] = rows[i];
  }
  if (problem->root)
    multiply_sparse(problem, by, rows);
  else
    multiply_dense(problem, rows);
  for (int i = 0; i <= ANSWER; i++) {
    bool centred = i != ANSWER && !type_is_unsigned(types[i]);
    known->sizes[i] = narrow(rows[i], lengths[i], types[i], centred, modulus_of(problem));
  }
  return RMK_OK;
}

void known_answer_release(known_answer *known) {
  for (int i = 0; i <= ANSWER; i++)
    free(known->rows[i]);
}
