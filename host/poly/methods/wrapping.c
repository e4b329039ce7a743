// The method toeplitz for small powers of two: 16-bit words that wrap, and Karatsuba's trick. It has no
// transform, and so nothing to keep of an operand that is shared, or to add up before an inverse.
// docs/exactness.md, "Other moduli", says why it is exact.
#include "poly/methods/methods.h"

#define WORD_BITS 16
#define MAX_KARATSUBA_LEVELS 6 // as many as wrapping.cl defines
#define MAX_BASE_VECTORS 4     // on a CPU, whose registers hold two sums for each
#define MAX_SCALAR_BASE 32     // rows, on a CPU without vectors
// For each row of the matrix: two of the matrix, one each of the vector and the result, and five of scratch.
#define WORDS_IN_LOCAL_MEMORY 9

// Operations, in the units of the other methods, fitted to timings: for each product of two words at the
// base, and for each row that a level splits.
#define VECTOR_BASE_COST 0.42
#define SCALAR_BASE_COST 2.0
#define LEVEL_COST 2.0
#define ROW_COST 2.0
#define SHARING_PENALTY 1.5 // the other methods transform a shared operand once

// Without vectors, words still go in pairs.
static bool has_vectors(const poly_recipe *recipe) { return recipe->lanes > 2; }

// The rows at the base, which are whole vectors.
static size_t base_of(const poly_recipe *recipe, const poly_problem *problem) {
  return round_up(divide_up(problem->lengths[0], (size_t)1 << recipe->karatsuba_levels), recipe->lanes);
}

static double cost_of(const poly_recipe *recipe, const poly_problem *problem) {
  double base = (double)base_of(recipe, problem), products = 1, split_rows = 0;
  for (unsigned level = recipe->karatsuba_levels; level > 0; level--, products *= 3)
    split_rows += products * base * (1U << level);
  double each = has_vectors(recipe) ? VECTOR_BASE_COST : SCALAR_BASE_COST;
  double cost = each * products * base * base + each / VECTOR_BASE_COST * LEVEL_COST * split_rows +
                ROW_COST * (double)problem->out_length;
  return problem->is_shared[0] || problem->is_shared[1] ? SHARING_PENALTY * cost : cost;
}

static size_t local_bytes_of(const poly_recipe *recipe, size_t base) {
  return WORDS_IN_LOCAL_MEMORY * sizeof(uint16_t) * (base << recipe->karatsuba_levels);
}

// A CPU's base fills two to four vectors. A group would wait at a barrier at every step of every level, so it
// takes the whole matrix as its base.
static bool suits(const device_traits *traits, const poly_recipe *recipe, size_t base) {
  size_t most = has_vectors(recipe) ? MAX_BASE_VECTORS * recipe->lanes : MAX_SCALAR_BASE;
  if (local_bytes_of(recipe, base) > traits->local_bytes)
    return false;
  if (traits->gpu_shape)
    return recipe->karatsuba_levels == 0;
  return base <= most && (recipe->karatsuba_levels == 0 || 4 * base > most);
}

static rmk_status propose(const rmk_engine *engine, const poly_problem *problem, rmk_method name,
                          recipe_list *list) {
  bool wraps_in_a_word =
      problem->has_modulus && is_power_of_two(problem->modulus) && problem->modulus - 1 <= UINT16_MAX;
  if (!wraps_in_a_word || problem->ring == RMK_PLAIN || problem->terms > 1)
    return RMK_OK;
  poly_recipe recipe = {.method = &method_wrapping,
                        .name = name,
                        .word_bits = WORD_BITS,
                        .lanes = device_lanes(&engine->traits, WORD_BITS),
                        .folds = true,
                        .one_kernel = true,
                        .has_no_spectra = true,
                        .limbs = {1, 1},
                        .out_limbs = 1};
  for (; recipe.karatsuba_levels <= MAX_KARATSUBA_LEVELS; recipe.karatsuba_levels++)
    if (suits(&engine->traits, &recipe, base_of(&recipe, problem))) {
      recipe.cost = cost_of(&recipe, problem);
      recipe_add(list, &recipe);
    }
  return RMK_OK;
}

static rmk_status build(multiplier *self) {
  kernel_set *set = &self->set;
  size_t base = base_of(&set->recipe, &set->problem);
  unsigned vectors = has_vectors(&set->recipe) ? (unsigned)base / set->recipe.lanes : 1;
  bool padded = base << set->recipe.karatsuba_levels > set->problem.lengths[0];
  kernel_set_define_exact(set, "poly/methods/wrapping.cl", padded, vectors);
  program_define(&set->kernels, "KARATSUBA_LEVELS", set->recipe.karatsuba_levels);
  program_define(&set->kernels, "BASE", (long long)base);
  const device_traits *traits = &set->engine->traits;
  set->kernels.group =
      traits->gpu_shape ? MIN((size_t)1 << log2_up(base / set->recipe.lanes), traits->group_size) : 1;
  return RMK_OK;
}

static rmk_status multiply_rows(multiplier *self, const product_batch *batch) {
  const kernel_set *set = &self->set;
  program kernels = set->kernels;
  grid shape = kernel_set_spread_rows(
      set, &kernels, local_bytes_of(&set->recipe, base_of(&set->recipe, &set->problem)), batch->pairs.count);
  return LAUNCH(set->engine, &kernels, "multiply_rows", shape, ARG_PRODUCTS(batch),
                ARG(set->constants.memory), ARG(batch->violations));
}

const method method_wrapping = {.propose = propose, .build = build, .multiply_rows = multiply_rows};
