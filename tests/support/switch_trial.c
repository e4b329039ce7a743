#include "support/switch_trial.h"

#include "base/array.h"
#include "base/size_limits.h"
#include "support/ring_sample.h"
#include <stdlib.h>
#include <string.h>

#define FEW 3 // ciphertexts

// Everything is in coefficients. A polynomial has a row for each of the first so many `moduli`.
typedef struct {
  sample_set set;
  rmk_convention library;
  size_t special_primes, primes_per_digit;
  uint64_t moduli[MAX_MODULI]; // the ciphertext's, and then the special ones
  size_t places[MAX_MODULI];   // of those in a key
  uint64_t multiple;           // the plain modulus, or 1
} switch_trial;

static size_t rows_of_sums(const switch_trial *trial) { return trial->set.level + trial->special_primes; }

static uint64_t *new_polynomial(const switch_trial *trial) {
  return must_allocate(rows_of_sums(trial) * trial->set.length * sizeof(uint64_t));
}

static void substitute(const switch_trial *trial, uint64_t *polynomial, size_t rows, int64_t k) {
  size_t length = trial->set.length;
  uint64_t *moved = new_polynomial(trial);
  for (size_t row = 0; row < rows; row++)
    oracle_substitute(moved + row * length, polynomial + row * length, k, 0, -1, length, trial->moduli[row]);
  memcpy(polynomial, moved, rows * length * sizeof *moved);
  free(moved);
}

static void add_digits_times_key(const switch_trial *trial, uint64_t *sum, const uint64_t *last,
                                 rmk_array key, size_t component) {
  size_t level = trial->set.level, length = trial->set.length, width = trial->primes_per_digit;
  uint64_t *digit = new_polynomial(trial);
  for (size_t first = 0; first < level; first += width) {
    oracle_lifting lifting = {trial->moduli + first, MIN(width, level - first),
                              .is_centred = trial->library == RMK_CONVENTION_LATTIGO, .multiple = 1};
    for (size_t row = 0; row < rows_of_sums(trial); row++) {
      oracle_lift(digit, last + first * length, length, lifting, trial->moduli[row]);
      oracle_multiply_add(sum + row * length, digit,
                          sample_row(&trial->set, key, 2 * (first / width) + component, trial->places[row]),
                          -1, length, trial->moduli[row]);
    }
  }
  free(digit);
}

// Divides in place by `count` moduli from `kept` on.
static void divide(const switch_trial *trial, uint64_t *polynomial, size_t kept, size_t count,
                   bool is_lowering) {
  bool is_centred = trial->library == RMK_CONVENTION_SEAL
                        ? trial->multiple == 1
                        : trial->library == RMK_CONVENTION_LATTIGO || !is_lowering;
  oracle_divide_lifted(polynomial, polynomial, trial->set.length, trial->moduli, kept,
                       (oracle_lifting){trial->moduli + kept, count, is_centred, trial->multiple});
}

// Gives one component of the result. `addend` may be NULL, and k is 1 unless it is a rotation.
static uint64_t *switch_component(const switch_trial *trial, const uint64_t *last, const uint64_t *addend,
                                  rmk_array key, size_t component, int64_t k) {
  size_t level = trial->set.level, length = trial->set.length, size = level * length * sizeof *last;
  uint64_t *sum = new_polynomial(trial), *operand = new_polynomial(trial);
  memcpy(operand, last, size);
  if (trial->library == RMK_CONVENTION_SEAL)
    substitute(trial, operand, level, k);
  add_digits_times_key(trial, sum, operand, key, component);
  if (trial->library == RMK_CONVENTION_OPENFHE)
    substitute(trial, sum, rows_of_sums(trial), k);
  divide(trial, sum, level, trial->special_primes, /*is_lowering=*/true);
  if (trial->library == RMK_CONVENTION_LATTIGO)
    substitute(trial, sum, level, k);
  if (addend) {
    memcpy(operand, addend, size);
    substitute(trial, operand, level, k);
    for (size_t row = 0; row < level; row++)
      oracle_scale_add(sum + row * length, operand + row * length, 1, false, length, trial->moduli[row]);
  }
  free(operand);
  return sum;
}

static rmk_array expected_results(switch_trial *trial, switch_setting how, rmk_array x, const rmk_array *keys,
                                  const int64_t *exponents) {
  sample_set *set = &trial->set;
  size_t batch = x.shape[0], components = x.shape[1], key_count = MAX(how.rotations, 1);
  size_t level = how.rescales ? set->level - 1 : set->level;
  rmk_array expected = sample_zeros(
      set, sample_shape(set, key_count > 1 ? OUTER(batch, key_count, 2) : OUTER(batch, 2), level));
  for (size_t i = 0; i < 2 * batch * key_count; i++) {
    size_t component = i % 2, key = i / 2 % key_count, first = i / 2 / key_count * components;
    const uint64_t *addend = component + 1 < components ? sample_row(set, x, first + component, 0) : NULL;
    uint64_t *result = switch_component(trial, sample_row(set, x, first + components - 1, 0), addend,
                                        keys[key], component, exponents[key]);
    if (how.rescales)
      divide(trial, result, level, 1, /*is_lowering=*/false);
    memcpy(sample_row(set, expected, i, 0), result, level * set->length * sizeof *result);
    free(result);
  }
  return expected;
}

// Lattigo's roots are not the oracle's, so the plan is given those.
static void open_trial(switch_trial *trial, ring_setting *ring, uint64_t *roots) {
  rmk_plan_options *options = &ring->options;
  size_t special = MAX(options->special_primes, 1), own = options->modulus_count - special;
  *trial = (switch_trial){.library = options->special_primes ? options->convention : RMK_CONVENTION_SEAL,
                          .special_primes = special,
                          .primes_per_digit = MAX(options->primes_per_digit, 1),
                          .multiple = MAX(options->plain_modulus, 1)};
  for (size_t i = 0; i < options->modulus_count; i++)
    roots[i] = oracle_root(options->moduli[i], ring->length);
  if (options->convention == RMK_CONVENTION_LATTIGO)
    options->roots = roots;
  samples_open(&trial->set, ring->profile, options, ring->length, ring->level ? ring->level : own);
  for (size_t row = 0, level = trial->set.level; row < rows_of_sums(trial); row++) {
    trial->places[row] = row < level ? row : own + row - level;
    trial->moduli[row] = options->moduli[trial->places[row]];
  }
}

static void remove_zeros(rmk_array x) {
  for (uint64_t *word = x.data, *end = word + array_rows(&x) * array_length(&x); word < end; word++)
    *word = MAX(*word, 1);
}

void try_switching(ring_setting ring, switch_setting how) {
  switch_trial trial;
  uint64_t roots[MAX_MODULI];
  open_trial(&trial, &ring, roots);
  sample_set *set = &trial.set;
  size_t all = ring.options.modulus_count,
         digits = divide_up(all - trial.special_primes, trial.primes_per_digit);
  rmk_form key_form = trial.library == RMK_CONVENTION_LATTIGO ? RMK_MONTGOMERY : RMK_NTT;
  rmk_array keys[MAX_TRIED_ROTATIONS], stored[MAX_TRIED_ROTATIONS], got = {0};
  int64_t exponents[MAX_TRIED_ROTATIONS];
  for (size_t i = 0; i < MAX(how.rotations, 1); i++) {
    exponents[i] = how.rotations ? (int64_t)random_word() | 1 : 1;
    keys[i] = sample_residues(set, OUTER(digits, 2), all);
    stored[i] = sample_disguised(set, sample_in_form(set, keys[i], key_form), ring.type);
  }
  rmk_array x = sample_residues(set, OUTER(ring.batch ? ring.batch : FEW, how.rotations ? 2 : how.components),
                                set->level);
  if (how.has_no_zeros)
    remove_zeros(x);
  rmk_array a = sample_disguised(set, sample_in_form(set, x, how.form), ring.type);
  if (how.rotations > 1)
    COMPUTE(set, got, rmk_apply_galois_many, how.form, &a, exponents, stored, how.rotations);
  else if (how.rotations)
    COMPUTE(set, got, rmk_apply_galois, how.form, &a, exponents[0], stored);
  else if (how.rescales)
    COMPUTE(set, got, rmk_switch_key_and_rescale, how.form, &a, stored);
  else
    COMPUTE(set, got, rmk_switch_key, how.form, &a, stored);
  char label[MESSAGE_SIZE] = "";
  append(label, sizeof label,
         "%s's key switch with %zu special primes and %zu in a digit, form %d, %zu rotations",
         rmk_convention_name(trial.library), trial.special_primes, trial.primes_per_digit, how.form,
         how.rotations);
  assert_same_residues(&got, sample_in_form(set, expected_results(&trial, how, x, keys, exponents), how.form),
                       label);
  samples_close(set);
}
