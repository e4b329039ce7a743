// The methods twist, double, fold and fft, which differ only in how they pack a polynomial for clFFT.
// Their transforms have power-of-two lengths, the only ones that the error bound covers: see
// docs/exactness.md, "The FFT in doubles".
#include "device/fft/fft.h"
#include "poly/math/bounds.h"
#include "poly/math/twiddles.h"
#include "poly/methods/arithmetic/table.h"
#include "poly/methods/methods.h"
#include <string.h>

#define MIN_LOG_SIZE 6   // so that short polynomials share one clFFT plan
#define POINT_COST 400.0 // a rough count of operations for each point of each signal

static const struct {
  unsigned packing;
  size_t half_points; // complex points for every two coefficients
} packings[] = {
    [RMK_METHOD_TWIST] = {PACK_TWISTED, 1},
    [RMK_METHOD_DOUBLE] = {PACK_DOUBLED, 4},
    [RMK_METHOD_FOLD] = {PACK_FOLDED, 4},
    [RMK_METHOD_FFT] = {PACK_STRAIGHT, 2},
};

static size_t points_of(const poly_recipe *recipe) {
  return packings[recipe->name].half_points << (recipe->log_size - 1);
}

static rmk_status propose(const rmk_engine *engine, const poly_problem *problem, rmk_method name,
                          recipe_list *list) {
  if (!engine->info.has_doubles)
    return FAIL(RMK_ERROR_UNSUPPORTED, "it needs doubles, which %s lacks", engine->info.name);
  if (strcmp(fft_version().text, BOUNDED_CLFFT) != 0)
    return FAIL(RMK_ERROR_UNSUPPORTED,
                "its error bound is proven for clFFT " BOUNDED_CLFFT ", but this is %s", fft_version().text);
  poly_recipe recipe = {.method = &method_clfft,
                        .name = name,
                        .arithmetic = &arithmetics[FFT_ARITHMETIC],
                        .word_bits = 64,
                        .lanes = 1};
  recipe_fit_ring(&recipe, problem, name == RMK_METHOD_FFT ? RMK_CYCLIC : RMK_NEGACYCLIC, MIN_LOG_SIZE);
  if (!choose_limbs(&recipe, problem))
    return FAIL(RMK_ERROR_UNSUPPORTED, "even with %d limbs its rounding error could reach 1/2", MAX_LIMBS);
  recipe.cost =
      POINT_COST * (recipe.limbs[0] + recipe.limbs[1] + recipe.out_limbs) * (double)points_of(&recipe);
  recipe_add(list, &recipe);
  return RMK_OK;
}

static rmk_status build(multiplier *self) {
  self->points = self->signal_items[0] = self->signal_items[1] = points_of(&self->set.recipe);
  self->signal_items[SUMS] = self->set.problem.out_length;
  self->signal_bytes[0] = self->signal_bytes[1] = self->signal_bytes[SUMS] =
      self->points * 2 * sizeof(double);
  self->batches_transforms = true;
  kernel_set_define_exact(&self->set, "poly/methods/clfft.cl", /*padded=*/true, /*max_vectors=*/1);
  self->packing = packings[self->set.recipe.name].packing;
  if (self->set.recipe.name != RMK_METHOD_TWIST)
    return RMK_OK;
  return twiddles_acquire_twists(self->set.engine, 2 * self->points, &self->set.table);
}

rmk_status clfft_transform(multiplier *self, const buffer *signals, size_t count, bool inverse) {
  fft_shape shape = {
      .width = self->points, .height = 1, .doubles = self->set.recipe.word_bits == 64, .needs_clfft = true};
  if (inverse)
    return fft_inverse(self->set.engine, shape, signals, count);
  return fft_forward(self->set.engine, shape, signals, count);
}

const method method_clfft = {.propose = propose, .build = build, .transform = clfft_transform};
