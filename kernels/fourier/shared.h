// What the host and lines.cl both know. It is compiled as C and as OpenCL C.
#ifndef FOURIER_SHARED_H
#define FOURIER_SHARED_H

#ifdef __OPENCL_VERSION__
typedef uint cl_uint;
typedef ulong cl_ulong;
#endif

// OUT_KEEPS: what is stored of a complex result.
#define KEEP_BOTH_PARTS 0
#define KEEP_MAGNITUDE 1
#define KEEP_REAL_PART 2

// The array has the shape (any, length, stride), and a line runs along its middle axis.
typedef struct {
  cl_ulong first_line; // of those that one launch takes
  cl_ulong stride;
  cl_uint length;
  cl_uint points;                 // in a signal: the length, or more for the chirp-z transform
  cl_uint inverse, centred, hann; // 0 or 1, as in rmk_fft_options
  cl_uint unused;                 // pads the struct to a multiple of 8 bytes
} line_layout;

#endif
