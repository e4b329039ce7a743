// clFFT's plans. Only plans.c includes clFFT's header.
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

// Transforms in place, by a plan for exactly this request, which is baked on first use. With `by_callback` it
// stores its results through a callback; split.c says why.
rmk_status fft_plan_run(rmk_engine *engine, const fft_request *request, bool by_callback, cl_mem data);

void fft_plans_release(rmk_engine *engine);

#endif
