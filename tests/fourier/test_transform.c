// rmk_fft() against FFTW. With RINGMARK_EVERY_LENGTH set it tries every length to 200; each costs a
// compilation.
#include "base/array.h"
#include "device/fft/fft.h"
#include "support/trial.h"
#include <complex.h>
#include <fftw3.h>
#include <math.h>
#include <stdlib.h>

static double complex value_at(const rmk_array *array, size_t i) {
  switch (array->type) {
  case RMK_INT16:
    return ((const int16_t *)array->data)[i];
  case RMK_FLOAT32:
    return ((const float *)array->data)[i];
  case RMK_FLOAT64:
    return ((const double *)array->data)[i];
  case RMK_COMPLEX64:
    return ((const float complex *)array->data)[i];
  default:
    return ((const double complex *)array->data)[i];
  }
}

static rmk_array random_array(rmk_array shape) {
  size_t size = rmk_array_size(&shape);
  shape.data = must_allocate(size);
  for (size_t i = 0; shape.type == RMK_INT16 && i < size / sizeof(int16_t); i++)
    ((int16_t *)shape.data)[i] = (int16_t)random_word();
  for (size_t i = 0; type_is_single(shape.type) && i < size / sizeof(float); i++)
    ((float *)shape.data)[i] = (float)random_unit() - 0.5F;
  for (size_t i = 0; shape.type != RMK_INT16 && !type_is_single(shape.type) && i < size / sizeof(double); i++)
    ((double *)shape.data)[i] = random_unit() - 0.5;
  return shape;
}

static double hann(size_t i, size_t length) { return pow(sin(PI * (double)i / (double)length), 2); }

static double complex *expected_of(const rmk_fft_options *options, const rmk_array *in, size_t height,
                                   size_t count) {
  size_t width = array_length(in), each = width * height;
  double complex *values = must_allocate(count * sizeof *values);
  int lengths[] = {(int)height, (int)width};
  fftw_plan plan =
      fftw_plan_many_dft(2, lengths, (int)(count / each), values, NULL, 1, (int)each, values, NULL, 1,
                         (int)each, options->inverse ? FFTW_BACKWARD : FFTW_FORWARD, FFTW_ESTIMATE);
  for (size_t i = 0; i < count; i++)
    values[i] = value_at(in, i) / (double)(options->inverse ? each : 1) *
                (options->hann ? hann(i % width, width) : 1);
  fftw_execute(plan);
  fftw_destroy_plan(plan);
  return values;
}

static void try_transform(const char *profile, rmk_fft_options options, rmk_array in, rmk_type out_type) {
  options.struct_size = sizeof options;
  in = random_array(in);
  size_t count = rmk_array_size(&in) / rmk_type_size(in.type), width = array_length(&in);
  size_t height = options.dims == 2 ? in.shape[in.rank - 2] : 1;
  double complex *expected = expected_of(&options, &in, height, count);
  rmk_array out = in;
  out.type = out_type;
  out.data = out_type == in.type ? in.data : must_allocate(rmk_array_size(&out));
  assert_ok(rmk_fft(engine_for(profile), &options, &in, &out));
  double error = 0, power = 0;
  for (size_t i = 0; i < count; i++) {
    size_t x = (i + options.centred * (width / 2)) % width,
           y = (i / width + options.centred * (height / 2)) % height;
    double complex got = value_at(&out, i - i % (width * height) + y * width + x);
    error += pow(cabs(got - (type_is_complex(out_type) ? expected[i] : cabs(expected[i]))), 2);
    power += pow(cabs(expected[i]), 2);
  }
  if (!(sqrt(error / power) < (type_is_single(out_type) ? 1e-5 : 1e-13)))
    fail_msg("%s %s has a relative error of %g", type_name(out_type), array_shape_text(&in).text,
             sqrt(error / power));
  free(expected);
  free(out.data == in.data ? NULL : out.data);
  free(in.data);
}

static void try_length(size_t length, rmk_type type) {
  for (int inverse = 0; inverse < 2; inverse++)
    try_transform("", (rmk_fft_options){.inverse = inverse}, SHAPE(type, length < 1000 ? 3 : 1, length),
                  type);
}

TEST(short_lengths) {
  bool every = getenv("RINGMARK_EVERY_LENGTH") != NULL;
  for (size_t length = 1; length <= 200; length++)
    if (every || length <= 2 || length == 105 || length == 143 || (length > 128 && !fft_supports(length))) {
      try_length(length, RMK_COMPLEX64);
      try_length(length, RMK_COMPLEX128);
    }
}

TEST(a_large_prime) {
  try_length(100003, RMK_COMPLEX64);
  try_length(100003, RMK_COMPLEX128);
}

TEST(long_mixed_radices) {
  static const size_t lengths[] = {6000, 15625, 19683, 44100, 48000, 100000, 1000000, 4194304};
  for (size_t i = 0; i < (getenv("RINGMARK_EVERY_LENGTH") ? COUNT_OF(lengths) : 1); i++) {
    try_length(lengths[i], RMK_COMPLEX128);
    try_length(lengths[i], RMK_COMPLEX64);
  }
}

TEST(planes_of_real_numbers) {
  try_transform("", (rmk_fft_options){.dims = 2}, SHAPE(RMK_INT16, 2, 131, 105), RMK_COMPLEX128);
  try_transform("gpu,no-doubles,memory=1M", (rmk_fft_options){.dims = 2, .inverse = true},
                SHAPE(RMK_FLOAT32, 5, 105, 131), RMK_COMPLEX64);
}

TEST(centred_magnitudes_under_a_window) {
  try_transform("", (rmk_fft_options){.dims = 2, .centred = true}, SHAPE(RMK_FLOAT32, 143, 2), RMK_FLOAT32);
  try_transform("", (rmk_fft_options){.hann = true}, SHAPE(RMK_FLOAT32, 7, 131), RMK_FLOAT32);
}

TEST(refusals) {
  double data[8] = {0};
  rmk_array real = {RMK_FLOAT64, RMK_HOST, data, 1, {4}}, wide = {RMK_COMPLEX128, RMK_HOST, data, 1, {4}};
  assert_fails(rmk_fft(engine_for(""), NULL, &real, &wide), RMK_ERROR_ARGUMENT, "overlaps");
  assert_fails(rmk_fft(engine_for("no-doubles"), NULL, &wide, &wide), RMK_ERROR_UNSUPPORTED, "no doubles");
  wide.shape[0] = (size_t)1 << 40;
  assert_fails(rmk_fft(engine_for(""), NULL, &wide, &wide), RMK_ERROR_ARGUMENT, "points");
}

RUN_TESTS(CASE(short_lengths), CASE(a_large_prime), CASE(long_mixed_radices), CASE(planes_of_real_numbers),
          CASE(centred_magnitudes_under_a_window), CASE(refusals))
