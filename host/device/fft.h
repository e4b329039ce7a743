// Complex transforms by clFFT. Nothing else includes its header.
#ifndef DEVICE_FFT_H
#define DEVICE_FFT_H

#include "device/buffer.h"

typedef struct {
  size_t width, height; // a height of 1 gives transforms in one dimension
  bool doubles;
} fft_shape;

// Whether clFFT has a plan for this length.
bool fft_supports(size_t length);

// The version of the clFFT in use. The text lives until the end of the calling statement.
typedef struct {
  char text[40];
} fft_version_text;
fft_version_text fft_version(void);

// Each batch size needs a plan of its own, so a batch is rounded up to this many transforms. Its buffer
// must have room for them all; the surplus is overwritten.
size_t fft_batch(size_t count);

// Transform `count` arrays of interleaved complex numbers in place. Neither direction scales.
rmk_status fft_forward(rmk_engine *engine, fft_shape shape, const buffer *data, size_t count);
rmk_status fft_inverse(rmk_engine *engine, fft_shape shape, const buffer *data, size_t count);

void fft_release_all(rmk_engine *engine);

#endif
