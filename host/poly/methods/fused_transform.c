#include "poly/methods/fused_transform.h"

#include "base/modular.h"
#include "poly/math/bounds.h"
#include "poly/math/twiddles.h"
#include "poly/methods/arithmetic/table.h"

#define MAX_SKIPPED_STAGES 2 // beyond that, products of residues cost more than auxiliary primes
#define FIRST_LEVEL_CACHE ((size_t)32 << 10) // bytes, on a typical CPU
#define MAX_LOG_BLOCK 15                     // so that a block stays in a CPU's second-level cache
#define SUMMED_VECTORS ((size_t)4)           // that a CPU has in hand, in a sum of points
#define LOG_RADIX_4 2
#define LOG_RADIX_8 3
// The device's lanes are counted in 64-bit words.
#define LANES_OF_256_BITS 4
#define LANES_OF_512_BITS 8
// Short polynomials are padded to one size, and so share their kernels.
#define MIN_LOG_SIZE 5
#define MIN_LOG_SIZE_OF_512_BITS 7

// Costs are rough counts of operations, which only rank the recipes.
#define GPU_DOUBLES_COST 8 // many GPUs run doubles 32 or 64 times slower than floats; only timing tells which
#define ONE_KERNEL_MEMORY_COST 8 // of moving a 64-bit word in and out
#define STAGED_MEMORY_COST 20    // the same, where it passes through global memory between kernels
#define OTHER_RADIX_PENALTY 1.05 // ranks it after the preferred radix, but near enough to be timed

// A point is what a butterfly takes whole: a vector, or for the FFT two. A block has 2^this of them.
static unsigned log_block_points(const poly_recipe *recipe) {
  unsigned log_vectors = recipe->log_block - log2_down(recipe->lanes);
  return arithmetic_is_fft(recipe->arithmetic) ? log_vectors - 1 : log_vectors;
}

// Whether a vector holds several units, so that the last stages are within vectors.
static bool has_lane_stages(const poly_recipe *recipe) {
  return recipe->lanes >> recipe->arithmetic->log_unit_words > 1;
}

// Those left out for want of roots, beyond what units of several words leave out anyway.
static unsigned skipped_stages(const poly_recipe *recipe) {
  return recipe->log_degree - recipe->arithmetic->log_unit_words;
}

unsigned fused_product_signals(const poly_recipe *recipe, const poly_problem *problem) {
  unsigned signals = problem->terms > 1 ? recipe->out_limbs : 0;
  for (int side = 0; side < 2; side++)
    if (!problem->in_ntt_form[side] && !recipe->is_apart[side])
      signals += recipe->limbs[side];
  return MAX(MAX(signals, recipe->out_limbs), MAX(recipe->limbs[0], recipe->limbs[1]));
}

static bool product_fits(const device_traits *traits, const poly_problem *problem,
                         const poly_recipe *recipe) {
  return fused_product_signals(recipe, problem) * fused_signal_bytes(recipe) <= traits->local_bytes;
}

// Has b, and if need be a too, transformed by a kernel of its own, if the rest then fits in local memory.
// That takes fewer launches and trips to global memory than passes do, and on a GPU those are dear.
static void set_operands_apart(const device_traits *traits, const poly_problem *problem,
                               poly_recipe *recipe) {
  for (int side = 1; side >= 0 && !product_fits(traits, problem, recipe); side--)
    recipe->is_apart[side] = !problem->in_ntt_form[side];
  if (!product_fits(traits, problem, recipe))
    recipe->is_apart[0] = recipe->is_apart[1] = false;
}

static void fit_blocks(const device_traits *traits, const poly_problem *problem, bool is_product,
                       poly_recipe *recipe) {
  if (traits->gpu_shape && is_product)
    set_operands_apart(traits, problem, recipe);
  unsigned signals = is_product ? fused_product_signals(recipe, problem) : 1;
  unsigned log_local_words = log2_down(traits->local_bytes / (recipe->word_bits / 8));
  recipe->one_kernel = signals * fused_signal_bytes(recipe) <= traits->local_bytes;
  recipe->log_block =
      recipe->one_kernel ? recipe->log_size : MIN(recipe->log_size, MIN(log_local_words, MAX_LOG_BLOCK));
}

static double cost_of(const rmk_engine *engine, const poly_recipe *recipe) {
  const arithmetic *kind = recipe->arithmetic;
  double stage = has_lane_stages(recipe) ? kind->vector_cost : kind->scalar_cost;
  if (kind->uses_doubles && engine->traits.has_slow_doubles)
    stage *= GPU_DOUBLES_COST;
  double width = recipe->word_bits / 64.0;
  double memory = (recipe->one_kernel ? ONE_KERNEL_MEMORY_COST : STAGED_MEMORY_COST) * width;
  double per_word = stage * (recipe->log_size - skipped_stages(recipe)) + memory;
  double pointwise = arithmetic_is_fft(kind) ? 2.0 * recipe->limbs[0] * recipe->limbs[1]
                                             : 2 * stage * (recipe->out_limbs << skipped_stages(recipe));
  return ((recipe->limbs[0] + recipe->limbs[1] + recipe->out_limbs) * per_word + pointwise) *
         (1U << recipe->log_size);
}

static unsigned log_leaf_of(const device_traits *traits, const poly_recipe *recipe) {
  unsigned whole = log_block_points(recipe);
  if (!has_lane_stages(recipe))
    return skipped_stages(recipe);
  if (traits->lanes == LANES_OF_512_BITS && recipe->word_bits < 64 && whole == 4)
    return whole; // the 32 registers of AVX-512 hold all 16 points of the block
  return MIN(arithmetic_is_fft(recipe->arithmetic) ? recipe->log_radix : LOG_RADIX_8, whole);
}

// Eight points of 64-bit words would take a GPU's work-item over 128 registers.
static bool allows_radix_8(const device_traits *traits, const poly_recipe *recipe) {
  return !traits->gpu_shape || recipe->word_bits < 64;
}

// Eight points in doubles crowd a CPU's registers, so it is better off with more passes while those are
// cheap.
static bool prefers_radix_4(const device_traits *traits, const poly_recipe *recipe) {
  bool is_fft = arithmetic_is_fft(recipe->arithmetic);
  if (!allows_radix_8(traits, recipe))
    return true;
  if (traits->lanes == LANES_OF_512_BITS)
    return is_fft && (recipe->limbs[0] + recipe->limbs[1]) * fused_signal_bytes(recipe) <= FIRST_LEVEL_CACHE;
  return traits->lanes == LANES_OF_256_BITS && recipe->one_kernel && recipe->arithmetic->uses_doubles;
}

static void add_radix(const device_traits *traits, poly_recipe recipe, unsigned log_radix,
                      recipe_list *list) {
  recipe.log_radix = log_radix;
  recipe.log_leaf = log_leaf_of(traits, &recipe);
  recipe_add(list, &recipe);
}

static void add_radices(const rmk_engine *engine, poly_recipe recipe, recipe_list *list) {
  const device_traits *traits = &engine->traits;
  bool prefers_4 = prefers_radix_4(traits, &recipe);
  recipe.cost = cost_of(engine, &recipe);
  add_radix(traits, recipe, prefers_4 ? LOG_RADIX_4 : LOG_RADIX_8, list);
  if (!allows_radix_8(traits, &recipe))
    return;
  recipe.cost *= OTHER_RADIX_PENALTY;
  add_radix(traits, recipe, prefers_4 ? LOG_RADIX_8 : LOG_RADIX_4, list);
}

// Takes the modulus as the transform's prime, and stops early if its roots run out. An NTT form fixes
// where it stops. See docs/exactness.md, "Other moduli".
static bool take_modulus(poly_recipe *recipe, const poly_problem *problem) {
  const arithmetic *kind = recipe->arithmetic;
  unsigned bits = bit_length(problem->modulus);
  unsigned most = kind->log_unit_words ? 0 : MAX_SKIPPED_STAGES;
  if (!problem->has_modulus || bits < kind->min_prime_bits || bits > kind->prime_bits)
    return false;
  if (problem->root)
    return true;
  // A residue's coefficients end up in as many whole vectors.
  most = MIN(most, recipe->log_size - log2_down(recipe->lanes));
  for (unsigned skipped = 0; skipped <= most; skipped++)
    if (has_negacyclic_roots(problem->modulus, recipe->log_size - kind->log_unit_words - skipped)) {
      recipe->log_degree = kind->log_unit_words + skipped;
      return true;
    }
  return false;
}

static bool has_auxiliary_primes(const arithmetic *kind, const poly_problem *problem) {
  bool wraps_in_a_word = problem->has_modulus && is_power_of_two(problem->modulus) &&
                         bit_length(problem->modulus - 1) <= kind->word_bits;
  return !problem->root && kind->auxiliary_bits && (kind->word_bits == 64 || wraps_in_a_word);
}

static bool choose_signals(poly_recipe *recipe, const poly_problem *problem) {
  const arithmetic *kind = recipe->arithmetic;
  if (arithmetic_is_fft(kind))
    return !problem->root && choose_limbs(recipe, problem);
  recipe->log_degree = kind->log_unit_words;
  recipe->direct = take_modulus(recipe, problem);
  if (!recipe->direct)
    return has_auxiliary_primes(kind, problem) && choose_primes(recipe, problem, kind->auxiliary_bits);
  recipe->primes[0] = problem->modulus;
  recipe->limbs[0] = recipe->limbs[1] = recipe->out_limbs = 1;
  return true;
}

static void propose_arithmetic(const rmk_engine *engine, const poly_problem *problem, bool is_product,
                               poly_recipe recipe, recipe_list *list) {
  unsigned min_log_size = engine->traits.lanes == LANES_OF_512_BITS ? MIN_LOG_SIZE_OF_512_BITS : MIN_LOG_SIZE;
  if (problem->root)
    min_log_size = 0; // an NTT form cannot be padded
  recipe_fit_ring(&recipe, problem, problem->root ? problem->ring : RMK_NEGACYCLIC, min_log_size);
  if (!choose_signals(&recipe, problem))
    return;
  fit_blocks(&engine->traits, problem, is_product, &recipe);
  if (!recipe.arithmetic->schedule || recipe.arithmetic->schedule(&recipe, problem))
    add_radices(engine, recipe, list);
}

static bool can_serve(const rmk_engine *engine, const arithmetic *kind, const poly_problem *problem) {
  if (kind->uses_doubles && !engine->info.has_doubles)
    return false;
  if (kind->needs_512_bits && engine->traits.lanes != LANES_OF_512_BITS)
    return false;
  if (problem->root && kind->log_unit_words != problem->log_degree)
    return false; // it would stop at another stage than the NTT form does
  return !problem->is_of_ciphertexts || kind->word_bits == 64;
}

void fused_propose(const rmk_engine *engine, const poly_problem *problem, bool is_product,
                   recipe_list *list) {
  for (const arithmetic *kind = arithmetics; kind < arithmetics + arithmetic_count; kind++) {
    if (!can_serve(engine, kind, problem))
      continue;
    poly_recipe recipe = {.name = RMK_METHOD_FUSED, .arithmetic = kind, .word_bits = kind->word_bits};
    unsigned scalar = 1U << kind->log_unit_words, vector = device_lanes(&engine->traits, kind->word_bits);
    // A leaf takes vectors in pairs, and an NTT form cannot be padded to fill them.
    bool has_vectors = vector > scalar && (!problem->root || problem->lengths[0] >= (size_t)2 * vector);
    recipe.lanes = vector;
    if (has_vectors)
      propose_arithmetic(engine, problem, is_product, recipe, list);
    recipe.lanes = scalar;
    if (!has_vectors || kind->offers_scalars)
      propose_arithmetic(engine, problem, is_product, recipe, list);
  }
}

// With one butterfly for each work-item, the passes become straight code. In the widest arithmetics that
// takes over 128 registers.
static size_t butterflies_for_each(const arithmetic *kind) {
  return arithmetic_is_fft(kind) || kind->prime_bits == 64 ? 2 : 1;
}

static size_t team_size(const kernel_set *set) {
  const device_traits *traits = &set->engine->traits;
  if (!traits->gpu_shape)
    return 1;
  size_t butterflies = (size_t)1 << log_block_points(&set->recipe) >> set->recipe.log_radix;
  size_t items = MAX(butterflies / butterflies_for_each(set->recipe.arithmetic), 1);
  return MIN(items, traits->group_size);
}

static void define_schedule(program *kernels, const poly_recipe *recipe, const poly_problem *problem,
                            bool is_compiled) {
  program_define(kernels, "HEADROOM", recipe->schedule.headroom);
  program_define(kernels, "REDUCED_FACTORS", is_compiled ? recipe->schedule.factors : 0);
  program_define(kernels, "REDUCED_SUMS", is_compiled && recipe->schedule.sums);
  if (!is_compiled)
    return;
  program_define(kernels, "FORWARD_REDUCES", recipe->schedule.forward);
  program_define(kernels, "INVERSE_REDUCES", problem->out_in_ntt_form ? 0 : recipe->schedule.inverse);
}

void fused_define(kernel_set *set, const char *file, fused_user user) {
  const poly_recipe *recipe = &set->recipe;
  const poly_problem *problem = &set->problem;
  program *kernels = &set->kernels;
  if (user == FOR_POINTS) { // which makes no transform, and so serves nearly every length
    size_t vectors = MIN(problem->lengths[0] / recipe->lanes, SUMMED_VECTORS);
    kernel_set_define_exact(set, file, /*padded=*/false,
                            set->engine->traits.gpu_shape ? 1 : (unsigned)vectors);
    define_schedule(kernels, recipe, problem, /*is_compiled=*/false);
    return;
  }
  bool padded = MIN(problem->lengths[0], problem->lengths[1]) < (size_t)1 << recipe->log_size;
  unsigned max_vectors = 1U << MAX(recipe->log_radix, recipe->log_leaf);
  kernel_set_define_exact(set, file, padded, max_vectors);
  program_define(kernels, "LOG_SIZE", recipe->log_size);
  program_define(kernels, "LOG_BLOCK", recipe->log_block);
  program_define(kernels, "LOG_RADIX", recipe->log_radix);
  program_define(kernels, "LOG_LEAF", recipe->log_leaf);
  program_define(kernels, "SKIPPED_STAGES", skipped_stages(recipe));
  kernels->group = team_size(set);
  program_define(kernels, "TABLES", user == FOR_PRODUCTS ? twiddle_table_count(recipe) : 1);
  define_schedule(kernels, recipe, problem, user == FOR_PRODUCTS || !recipe->arithmetic->reads_schedule);
}

rmk_status fused_prepare(kernel_set *set, const char *file) {
  fused_define(set, file, FOR_PRODUCTS);
  program_define(&set->kernels, "SEVERAL_TERMS", set->problem.terms > 1);
  program_define(&set->kernels, "OUT_NTT", set->problem.out_in_ntt_form);
  return twiddles_acquire_trees(set->engine, &set->recipe, &set->problem, &set->table);
}

grid fused_groups(const kernel_set *set, size_t count) {
  return grid_of_groups((size_t)1 << (set->recipe.log_size - set->recipe.log_block), count, 1);
}

grid fused_spread_rows(const kernel_set *set, program *kernels, unsigned signals, size_t count) {
  grid shape = kernel_set_spread_rows(set, kernels, signals * fused_signal_bytes(&set->recipe), count);
  shape.items[0] = fused_groups(set, count).items[0];
  return shape;
}

unsigned fused_outer_pass_count(const poly_recipe *recipe) {
  return (unsigned)divide_up(recipe->log_size - recipe->log_block, recipe->log_radix);
}

// The top pass takes the stages that whole passes leave over.
outer_pass fused_outer_pass(const poly_recipe *recipe, unsigned step, bool inverse) {
  unsigned stages = recipe->log_size - recipe->log_block;
  unsigned passes_below = inverse ? step : fused_outer_pass_count(recipe) - 1 - step;
  unsigned end = stages - passes_below * recipe->log_radix, pass_stages = MIN(end, recipe->log_radix);
  return (outer_pass){.stage = end - pass_stages,
                      .items = (size_t)1 << (log_block_points(recipe) + stages - pass_stages)};
}
