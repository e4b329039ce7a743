#include "poly/recipe.h"

#include "poly/modular.h"
#include <stdlib.h>

static int compare_costs(const void *left, const void *right) {
  double a = ((const recipe *)left)->cost, b = ((const recipe *)right)->cost;
  return (a > b) - (a < b);
}

void recipe_sort(recipe_list *list) { qsort(list->items, list->count, sizeof *list->items, compare_costs); }

void recipe_fit_ring(recipe *way, const problem *task, rmk_ring native, unsigned least_log_size) {
  size_t length = task->lengths[0];
  bool exact_fit = task->ring == native && is_power_of_two(length) && log2_up(length) >= least_log_size;
  way->folds = !exact_fit && task->ring != RMK_PLAIN;
  way->log_size = MAX(least_log_size, log2_up(way->folds ? 2 * length : task->out_length));
}

uint64_t recipe_root(const recipe *way, const problem *task, size_t index) {
  return task->root ? task->root : negacyclic_root(way->primes[index], recipe_stages(way));
}

int recipe_modulus_kind(const recipe *way, const problem *task) {
  if (!task->has_modulus)
    return MODULUS_NONE;
  if (is_power_of_two(task->modulus))
    return MODULUS_POWER_OF_TWO;
  bool doubles = way->arithmetic && way->arithmetic->uses_doubles;
  return doubles && bit_length(task->modulus) <= NARROW_BITS ? MODULUS_IN_DOUBLES : MODULUS_IN_INTEGERS;
}

void recipe_describe(const recipe *way, char *text, size_t size) {
  static const char *const kernels[] = {"several passes", "one kernel", "two kernels", "three kernels"};
  append(text, size, "%s: ", rmk_method_name(way->name));
  if (way->has_no_spectra) {
    append(text, size, "wrapping %u-bit words, %u levels of Karatsuba, %u lanes", way->word_bits,
           way->karatsuba_levels, way->lanes);
    return;
  }
  if (way->name == RMK_METHOD_TOEPLITZ) {
    append(text, size, "sums of %d bits", way->channels == 1 ? 64 : 192);
    return;
  }
  const char *floats = way->word_bits == 64 ? "FFT in doubles" : "FFT in floats";
  append(text, size, "%s of size %zu", way->arithmetic ? way->arithmetic->name : floats,
         (size_t)1 << way->log_size);
  if (way->log_degree)
    append(text, size, ", down to degree %u", 1U << way->log_degree);
  if (way->error_bound > 0)
    append(text, size, ", %u by %u limbs, error below %.2g", way->limbs[0], way->limbs[1], way->error_bound);
  else if (way->primes[0] && !way->direct)
    append(text, size, ", %u auxiliary prime%s", way->channels, way->channels > 1 ? "s" : "");
  if (way->name == RMK_METHOD_FUSED)
    append(text, size, ", radix %u, %u lane%s, %s", 1U << way->log_radix, way->lanes,
           way->lanes > 1 ? "s" : "", kernels[way->one_kernel ? 1 + way->is_apart[0] + way->is_apart[1] : 0]);
}
