// Complex transforms, in the quickest way that the driver gets right.
#ifndef DEVICE_FFT_FFT_H
#define DEVICE_FFT_FFT_H

#include "device/fft/plans.h"

// Each batch size needs a plan of its own, so a batch is rounded up to this many transforms. Its buffer
// must have room for them all; the surplus is overwritten.
size_t fft_batch(size_t count);

// Transform `count` arrays of interleaved complex numbers in place. Neither direction scales.
rmk_status fft_forward(rmk_engine *engine, fft_shape shape, const buffer *data, size_t count);
rmk_status fft_inverse(rmk_engine *engine, fft_shape shape, const buffer *data, size_t count);

// Transforms rows from one place to another with no copy between, if the device has a way; `is_done` says
// whether it had. Unlike fft_inverse(), an inverse here divides by the length.
rmk_status fft_try_rows(rmk_engine *engine, const fft_request *request, fft_place from, fft_place to,
                        bool *is_done);

// Releases the plans and tables that transforms have left on the engine.
void fft_release_all(rmk_engine *engine);

#endif
