// Holds a way of running transforms against a known answer.
#ifndef DEVICE_FFT_CHECK_H
#define DEVICE_FFT_CHECK_H

#include "device/fft/request.h"

typedef struct {
  const char *name; // completes "wrong transforms ..."
  rmk_status (*run)(rmk_engine *engine, const fft_request *request, cl_mem data);
} fft_route;

// The verdict serves batches of every size.
rmk_status fft_check(rmk_engine *engine, const fft_route *route, const fft_request *request, bool *passes);

#endif
