// A caller's image on the device, and the two ways between it and a plane.
#ifndef MARK_IMAGE_H
#define MARK_IMAGE_H

#include "device/program.h"
#include "device/window.h"
#include "mark/shared.h"
#include <ringmark/mark.h>

#define LARGEST_LOG_CELL 3

typedef struct {
  buffer data;
  plane_shape shape;
} plane;

rmk_status plane_reserve(rmk_engine *engine, plane *target, size_t width, size_t height);
// Fills the margins with each row's first and last samples.
rmk_status plane_extend(rmk_engine *engine, const plane *target);

// Starts zeroed. Its buffers are kept from one image to the next.
typedef struct {
  rmk_image image; // with the stride that it has on the device
  rmk_array bytes;
  rmk_strided rows; // of `bytes`, if they are copied
  window view;
  buffer tables; // for JPEG blocks
  program kernels;
} device_image;

rmk_status image_check(const rmk_image *image);
static inline size_t image_short_side(const rmk_image *image) { return MIN(image->width, image->height); }

// The cell at which an image of this size is marked: the tile grows with the image.
unsigned image_log_cell(const rmk_image *image);
// Whether that cell is 1, and the image is large enough for 2.
bool image_may_coarsen(const rmk_image *image);

// Opens number `index` of a batch, whose earlier images are open.
rmk_status image_open(rmk_engine *engine, device_image *batch, size_t index, const rmk_image *image,
                      bool writable);
// The device must be idle.
void image_close(device_image *target);
void image_release(device_image *target);

// The luma, with one sample for each square of 2^log_cell pixels on a side. Its margins are not filled.
rmk_status image_reduce(rmk_engine *engine, device_image *source, unsigned log_cell, plane *luma);

// Adds a mark that was made for that cell, and gives the image back to the host. JPEG blocks get as much of
// it as brings their mean squared error to `intended_error`. `errors` is scratch.
rmk_status image_insert(rmk_engine *engine, device_image *target, unsigned log_cell, const plane *mark,
                        double intended_error, buffer *errors, double *error);

// The same two for RMK_JPEG_BLOCKS; the second leaves the error of each row of blocks in `errors`.
rmk_status blocks_reduce(rmk_engine *engine, device_image *source, unsigned log_cell, const plane *luma);
rmk_status blocks_insert(rmk_engine *engine, device_image *target, const plane *mark, double intended_error,
                         buffer *errors);

// Adds up each of `groups` runs of `count` floats.
rmk_status download_sums(rmk_engine *engine, const buffer *values, size_t groups, size_t count, double *sums);

// A grid for a kernel whose work-items each walk a whole row, and so are few.
static inline grid grid_of_rows(const rmk_engine *engine, size_t rows, size_t layers) {
  return (grid){{rows, layers}, engine->traits.gpu_shape ? MIN(engine->traits.group_size, 32) : 4};
}

// A grid for a kernel whose work-items each take STRIP rows of eight columns, one column of them in each
// margin.
static inline grid grid_of_strips(const rmk_engine *engine, plane_shape shape) {
  return grid_of(engine, divide_up((size_t)shape.width, 8) + 2, divide_up((size_t)shape.height, STRIP), 1);
}

#endif
