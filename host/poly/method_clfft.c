// The methods twist, double, fold and fft, which differ only in how they pack a polynomial for clFFT.
// Their transforms have power-of-two lengths, the only ones that the error bound covers.
#include "device/fft.h"
#include "poly/arithmetic/table.h"
#include "poly/bounds.h"
#include "poly/methods.h"
#include "poly/twiddles.h"
#include <string.h>

#define LEAST_LOG_SIZE 6 // so that short polynomials share one clFFT plan

static const struct {
  unsigned packing;
  size_t half_points; // complex points for every two coefficients
} packings[] = {
    [RMK_METHOD_TWIST] = {PACK_TWISTED, 1},
    [RMK_METHOD_DOUBLE] = {PACK_DOUBLED, 4},
    [RMK_METHOD_FOLD] = {PACK_FOLDED, 4},
    [RMK_METHOD_FFT] = {PACK_STRAIGHT, 2},
};

static size_t points_of(const recipe *way) { return packings[way->name].half_points << (way->log_size - 1); }

static rmk_status propose(const rmk_engine *engine, const problem *task, rmk_method name, recipe_list *list) {
  if (!engine->info.has_doubles)
    return FAIL(RMK_ERROR_UNSUPPORTED, "it needs doubles, which %s lacks", engine->info.name);
  if (strcmp(fft_version().text, BOUNDED_CLFFT) != 0)
    return FAIL(RMK_ERROR_UNSUPPORTED,
                "its error bound is proven for clFFT " BOUNDED_CLFFT ", but this is %s", fft_version().text);
  recipe way = {
      .method = &method_clfft, .name = name, .arithmetic = &arithmetics[0], .word_bits = 64, .lanes = 1};
  recipe_fit_ring(&way, task, name == RMK_METHOD_FFT ? RMK_CYCLIC : RMK_NEGACYCLIC, LEAST_LOG_SIZE);
  if (!choose_limbs(&way, task))
    return FAIL(RMK_ERROR_UNSUPPORTED, "even with %d limbs its rounding error could reach 1/2", MAX_LIMBS);
  way.cost = 400.0 * (way.limbs[0] + way.limbs[1] + way.channels) * (double)points_of(&way);
  recipe_add(list, &way);
  return RMK_OK;
}

static rmk_status build(multiplier *self) {
  self->points = self->plane_items[0] = self->plane_items[1] = points_of(&self->set.way);
  self->plane_items[SUMS] = self->set.task.out_length;
  self->plane_bytes[0] = self->plane_bytes[1] = self->plane_bytes[SUMS] = self->points * 2 * sizeof(double);
  self->batches_transforms = true;
  kernel_set_define_exact(&self->set, "poly/clfft.cl", true, 1);
  self->packing = packings[self->set.way.name].packing;
  return self->set.way.name == RMK_METHOD_TWIST
             ? twiddles_acquire_twists(self->set.engine, 2 * self->points, &self->set.table)
             : RMK_OK;
}

rmk_status clfft_transform(multiplier *self, const buffer *planes, size_t count, bool inverse) {
  fft_shape shape = {self->points, 1, self->set.way.word_bits == 64};
  return (inverse ? fft_inverse : fft_forward)(self->set.engine, shape, planes, count);
}

const method method_clfft = {.propose = propose, .build = build, .transform = clfft_transform};
