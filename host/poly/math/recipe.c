#include "poly/math/recipe.h"

#include "base/modular.h"
#include <stdlib.h>

const char *rmk_method_name(rmk_method name) {
  static const char *const names[] = {
      [RMK_METHOD_AUTO] = "auto",        [RMK_METHOD_FUSED] = "fused", [RMK_METHOD_TWIST] = "twist",
      [RMK_METHOD_DOUBLE] = "double",    [RMK_METHOD_FOLD] = "fold",   [RMK_METHOD_FFT] = "fft",
      [RMK_METHOD_TOEPLITZ] = "toeplitz"};
  return (size_t)name < COUNT_OF(names) ? names[name] : NULL;
}

static int compare_costs(const void *left, const void *right) {
  double a = ((const poly_recipe *)left)->cost, b = ((const poly_recipe *)right)->cost;
  if (a < b)
    return -1;
  return a > b ? 1 : 0;
}

void recipe_sort(recipe_list *list) { qsort(list->items, list->count, sizeof *list->items, compare_costs); }

void recipe_fit_ring(poly_recipe *recipe, const poly_problem *problem, rmk_ring native,
                     unsigned min_log_size) {
  size_t length = problem->lengths[0];
  bool exact_fit = problem->ring == native && is_power_of_two(length) && log2_up(length) >= min_log_size;
  recipe->folds = !exact_fit && problem->ring != RMK_PLAIN;
  recipe->log_size = MAX(min_log_size, log2_up(recipe->folds ? 2 * length : problem->out_length));
}

uint64_t recipe_root(const poly_recipe *recipe, const poly_problem *problem, size_t index) {
  return problem->root ? problem->root : negacyclic_root(recipe->primes[index], recipe_stages(recipe));
}

int recipe_modulus_kind(const poly_recipe *recipe, const poly_problem *problem) {
  if (!problem->has_modulus)
    return MODULUS_NONE;
  if (is_power_of_two(problem->modulus))
    return MODULUS_POWER_OF_TWO;
  bool doubles = recipe->arithmetic && recipe->arithmetic->uses_doubles;
  return doubles && bit_length(problem->modulus) <= NARROW_BITS ? MODULUS_IN_DOUBLES : MODULUS_IN_INTEGERS;
}

static const char *count_kernels(const poly_recipe *recipe) {
  if (!recipe->one_kernel)
    return "several passes";
  if (recipe->is_apart[0] && recipe->is_apart[1])
    return "three kernels";
  return recipe->is_apart[0] || recipe->is_apart[1] ? "two kernels" : "one kernel";
}

void recipe_describe(const poly_recipe *recipe, char *text, size_t size) {
  append(text, size, "%s: ", rmk_method_name(recipe->name));
  if (recipe->has_no_spectra) {
    append(text, size, "wrapping %u-bit words, %u levels of Karatsuba, %u lanes", recipe->word_bits,
           recipe->karatsuba_levels, recipe->lanes);
    return;
  }
  if (recipe->name == RMK_METHOD_TOEPLITZ) {
    append(text, size, "sums of %d bits", recipe->out_limbs == 1 ? 64 : 192);
    return;
  }
  const char *floats = recipe->word_bits == 64 ? "FFT in doubles" : "FFT in floats";
  append(text, size, "%s of size %zu", recipe->arithmetic ? recipe->arithmetic->name : floats,
         (size_t)1 << recipe->log_size);
  if (recipe->log_degree)
    append(text, size, ", down to degree %u", 1U << recipe->log_degree);
  if (recipe->error_bound > 0)
    append(text, size, ", %u by %u limbs, error below %.2g", recipe->limbs[0], recipe->limbs[1],
           recipe->error_bound);
  else if (recipe_is_ntt(recipe) && !recipe->direct)
    append(text, size, ", %u auxiliary prime%s", recipe->out_limbs, recipe->out_limbs > 1 ? "s" : "");
  if (recipe->name == RMK_METHOD_FUSED)
    append(text, size, ", radix %u, %u lane%s, %s", 1U << recipe->log_radix, recipe->lanes,
           recipe->lanes > 1 ? "s" : "", count_kernels(recipe));
}
