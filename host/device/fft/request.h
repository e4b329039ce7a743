// What every way of running Fourier transforms is asked to do.
#ifndef DEVICE_FFT_REQUEST_H
#define DEVICE_FFT_REQUEST_H

#include "device/buffer.h"

typedef struct {
  size_t width, height; // a height of 1 gives transforms in one dimension
  bool doubles;
  bool needs_clfft; // rules out our own kernel, as when an error bound is proven only for clFFT
} fft_shape;

// A batch of `count` transforms, whose arrays lie one after another.
typedef struct {
  fft_shape shape;
  size_t count;
  bool inverse;
} fft_request;

// A place in a buffer, counted in complex numbers.
typedef struct {
  cl_mem memory;
  size_t first;
} fft_place;

static inline size_t fft_point_bytes(fft_shape shape) {
  return shape.doubles ? sizeof(cl_double2) : sizeof(cl_float2);
}
static inline size_t fft_points(const fft_request *request) {
  return request->shape.width * request->shape.height * request->count;
}

#endif
