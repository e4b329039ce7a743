// Fourier transforms of any length, and two filters that are made of them.
#ifndef RINGMARK_FOURIER_H
#define RINGMARK_FOURIER_H

#include <ringmark/array.h>
#include <ringmark/engine.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct rmk_fft_options {
  size_t struct_size;
  unsigned dims; // how many of the last axes are transformed: 1 (default) or 2; the others are the batch
  bool inverse;  // as in NumPy, it is the inverse that divides by the length
  bool centred;  // moves frequency 0 to the middle of the result, as numpy.fft.fftshift does
  bool hann;     // first multiplies by a periodic Hann window
} rmk_fft_options;
#define RMK_FFT_OPTIONS_INIT                                                                                 \
  { .struct_size = sizeof(rmk_fft_options) }

// `in` has any type, and `out` its shape. The type of `out` sets the precision: a complex one gets the
// transform, and RMK_FLOAT32 or RMK_FLOAT64 its magnitudes. The two may be one array, but not overlap
// otherwise.
RMK_API rmk_status rmk_fft(rmk_engine *engine, const rmk_fft_options *options, const rmk_array *in,
                           const rmk_array *out);

// Rebuilds a real array of shape (height, width) or (height, width, channels) from its `count` strongest
// frequencies, in single precision. A frequency and its opposite count as one, and their power is summed over
// the channels. `out` has the type and shape of `in`; integers are rounded, and limited to their range.
RMK_API rmk_status rmk_keep_strongest(rmk_engine *engine, const rmk_array *in, size_t count,
                                      const rmk_array *out);

typedef struct rmk_filter rmk_filter;

// Within 5% of a cutoff the gain goes from 1 to below -80 dB. With both cutoffs, the band between them
// passes.
typedef struct rmk_filter_options {
  size_t struct_size;
  double sample_rate;       // in Hz, like the cutoffs
  double lowpass, highpass; // 0 for none
  size_t channels;          // default 1
} rmk_filter_options;
#define RMK_FILTER_OPTIONS_INIT                                                                              \
  { .struct_size = sizeof(rmk_filter_options) }

// A filter with linear phase, for one signal, which is silent before its first frame. It needs the sample
// rate, and at least one cutoff below half of that.
RMK_API rmk_status rmk_filter_create(rmk_engine *engine, const rmk_filter_options *options,
                                     rmk_filter **filter);
// The last rmk_filter_delay() frames are lost with it: to get them, first run as many frames of silence.
RMK_API void rmk_filter_destroy(rmk_filter *filter);

// Filters the next frames of a signal, whose channels are interleaved. `out` may be `in`. Long runs are the
// most efficient.
RMK_API rmk_status rmk_filter_run(rmk_filter *filter, const float *in, float *out, size_t frames);

// The frames by which the output lags, at every frequency.
RMK_API size_t rmk_filter_delay(const rmk_filter *filter);

#ifdef __cplusplus
}
#endif
#endif
