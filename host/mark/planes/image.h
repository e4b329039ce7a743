// A caller's image on the device.
#ifndef MARK_PLANES_IMAGE_H
#define MARK_PLANES_IMAGE_H

#include "device/slice.h"
#include "mark/planes/plane.h"
#include <ringmark/mark.h>

#define LARGEST_LOG_CELL 3 // of the finest tile; a larger cell would span several of a JPEG's blocks

// Starts zeroed. Its buffers are kept from one image to the next.
typedef struct {
  rmk_image image; // with the stride that it has on the device
  rmk_array bytes;
  rmk_strided rows; // of `bytes`, if they are copied
  slice view;
  readback errors; // sums of the squared error that a mark has made, or would
  // For JPEG blocks:
  buffer tables;
  plane mark; // while its gain is being found
} device_image;

rmk_status image_check(const rmk_image *image);
static inline size_t image_short_side(const rmk_image *image) { return MIN(image->width, image->height); }
static inline size_t image_long_side(const rmk_image *image) { return MAX(image->width, image->height); }
static inline bool image_is_blocks(const rmk_image *image) { return image->layout == RMK_JPEG_BLOCKS; }

static inline rmk_region image_region(const rmk_image *image) {
  return (rmk_region){0, 0, image->width, image->height};
}

// Roughly how many samples its plane has at a cell.
static inline size_t image_samples(const rmk_image *image, unsigned log_cell) {
  return (image->width * image->height) >> (2 * log_cell);
}

// All of that plane.
static inline area image_area(const rmk_image *image, unsigned log_cell) {
  return (area){0, 0, (int)divide_up(image->width, 1U << log_cell),
                (int)divide_up(image->height, 1U << log_cell)};
}

// Samples in a pixel, and those of them that are not alpha.
unsigned image_channels(const rmk_image *image);
unsigned image_colours(const rmk_image *image);

// The bytes of its rows, with nothing between them.
size_t image_packed_bytes(const rmk_image *image);

// A view of a region. JPEG blocks cannot be split, so for those the region first grows up and to the left.
rmk_image image_crop(const rmk_image *image, rmk_region *region);

// The cell at which an image of this size is marked: the tile grows with the image.
unsigned image_log_cell(const rmk_image *image);
// Whether that cell is 1 pixel wide, and the image is large enough to take a cell of 2 instead.
bool image_may_coarsen(const rmk_image *image);

// The cell of a large image's second tile, which a thumbnail keeps; or 0 if it gets none.
unsigned image_thumbnail_log_cell(const rmk_image *image);

// Makes room for one sample of each square of 2^log_cell pixels on a side.
rmk_status image_reserve_plane(rmk_engine *engine, const rmk_image *image, unsigned log_cell, plane *target);

typedef enum { TO_SEARCH, TO_MARK } image_use;

// Opens number `index` of a batch, whose earlier images are open. `pinned` is for a device that needs copies.
rmk_status image_open(rmk_engine *engine, device_image *batch, size_t index, const rmk_image *image,
                      image_use use, void *pinned);
// The device must be idle.
void image_close(device_image *target);
void image_release(device_image *target);

#endif
