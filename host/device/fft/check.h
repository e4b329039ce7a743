// Whether the driver gets transforms right; see docs/drivers.md, "Checks before first use".
#ifndef DEVICE_FFT_CHECK_H
#define DEVICE_FFT_CHECK_H

#include "device/fft/request.h"

// A way of running transforms in place.
typedef struct {
  const char *name; // completes "wrong transforms ..."
  rmk_status (*run)(rmk_engine *engine, const fft_request *request, cl_mem data);
} fft_route;

// Tries a route on a known answer. The verdict serves batches of every size.
rmk_status fft_check(rmk_engine *engine, const fft_route *route, const fft_request *request, bool *passes);

// Whether the compiler converts a pointer with no cast, as clFFT's kernels ask it to. A strict one does not.
rmk_status fft_check_compiler(rmk_engine *engine, bool *converts);

#endif
