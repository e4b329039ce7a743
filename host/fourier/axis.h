// The transform along one axis of an array on the device, at any length.
#ifndef FOURIER_AXIS_H
#define FOURIER_AXIS_H

#include "device/fft/fft.h"
#include "device/slice.h"

#include "fourier/shared.h"

// Set `lines.length`, `lines.stride`, the switches of `lines` and `doubles`, and zero the rest.
typedef struct {
  line_layout lines;
  bool doubles;
  buffer chirp, response; // of the chirp-z transform, if the length needs it
  buffer signals;         // the lines while they are transformed
} axis_transform;

// Elements in device memory, from `first` on.
typedef struct {
  cl_mem memory;
  size_t first;
  rmk_type type;
  int keeps; // of a target: a KEEP_ value of kernels/fourier/shared.h
} elements;

// Transforms `count` elements, which make whole lines. The target may be the source.
rmk_status axis_run(rmk_engine *engine, axis_transform *axis, elements source, elements target, size_t count);

// A chunk of a call while it is on the device.
typedef struct {
  slice source, target;
  cl_event done;
} axis_chunk;

// What a call on one or two axes holds.
typedef struct {
  axis_transform across, down; // along rows and along columns
  axis_chunk chunks[2];        // which take turns, so that copies overlap with kernels
  buffer spectrum;             // between the two axes
} axis_job;

// A chunk is opened on `count` elements from `first` on, sent off once its kernels are enqueued, and
// delivered.
rmk_status axis_chunk_open(rmk_engine *engine, axis_chunk *chunk, const rmk_array *in, const rmk_array *out,
                           size_t first, size_t count);
rmk_status axis_chunk_send(rmk_engine *engine, axis_chunk *chunk);
rmk_status axis_chunk_deliver(rmk_engine *engine, axis_chunk *chunk, const rmk_array *out);
// Releases it all, and passes the status on.
rmk_status axis_job_end(rmk_engine *engine, axis_job *job, rmk_status status);

// Checks an input and an output that must have one shape, whose axes from `first_axis` on are transformed.
rmk_status axis_check_arrays(const rmk_engine *engine, const rmk_array *in, const rmk_array *out,
                             size_t first_axis);

#endif
