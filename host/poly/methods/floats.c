// Approximate products of floating-point operands: the method fft, with no limbs and no rounding.
#include "base/array.h"
#include "poly/methods/methods.h"

#define MIN_LOG_SIZE 4    // so that short polynomials share one clFFT plan
#define POINT_COST 1200.0 // a rough count of operations for each point, over three transforms

static int parts_of(rmk_type type) { return type_is_complex(type) ? 2 : 1; }

static rmk_status propose(const rmk_engine *engine, const poly_problem *problem, rmk_method name,
                          recipe_list *list) {
  if (name != RMK_METHOD_FFT)
    return FAIL(RMK_ERROR_UNSUPPORTED, "it is for integers; floating-point operands take the method fft");
  poly_recipe recipe = {.method = &method_floats, .name = name, .limbs = {1, 1}, .out_limbs = 1};
  recipe.word_bits = type_is_single(problem->out_type) ? 32 : 64;
  if (recipe.word_bits == 64 && !engine->info.has_doubles)
    return FAIL(RMK_ERROR_UNSUPPORTED, "%s has no doubles; convert both operands to single precision",
                engine->info.name);
  recipe_fit_ring(&recipe, problem, RMK_CYCLIC, MIN_LOG_SIZE);
  recipe.cost = POINT_COST * (double)((size_t)1 << recipe.log_size);
  recipe_add(list, &recipe);
  return RMK_OK;
}

static rmk_status build(multiplier *self) {
  const poly_problem *problem = &self->set.problem;
  self->points = self->signal_items[0] = self->signal_items[1] = (size_t)1 << self->set.recipe.log_size;
  self->signal_items[SUMS] = problem->out_length;
  size_t point_bytes = 2 * self->set.recipe.word_bits / 8;
  self->signal_bytes[0] = self->signal_bytes[1] = self->signal_bytes[SUMS] = self->points * point_bytes;
  self->batches_transforms = true;
  program *kernels = &self->set.kernels;
  kernels->file = "poly/methods/floats.cl";
  program_define_word(kernels, "REAL", type_kernel_name(problem->out_type));
  program_define_word(kernels, "A_TYPE", type_kernel_name(problem->types[0]));
  program_define_word(kernels, "B_TYPE", type_kernel_name(problem->types[1]));
  program_define(kernels, "A_PARTS", parts_of(problem->types[0]));
  program_define(kernels, "B_PARTS", parts_of(problem->types[1]));
  program_define(kernels, "OUT_PARTS", parts_of(problem->out_type));
  return RMK_OK;
}

const method method_floats = {.propose = propose, .build = build, .transform = clfft_transform};
