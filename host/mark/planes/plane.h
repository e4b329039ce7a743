// Planes of floats on the device, and how the watermark kernels spread over them in each shape.
#ifndef MARK_PLANES_PLANE_H
#define MARK_PLANES_PLANE_H

#include "device/program.h"
#include "device/readback.h"
#include "mark/shared.h"

typedef struct {
  buffer data;
  plane_shape shape;
} plane;

// As two arguments of a kernel.
#define ARG_PLANE(plane) ARG((plane)->data.memory), ARG((plane)->shape)

rmk_status plane_reserve(rmk_engine *engine, plane *target, size_t width, size_t height);
static inline void plane_swap(plane *a, plane *b) {
  plane other = *a;
  *a = *b;
  *b = other;
}

// Fills the margins with each row's first and last samples.
rmk_status plane_extend(rmk_engine *engine, const plane *target);

// The program for a file of kernels that is built on plane.cl and takes no options. Where programs are
// joined, that is kernels/mark/joined.cl for them all.
program plane_program(const rmk_engine *engine, const char *file);
bool plane_programs_are_joined(const rmk_engine *engine);
// The program of just that file, for one that takes options.
program plane_variant(const rmk_engine *engine, const char *file);

// For a kernel whose work-items each take LANES samples of a row.
grid grid_of_samples(const rmk_engine *engine, size_t width, size_t height);
// For one whose work-items each take STRIP rows of LANES columns, and that covers FILLED_MARGIN on both
// sides.
grid grid_of_strips(const rmk_engine *engine, plane_shape shape);
// For one that takes so many things in each row by FOR_EACH_IN_ROW.
grid grid_of_rows(const rmk_engine *engine, size_t things, size_t rows, size_t layers);

// Makes room for `kinds` sums from each group of such a grid.
rmk_status plane_reserve_sums(rmk_engine *engine, readback *sums, grid rows, size_t kinds);

#endif
