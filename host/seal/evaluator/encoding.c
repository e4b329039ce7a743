// A plaintext has the value of slot i at the power 3^i of a primitive 2N-th root of unity. At the inverse of
// that power, CKKS has the conjugate, and the other schemes have their second row. The host only puts the
// values in those places.
#include "seal/evaluator/encoding.h"

#include "base/modular.h"
#include "seal/evaluator/rotation.h"
#include <math.h>
#include <ringmark/fourier.h>
#include <stdlib.h>

#define COMPLEX_ROWS 4 // of N words, that 2N complex numbers take

static void place_residues(const slot *values, size_t length, uint64_t *points) {
  unsigned bits = log2_down(length);
  for (size_t i = 0, power = 1; i < length / 2; i++, power = power * SLOT_GENERATOR % (2 * length)) {
    points[reverse_bits(power / 2, bits)] = values[i].residue;
    points[reverse_bits((2 * length - power) / 2, bits)] = values[length / 2 + i].residue;
  }
}

static rmk_status encode_residues(rmk_seal_context *context, const slot *const *rows, size_t count,
                                  uint64_t *points, texts *plain) {
  size_t length = context->parameters.length;
  for (size_t row = 0; row < count; row++)
    place_residues(rows[row], length, points + row * length);
  plain->state = (text_state){.size = 1, .scale = 1, .correction = 1};
  RMK_TRY(polys_create(&context->pool, count, 1, 1, &plain->words));
  RMK_TRY(polys_upload(&context->pool, points, plain->words));
  return polys_from_ntt(context, context->plain, &plain->words);
}

// Each value is doubled, as taking real parts stands for its conjugate. Gives a bound on the coefficients.
static double place_numbers(const slot *values, size_t length, double scale, slot *points) {
  double factor = 2 * scale / (double)length, bound = 0;
  for (size_t i = 0, power = 1; i < length / 2; i++, power = power * SLOT_GENERATOR % (2 * length)) {
    points[power] = (slot){.number = {factor * values[i].number.real, factor * values[i].number.imaginary}};
    bound += hypot(points[power].number.real, points[power].number.imaginary);
  }
  return bound;
}

// The twisted FFT of N points is the first half of an FFT of 2N, whose even inputs are zero.
static rmk_status encode_numbers(rmk_seal_context *context, const slot *const *rows, size_t count,
                                 slot *points, texts *plain) {
  size_t length = context->parameters.length, level = plain->state.level;
  double scale = plain->state.scale;
  RMK_TRY(check_scale(&context->parameters, scale, level));
  for (size_t row = 0; row < count; row++)
    if (!(log2(place_numbers(rows[row], length, scale, points + row * 2 * length)) + 2 <=
          context->parameters.bits[level]))
      return FAIL(RMK_ERROR_RANGE,
                  "the values are too large for a scale of 2^%.1f and the %u bits of %zu primes", log2(scale),
                  context->parameters.bits[level], level);
  rmk_array placed = {RMK_COMPLEX128, RMK_HOST, points, 2, {count, 2 * length}};
  polys spectra;
  device_view real_parts;
  RMK_TRY(polys_create(&context->pool, count, 1, COMPLEX_ROWS, &spectra));
  RMK_TRY(rmk_fft(context->pool.engine, NULL, &placed, RESHAPED(spectra, placed)));
  polys_reshaped(spectra, placed, &real_parts);
  real_parts.array.type = RMK_FLOAT64;
  real_parts.array.shape[1] = length;
  rmk_array shape;
  RMK_TRY(
      rmk_round(context->ring, &real_parts.array, level, &(rmk_array){.place = RMK_SHAPE, .data = &shape}));
  RMK_TRY(polys_create(&context->pool, count, 1, level, &plain->words));
  shape.type = RMK_UINT64;
  RMK_TRY(rmk_round(context->ring, &real_parts.array, level, RESHAPED(plain->words, shape)));
  return texts_to_ntt(context, plain);
}

rmk_status encode(rmk_seal_context *context, const slot *const *rows, size_t count, size_t level,
                  double scale, texts *plain) {
  bool is_ckks = context->parameters.scheme == RMK_SEAL_CKKS;
  void *points =
      allocate(count * context->parameters.length, (is_ckks ? COMPLEX_ROWS : 1) * sizeof(uint64_t));
  if (!points)
    return RMK_ERROR_MEMORY;
  plain->state = (text_state){.size = 1, .level = level, .scale = scale, .correction = 1};
  rmk_status status = is_ckks ? encode_numbers(context, rows, count, points, plain)
                              : encode_residues(context, rows, count, points, plain);
  free(points);
  return status;
}
