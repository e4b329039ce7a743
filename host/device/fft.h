// Complex transforms by clFFT, in the first way that the driver gets right.
#ifndef DEVICE_FFT_H
#define DEVICE_FFT_H

#include "device/fft_plans.h"

// Each batch size needs a plan of its own, so a batch is rounded up to this many transforms. Its buffer
// must have room for them all; the surplus is overwritten.
size_t fft_batch(size_t count);

// Transform `count` arrays of interleaved complex numbers in place. Neither direction scales.
rmk_status fft_forward(rmk_engine *engine, fft_shape shape, const buffer *data, size_t count);
rmk_status fft_inverse(rmk_engine *engine, fft_shape shape, const buffer *data, size_t count);

#endif
