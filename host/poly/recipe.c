#include "poly/recipe.h"

#include "base/array.h"
#include <math.h>

#define NARROW_LIMIT (UINT64_C(1) << 50)

bool problem_equals(const problem *a, const problem *b) {
  bool same = a->ring == b->ring && a->has_modulus == b->has_modulus && a->modulus == b->modulus &&
              a->residue == b->residue && a->out_type == b->out_type && a->terms == b->terms &&
              a->busier_side == b->busier_side;
  for (int side = 0; side < 2; side++)
    same = same && a->types[side] == b->types[side] && a->lengths[side] == b->lengths[side] &&
           a->bounds[side] == b->bounds[side] && a->measured_bits[side] == b->measured_bits[side];
  return same;
}

static double at_least(uint64_t x) { return x >> 53 ? nextafter((double)x, INFINITY) : (double)x; }

static uint64_t largest_of_type(rmk_type type) {
  return UINT64_MAX >> (64 - 8 * MIN(rmk_type_size(type), 8) + !type_is_unsigned(type));
}

// The largest representative in [-q/2, q/2).
static uint64_t largest_centred(const problem *task) {
  return task->has_modulus ? (task->modulus - 1) / 2 : UINT64_MAX;
}

double problem_magnitude(const problem *task, int side) {
  double magnitude = at_least(largest_of_type(task->types[side])) + 1;
  if (task->has_modulus)
    magnitude = fmin(magnitude, task->modulus ? at_least(task->modulus / 2) : 0x1p63);
  if (task->bounds[side])
    return fmin(magnitude, at_least(task->bounds[side]));
  return task->has_modulus ? magnitude : ldexp(1, (int)task->measured_bits[side]);
}

double problem_result_magnitude(const problem *task) {
  double products = (double)task->terms * (double)MIN(task->lengths[0], task->lengths[1]);
  return products * problem_magnitude(task, 0) * problem_magnitude(task, 1) * (1 + 0x1p-50);
}

unsigned problem_format(const problem *task, int side) {
  rmk_type type = task->types[side];
  unsigned bytes = (unsigned)rmk_type_size(type);
  // Modulo the type's own range, reading a value as signed reduces it.
  if (task->has_modulus && type_is_unsigned(type) && task->modulus - 1 == largest_of_type(type))
    type = (rmk_type)(type - 1);
  uint64_t largest = MIN(largest_of_type(type), largest_centred(task));
  bool fits = largest_of_type(type) < largest_centred(task) ||
              (largest_of_type(type) == largest_centred(task) && task->modulus % 2 == 0);
  return bytes | (type_is_unsigned(type) ? 0 : FORMAT_SIGNED) | (fits ? 0 : FORMAT_REDUCE) |
         (task->bounds[side] && task->bounds[side] <= largest ? FORMAT_CHECK : 0) |
         (problem_magnitude(task, side) <= (double)NARROW_LIMIT ? FORMAT_NARROW : 0);
}

void recipe_fit_ring(recipe *way, const problem *task, rmk_ring native, unsigned least_log_size) {
  size_t length = task->lengths[0];
  bool exact_fit = task->ring == native && is_power_of_two(length) && log2_up(length) >= least_log_size;
  way->folds = !exact_fit && task->ring != RMK_PLAIN;
  way->log_size = MAX(least_log_size, log2_up(way->folds ? 2 * length : task->out_length));
}

int recipe_modulus_kind(const recipe *way, const problem *task) {
  if (!task->has_modulus)
    return MODULUS_NONE;
  if (is_power_of_two(task->modulus))
    return MODULUS_POWER_OF_TWO;
  bool doubles = way->arithmetic == COMPLEX_DOUBLES || way->arithmetic == PRIME_DOUBLES;
  return doubles && task->modulus < NARROW_LIMIT ? MODULUS_IN_DOUBLES : MODULUS_IN_INTEGERS;
}

void recipe_describe(const recipe *way, char *text, size_t size) {
  append(text, size, "%s: ", rmk_method_name(way->name));
  if (way->name == RMK_METHOD_TOEPLITZ) {
    append(text, size, "sums of %d bits", way->channels == 1 ? 64 : 192);
    return;
  }
  if (way->arithmetic == PRIME_INTEGERS)
    append(text, size, "NTT in %u-bit integers", way->word_bits);
  else
    append(text, size, "%s in %s", way->arithmetic == PRIME_DOUBLES ? "NTT" : "FFT",
           way->word_bits == 64 ? "doubles" : "floats");
  append(text, size, " of size %zu", (size_t)1 << way->log_size);
  if (way->error_bound > 0)
    append(text, size, ", %u by %u limbs, error below %.2g", way->limbs[0], way->limbs[1], way->error_bound);
  else if (way->primes[0] && !way->direct)
    append(text, size, ", %u auxiliary prime%s", way->channels, way->channels > 1 ? "s" : "");
  if (way->name == RMK_METHOD_FUSED)
    append(text, size, ", radix %u, %u lane%s, %s", 1U << way->log_radix, way->lanes,
           way->lanes > 1 ? "s" : "", way->one_kernel ? "one kernel" : "several passes");
}
