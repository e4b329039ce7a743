// A filter with linear phase: a sinc under Kaiser's window, applied by overlap-save. Blocks leave no seams,
// because the result is that of one long convolution.
#include "base/size_limits.h"
#include "device/fft/fft.h"
#include "device/program.h"
#include <math.h>
#include <ringmark/fourier.h>
#include <stdlib.h>

// <ringmark/fourier.h> promises a gain below -80 dB within 5% of a cutoff.
#define ATTENUATION 90.0 // in dB; Kaiser's formulas only estimate it, so it has a margin
#define TRANSITION 0.1   // the width of the band in which the gain falls, relative to the cutoff
#define NYQUIST 0.5      // cycles a sample
#define BESSEL_TERMS 40  // the series has converged in doubles by then, for arguments up to the window's beta
// A longer block needs fewer launches for a long signal, but wastes more on a short one.
#define MIN_FILTER_POINTS ((size_t)1 << 15)

static const program kernels = {.file = "fourier/filter.cl"};

struct rmk_filter {
  rmk_engine *engine;
  size_t channels;
  size_t delay;                   // in frames; there are 2 * delay + 1 taps
  size_t points;                  // of each transform, a power of two
  buffer response;                // the transform of the taps
  buffer history, block, signals; // see kernels/fourier/filter.cl
};

// The frames before a block that its results depend on.
static size_t overlap_of(const rmk_filter *filter) { return 2 * filter->delay; }

static fft_shape shape_of(const rmk_filter *filter) {
  return (fft_shape){.width = filter->points, .height = 1};
}

// Kaiser's empirical formulas: the window's parameter, and the taps less one that a transition band of
// `width` cycles a sample needs.
static double kaiser_beta(void) { return 0.1102 * (ATTENUATION - 8.7); }
static double kaiser_span(double width) { return (ATTENUATION - 7.95) / (2.285 * 2 * PI * width); }

static double bessel_i0(double x) {
  double sum = 1, term = 1;
  for (int k = 1; k < BESSEL_TERMS; k++) {
    term *= x * x / (4.0 * k * k);
    sum += term;
  }
  return sum;
}

// The ideal low-pass filter's tap, for a cutoff in cycles a sample.
static double sinc_tap(double cutoff, double offset) {
  return offset == 0 ? 2 * cutoff : sin(2 * PI * cutoff * offset) / (PI * offset);
}

// The band from `low` to `high` passes, in cycles a sample.
static rmk_status upload_response(rmk_filter *filter, double low, double high) {
  cl_float2 *taps;
  RMK_TRY(ALLOCATE(taps, filter->points));
  double beta = kaiser_beta(), peak = bessel_i0(beta), delay = (double)filter->delay;
  for (size_t i = 0; i <= 2 * filter->delay; i++) {
    double offset = (double)i - delay;
    double window = bessel_i0(beta * sqrt(1 - offset * offset / (delay * delay))) / peak;
    taps[i].s[0] = (float)((sinc_tap(high, offset) - sinc_tap(low, offset)) * window);
  }
  rmk_status status = buffer_upload(filter->engine, &filter->response, taps, filter->points * sizeof *taps);
  free(taps);
  RMK_TRY(status);
  return fft_forward(filter->engine, shape_of(filter), &filter->response, 1);
}

static rmk_status check_options(const rmk_filter_options *options) {
  double cutoffs[] = {options->lowpass, options->highpass};
  if (!(options->sample_rate > 0) || options->channels > MAX_AUDIO_CHANNELS)
    return FAIL(RMK_ERROR_ARGUMENT, "a filter needs a sample rate, and at most %d channels",
                MAX_AUDIO_CHANNELS);
  double min_cutoff = options->sample_rate / MAX_RATE_OVER_CUTOFF, half_rate = options->sample_rate / 2;
  for (size_t i = 0; i < COUNT_OF(cutoffs); i++)
    if (cutoffs[i] != 0 && !(cutoffs[i] >= min_cutoff && cutoffs[i] < half_rate))
      return FAIL(RMK_ERROR_ARGUMENT,
                  "the cutoff is %g Hz, but at this sample rate it must be from %.3g Hz to below %g Hz",
                  cutoffs[i], min_cutoff, half_rate);
  if (options->lowpass == 0 && options->highpass == 0)
    return FAIL(RMK_ERROR_ARGUMENT, "a filter needs a low-pass or a high-pass cutoff");
  if (options->lowpass > 0 && options->highpass >= options->lowpass)
    return FAIL(RMK_ERROR_ARGUMENT,
                "nothing lies above the high-pass cutoff of %g Hz and below the low-pass one of %g Hz",
                options->highpass, options->lowpass);
  return RMK_OK;
}

static rmk_status design(rmk_filter *filter, const rmk_filter_options *options) {
  double low = options->highpass / options->sample_rate;
  double high = options->lowpass > 0 ? options->lowpass / options->sample_rate : NYQUIST;
  double lowest_cutoff = low > 0 ? low : high;
  filter->channels = MAX(options->channels, 1);
  filter->delay = (size_t)ceil(kaiser_span(TRANSITION * lowest_cutoff) / 2);
  // At least half of each transform is then new frames.
  filter->points = MAX((size_t)1 << log2_up(2 * overlap_of(filter)), MIN_FILTER_POINTS);
  RMK_TRY(upload_response(filter, low, high));
  RMK_TRY(buffer_reserve(filter->engine, &filter->signals,
                         fft_batch(filter->channels) * filter->points * sizeof(cl_float2)));
  return buffer_fill(filter->engine, &filter->history, 0,
                     filter->channels * overlap_of(filter) * sizeof(float));
}

rmk_status rmk_filter_create(rmk_engine *engine, const rmk_filter_options *options, rmk_filter **filter) {
  if (!engine || !filter)
    return FAIL(RMK_ERROR_ARGUMENT, "engine or filter is NULL");
  *filter = NULL;
  rmk_filter_options ours;
  RMK_TRY(struct_import(&ours, sizeof ours, options));
  RMK_TRY(check_options(&ours));
  RMK_TRY(ALLOCATE(*filter, 1));
  (*filter)->engine = engine;
  rmk_status status = design(*filter, &ours);
  if (status != RMK_OK) {
    rmk_filter_destroy(*filter);
    *filter = NULL;
  }
  return status;
}

void rmk_filter_destroy(rmk_filter *filter) {
  if (!filter)
    return;
  buffer *buffers[] = {&filter->response, &filter->history, &filter->block, &filter->signals};
  for (size_t i = 0; i < COUNT_OF(buffers); i++)
    buffer_release(buffers[i]);
  free(filter);
}

size_t rmk_filter_delay(const rmk_filter *filter) { return filter ? filter->delay : 0; }

static rmk_status run_block(rmk_filter *filter, const float *in, float *out, cl_uint frames) {
  rmk_engine *engine = filter->engine;
  cl_uint overlap = (cl_uint)overlap_of(filter), points = (cl_uint)filter->points;
  size_t size = frames * filter->channels * sizeof *in;
  grid range = grid_of(engine, points, filter->channels, 1);
  cl_mem signals = filter->signals.memory, history = filter->history.memory;
  RMK_TRY(buffer_upload(engine, &filter->block, in, size));
  RMK_TRY(LAUNCH(engine, &kernels, "load_block", range, ARG(history), ARG(overlap), ARG(filter->block.memory),
                 ARG(frames), ARG(signals), ARG(points)));
  RMK_TRY(LAUNCH(engine, &kernels, "keep_history", grid_of(engine, overlap, filter->channels, 1),
                 ARG(signals), ARG(points), ARG(frames), ARG(history), ARG(overlap)));
  RMK_TRY(fft_forward(engine, shape_of(filter), &filter->signals, filter->channels));
  RMK_TRY(LAUNCH(engine, &kernels, "apply_response", range, ARG(signals), ARG(points),
                 ARG(filter->response.memory)));
  RMK_TRY(fft_inverse(engine, shape_of(filter), &filter->signals, filter->channels));
  RMK_TRY(LAUNCH(engine, &kernels, "store_block", range, ARG(signals), ARG(points), ARG(overlap),
                 ARG(filter->block.memory), ARG(frames)));
  return buffer_download(engine, &filter->block, 0, out, size);
}

rmk_status rmk_filter_run(rmk_filter *filter, const float *in, float *out, size_t frames) {
  if (!filter || (frames && (!in || !out)))
    return FAIL(RMK_ERROR_ARGUMENT, "filter, in or out is NULL");
  size_t step = filter->points - overlap_of(filter);
  for (size_t done = 0; done < frames; done += step)
    RMK_TRY(run_block(filter, in + done * filter->channels, out + done * filter->channels,
                      (cl_uint)MIN(step, frames - done)));
  return RMK_OK;
}
