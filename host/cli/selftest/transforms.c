// The self-test's Fourier transforms, against their defining sums; and the two filters that are made of them.
#include "cli/selftest/selftest.h"
#include <complex.h>
#include <math.h>

#define POINTS ((size_t)1 << 18) // in a batch
// Of a transform's error, relative to the usual size of its points.
#define DOUBLE_TOLERANCE 1e-13
#define SINGLE_TOLERANCE 1e-5

typedef struct {
  size_t height, width;
  rmk_type type;
  bool inverse;
} transform_settings;

static double complex point_at(const rmk_array *array, size_t at) {
  return array->type == RMK_COMPLEX128 ? ((const double complex *)array->data)[at]
                                       : (double complex)((const float complex *)array->data)[at];
}

static double complex defining_sum(const transform_settings *job, const rmk_array *in, size_t at) {
  size_t each = job->height * job->width, u = at % job->width, v = at % each / job->width;
  double complex sum = 0;
  for (size_t j = 0; j < each; j++) {
    double turns = (double)(j % job->width * u % job->width) / (double)job->width +
                   (double)(j / job->width * v % job->height) / (double)job->height;
    sum += point_at(in, at - at % each + j) * cexp((job->inverse ? 2 : -2) * PI * I * turns);
  }
  return job->inverse ? sum / (double)each : sum;
}

static rmk_status transform(selftest *test, const void *settings) {
  const transform_settings *job = settings;
  size_t each = job->height * job->width, count = POINTS / each * each;
  bool doubles = job->type == RMK_COMPLEX128;
  rmk_array in = {.type = job->type, .rank = 3, .shape = {count / each, job->height, job->width}}, out = in;
  RMK_TRY(selftest_allocate(test, &in));
  RMK_TRY(selftest_allocate(test, &out));
  for (size_t part = 0; part < 2 * count; part++) {
    double value = (double)selftest_random(test) * 0x1p-63 - 1; // in [-1, 1]
    if (doubles)
      ((double *)in.data)[part] = value;
    else
      ((float *)in.data)[part] = (float)value;
  }
  rmk_fft_options options = {
      .struct_size = sizeof options, .dims = job->height > 1 ? 2 : 1, .inverse = job->inverse};
  SELFTEST_TIME(test, rmk_fft(test->engine, &options, &in, &out));
  double usual_size = pow((double)each, job->inverse ? -0.5 : 0.5);
  for (size_t i = 0; i < SELFTEST_SAMPLES; i++) {
    size_t at = selftest_sample(test, i, count);
    double error = cabs(point_at(&out, at) - defining_sum(job, &in, at)) / usual_size;
    RMK_TRY(selftest_expect(error < (doubles ? DOUBLE_TOLERANCE : SINGLE_TOLERANCE), "point", at));
  }
  return RMK_OK;
}

// A sine of so many cycles a sample.
static float tone(double cycles, size_t at) { return (float)sin(2 * PI * cycles * (double)at); }

// Of a low tone and a high one, a low-pass filter leaves the first, delayed.
static rmk_status filter(selftest *test, const void *unused) {
  (void)unused;
  rmk_array signal = {.type = RMK_FLOAT32, .rank = 1, .shape = {POINTS}};
  RMK_TRY(selftest_allocate(test, &signal));
  float *samples = signal.data;
  for (size_t at = 0; at < POINTS; at++)
    samples[at] = tone(0.01, at) + tone(0.3, at);
  rmk_filter_options options = {sizeof options, .sample_rate = 1, .lowpass = 0.1};
  SELFTEST_TIME(test, rmk_filter_create(test->engine, &options, &test->filter));
  SELFTEST_TIME(test, rmk_filter_run(test->filter, samples, samples, POINTS));
  for (size_t delay = rmk_filter_delay(test->filter), at = 2 * delay; at < POINTS; at++)
    RMK_TRY(selftest_expect(fabsf(samples[at] - tone(0.01, at - delay)) < 1e-3F, "sample", at));
  return RMK_OK;
}

// Of a strong wave and a faint one, the strongest frequency is the first.
static rmk_status keep_strongest(selftest *test, const void *unused) {
  (void)unused;
  enum { HEIGHT = 80, WIDTH = 96 };
  rmk_array picture = {.type = RMK_FLOAT32, .rank = 2, .shape = {HEIGHT, WIDTH}};
  RMK_TRY(selftest_allocate(test, &picture));
  float *samples = picture.data;
  for (size_t at = 0; at < HEIGHT * WIDTH; at++)
    samples[at] = tone(5.0 / WIDTH, at) + tone(7.0 / HEIGHT, at / WIDTH) / 4;
  SELFTEST_TIME(test, rmk_keep_strongest(test->engine, &picture, 1, &picture));
  for (size_t at = 0; at < HEIGHT * WIDTH; at++)
    RMK_TRY(selftest_expect(fabsf(samples[at] - tone(5.0 / WIDTH, at)) < 1e-4F, "sample", at));
  return RMK_OK;
}

const selftest_job selftest_transforms[] = {
    {"fft 96x80 floats", transform, &(transform_settings){80, 96, .type = RMK_COMPLEX64}},
    {"fft 251 floats, inverse", transform, &(transform_settings){1, 251, RMK_COMPLEX64, .inverse = true}},
    {"fft 1024 doubles", transform, &(transform_settings){1, 1024, .type = RMK_COMPLEX128}},
    {"filter, low-pass", filter, NULL},
    {"filter, strongest frequency", keep_strongest, NULL},
    {0},
};
