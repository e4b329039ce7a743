// clFFT's plans. Nothing else includes its header.
#ifndef DEVICE_FFT_PLANS_H
#define DEVICE_FFT_PLANS_H

#include "device/fft/request.h"

// Whether clFFT has a plan for this length.
bool fft_supports(size_t length);

// The version of the clFFT in use. The text lives until the end of the calling statement.
typedef struct {
  char text[40];
} fft_version_text;
fft_version_text fft_version(void);

// Runs a plan for just that many transforms. With `by_callback` it stores its results through a callback.
rmk_status fft_plan_run(rmk_engine *engine, const fft_request *request, bool by_callback, cl_mem data);

void fft_plans_release(rmk_engine *engine);

#endif
