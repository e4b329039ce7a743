// What the host and strided.cl both know. It is compiled as C and as OpenCL C.
#ifndef DEVICE_SHARED_H
#define DEVICE_SHARED_H

#ifdef __OPENCL_VERSION__
typedef long cl_long;
typedef ulong cl_ulong;
#endif

#define STRIDED_RANK 8   // of every view; one of fewer axes starts with extents of 1
#define STRIDED_RUN 4096 // elements that a CPU's work-item copies

// All in elements.
typedef struct {
  cl_ulong first; // the one whose indices are all 0
  cl_ulong first_row;
  cl_ulong shape[STRIDED_RANK];
  cl_long strides[STRIDED_RANK];
} strided_rows;

#endif
