#include "mark/planes/image.h"

#include "base/layout.h"
#include "base/size_limits.h"

#define MAX_WORKING_SAMPLES 1400000 // at its cell an image has from a quarter of this up to this
#define LONGEST_WORKING_SIDE 1800   // so that a panorama also survives a web-size copy
#define SHORTEST_WORKING_SIDE 200   // so that the tile repeats along both sides
// Of the second tile's plane. A finer tile is lost at 400 pixels wide, and a coarser one has few repeats.
#define MAX_THUMBNAIL_SAMPLES 450000

static const struct {
  unsigned channels, colours;
} layouts[] = {[RMK_GREY] = {1, 1},
               [RMK_GREY_ALPHA] = {2, 1},
               [RMK_RGB] = {3, 3},
               [RMK_RGBA] = {4, 3},
               [RMK_CMYK] = {4, 4}};

unsigned image_channels(const rmk_image *image) { return layouts[image->layout].channels; }
unsigned image_colours(const rmk_image *image) { return layouts[image->layout].colours; }

static size_t sample_size(const rmk_image *image) {
  return image_is_blocks(image) ? sizeof(int16_t) : image->bits / 8;
}

static size_t row_size(const rmk_image *image) {
  if (image_is_blocks(image))
    return divide_up(image->width, 8) * 64 * sample_size(image);
  return image->width * image_channels(image) * sample_size(image);
}

static size_t row_count(const rmk_image *image) {
  return divide_up(image->height, image_is_blocks(image) ? 8 : 1);
}

size_t image_packed_bytes(const rmk_image *image) { return row_size(image) * row_count(image); }

rmk_image image_crop(const rmk_image *image, rmk_region *region) {
  size_t unit = image_is_blocks(image) ? 8 : 1; // pixels on a side
  *region = (rmk_region){region->x / unit * unit, region->y / unit * unit, region->width + region->x % unit,
                         region->height + region->y % unit};
  rmk_image before = *image, view = *image;
  before.width = region->x;
  view.stride = image->stride ? image->stride : row_size(image);
  view.pixels = (char *)image->pixels + region->y / unit * view.stride + row_size(&before);
  view.width = region->width;
  view.height = region->height;
  return view;
}

rmk_status image_check(const rmk_image *image) {
  if (image->layout < RMK_GREY || image->layout > RMK_JPEG_BLOCKS)
    return FAIL(RMK_ERROR_ARGUMENT, "an image has the unknown layout %d", (int)image->layout);
  if (!image_is_blocks(image) && image->bits != 8 && image->bits != 16)
    return FAIL(RMK_ERROR_ARGUMENT, "an image has %u bits in a sample, but must have 8 or 16", image->bits);
  if (!image->pixels || (image_is_blocks(image) && !image->quantisers))
    return FAIL(RMK_ERROR_ARGUMENT, "an image has no %s", image->pixels ? "quantisers" : "pixels");
  for (size_t i = 0; image_is_blocks(image) && i < 64; i++)
    if (!image->quantisers[i])
      return FAIL(RMK_ERROR_ARGUMENT, "an image has a quantiser of 0");
  if (MAX(image->width, image->height) > MAX_IMAGE_SIDE)
    return FAIL(RMK_ERROR_ARGUMENT, "an image is %zux%zu, but a side may be at most %zu", image->width,
                image->height, MAX_IMAGE_SIDE);
  if (image->stride &&
      (image->stride < row_size(image) || image->stride % sample_size(image) || image->stride > UINT32_MAX))
    return FAIL(RMK_ERROR_ARGUMENT, "an image's stride of %zu does not suit rows of %zu bytes", image->stride,
                row_size(image));
  return RMK_OK;
}

unsigned image_log_cell(const rmk_image *image) {
  size_t shorter = image_short_side(image), longer = MAX(image->width, image->height);
  unsigned log_cell = 0;
  for (; log_cell < LARGEST_LOG_CELL; log_cell++) {
    bool is_too_large =
        image_samples(image, log_cell) > MAX_WORKING_SAMPLES || longer >> log_cell > LONGEST_WORKING_SIDE;
    bool can_halve = shorter >> (log_cell + 1) >= SHORTEST_WORKING_SIDE;
    if (!is_too_large || !can_halve)
      break;
  }
  return log_cell;
}

bool image_may_coarsen(const rmk_image *image) {
  return image_log_cell(image) == 0 && image_short_side(image) / 2 >= SHORTEST_WORKING_SIDE;
}

unsigned image_thumbnail_log_cell(const rmk_image *image) {
  size_t shorter = image_short_side(image);
  unsigned own = image_log_cell(image), log_cell = own;
  while (image_samples(image, log_cell) > MAX_THUMBNAIL_SAMPLES &&
         shorter >> (log_cell + 1) >= RMK_MIN_IMAGE_SIDE)
    log_cell++;
  return own && log_cell > own ? log_cell : 0;
}

rmk_status image_reserve_plane(rmk_engine *engine, const rmk_image *image, unsigned log_cell, plane *target) {
  return plane_reserve(engine, target, divide_up(image->width, 1U << log_cell),
                       divide_up(image->height, 1U << log_cell));
}

// A device that shares the host's memory works in place, on all bytes from the first pixel to the last,
// unless those overlap another image of the batch. Otherwise only the rows are copied, so nothing between
// them is ever written back.
static void choose_bytes(const rmk_engine *engine, device_image *batch, size_t index) {
  device_image *target = &batch[index];
  rmk_image *image = &target->image;
  size_t element = sample_size(image), span = image->stride * (row_count(image) - 1) + row_size(image);
  target->bytes =
      (rmk_array){element == 1 ? RMK_UINT8 : RMK_UINT16, RMK_HOST, image->pixels, 1, {span / element}};
  bool in_place = slice_needs_no_copy(engine, &target->bytes);
  for (size_t i = 0; in_place && i < index; i++)
    in_place = batch[i].bytes.place != RMK_HOST || !layout_overlaps(&batch[i].bytes, &target->bytes);
  if (in_place)
    return;
  target->rows = (rmk_strided){image->pixels, {(ptrdiff_t)image->stride, (ptrdiff_t)element}};
  target->bytes = (rmk_array){
      target->bytes.type, RMK_STRIDED, &target->rows, 2, {row_count(image), row_size(image) / element}};
  image->stride = row_size(image);
}

rmk_status image_open(rmk_engine *engine, device_image *batch, size_t index, const rmk_image *image,
                      image_use use, void *pinned) {
  device_image *target = &batch[index];
  target->image = *image;
  target->image.stride = image->stride ? image->stride : row_size(image);
  choose_bytes(engine, batch, index);
  size_t size = rmk_array_size(&target->bytes);
  slice_close(&target->view);
  target->view.pinned = pinned;
  return use == TO_MARK ? slice_open_both_ways(engine, &target->view, &target->bytes, size)
                        : slice_open_input(engine, &target->view, &target->bytes, 0, size, false);
}

void image_close(device_image *target) { slice_close(&target->view); }

void image_release(device_image *target) {
  slice_release(&target->view);
  readback_release(&target->errors);
  buffer_release(&target->tables);
  buffer_release(&target->mark.data);
}
