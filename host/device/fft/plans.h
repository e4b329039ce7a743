// clFFT's plans. Nothing else includes its header.
#ifndef DEVICE_FFT_PLANS_H
#define DEVICE_FFT_PLANS_H

#include "device/buffer.h"

typedef struct {
  size_t width, height; // a height of 1 gives transforms in one dimension
  bool doubles;
  bool needs_clfft; // as a bound on the error does that was proven for it
} fft_shape;

// Whether clFFT has a plan for this length.
bool fft_supports(size_t length);

// The version of the clFFT in use. The text lives until the end of the calling statement.
typedef struct {
  char text[40];
} fft_version_text;
fft_version_text fft_version(void);

// A batch of transforms in place.
typedef struct {
  fft_shape shape;
  size_t count;
  bool inverse;
} fft_request;

static inline size_t fft_point_bytes(fft_shape shape) {
  return shape.doubles ? sizeof(cl_double2) : sizeof(cl_float2);
}
static inline size_t fft_points(const fft_request *request) {
  return request->shape.width * request->shape.height * request->count;
}

// Runs a plan for just that many transforms. With `by_callback` it stores its results through a callback.
rmk_status fft_plan_run(rmk_engine *engine, const fft_request *request, bool by_callback, cl_mem data);

void fft_release_all(rmk_engine *engine);

#endif
