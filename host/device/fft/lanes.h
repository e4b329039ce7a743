// Our own transforms of powers of two, for CPUs. There they run several times as fast as clFFT's, and one
// kernel serves every size, where clFFT compiles several for each.
#ifndef DEVICE_FFT_LANES_H
#define DEVICE_FFT_LANES_H

#include "device/fft/request.h"

// Whether the device has vectors, and they can take this shape. The functions below require it.
bool fft_lanes_suit(const rmk_engine *engine, fft_shape shape);

rmk_status fft_lanes_run(rmk_engine *engine, const fft_request *request, cl_mem data);

// Transforms only the rows, from one place to another or the same, and scales them by a power of two.
rmk_status fft_lanes_run_rows(rmk_engine *engine, const fft_request *request, fft_place from, fft_place to,
                              double scale);

void fft_lanes_release(rmk_engine *engine);

#endif
