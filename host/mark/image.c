#include "mark/image.h"

#include "base/layout.h"
#include "base/size_limits.h"
#include <stdlib.h>

#define MOST_WORKING_SAMPLES 1400000 // at its cell an image has from a quarter of this up to this
#define LONGEST_WORKING_SIDE 1800    // so that a panorama also survives a web-size copy
#define SHORTEST_WORKING_SIDE 200

static const struct {
  unsigned channels, colours;
} layouts[] = {[RMK_GREY] = {1, 1},
               [RMK_GREY_ALPHA] = {2, 1},
               [RMK_RGB] = {3, 3},
               [RMK_RGBA] = {4, 3},
               [RMK_CMYK] = {4, 4}};

rmk_status plane_reserve(rmk_engine *engine, plane *target, size_t width, size_t height) {
  size_t stride = round_up(width, 8) + (size_t)2 * MARGIN;
  target->shape = (plane_shape){(int)width, (int)height, (int)stride};
  return buffer_reserve(engine, &target->data, stride * height * sizeof(float));
}

static bool is_blocks(const rmk_image *image) { return image->layout == RMK_JPEG_BLOCKS; }

static size_t sample_size(const rmk_image *image) {
  return is_blocks(image) ? sizeof(int16_t) : image->bits / 8;
}

static size_t row_size(const rmk_image *image) {
  return sample_size(image) * (is_blocks(image) ? divide_up(image->width, 8) * 64
                                                : image->width * layouts[image->layout].channels);
}

static size_t row_count(const rmk_image *image) { return divide_up(image->height, is_blocks(image) ? 8 : 1); }

rmk_status image_check(const rmk_image *image) {
  if (image->layout < RMK_GREY || image->layout > RMK_JPEG_BLOCKS)
    return FAIL(RMK_ERROR_ARGUMENT, "an image has the unknown layout %d", (int)image->layout);
  if (!is_blocks(image) && image->bits != 8 && image->bits != 16)
    return FAIL(RMK_ERROR_ARGUMENT, "an image has %u bits in a sample, but must have 8 or 16", image->bits);
  if (!image->pixels || (is_blocks(image) && !image->quantisers))
    return FAIL(RMK_ERROR_ARGUMENT, "an image has no %s", image->pixels ? "quantisers" : "pixels");
  for (size_t i = 0; is_blocks(image) && i < 64; i++)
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
  while (
      log_cell < LARGEST_LOG_CELL && shorter >> (log_cell + 1) >= SHORTEST_WORKING_SIDE &&
      (shorter * longer >> 2 * log_cell > MOST_WORKING_SAMPLES || longer >> log_cell > LONGEST_WORKING_SIDE))
    log_cell++;
  return log_cell;
}

bool image_may_coarsen(const rmk_image *image) {
  return image_log_cell(image) == 0 && image_short_side(image) / 2 >= SHORTEST_WORKING_SIDE;
}

// A device that shares the host's memory takes all from the first pixel to the last, unless that meets
// another image's. Otherwise only the rows are copied, so nothing between them is ever written back.
static void choose_bytes(const rmk_engine *engine, device_image *batch, size_t index) {
  device_image *target = &batch[index];
  rmk_image *image = &target->image;
  size_t element = sample_size(image), span = image->stride * (row_count(image) - 1) + row_size(image);
  target->bytes =
      (rmk_array){element == 1 ? RMK_UINT8 : RMK_UINT16, RMK_HOST, image->pixels, 1, {span / element}};
  bool in_place = window_is_free(engine, &target->bytes);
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
                      bool writable) {
  device_image *target = &batch[index];
  target->image = *image;
  target->image.stride = image->stride ? image->stride : row_size(image);
  choose_bytes(engine, batch, index);
  size_t size = rmk_array_size(&target->bytes);
  if (!is_blocks(image)) {
    target->kernels = (program){.file = "mark/pixels.cl"};
    program_define_word(&target->kernels, "SAMPLE", image->bits == 8 ? "uchar" : "ushort");
    program_define(&target->kernels, "CHANNELS", layouts[image->layout].channels);
    program_define(&target->kernels, "COLOURS", layouts[image->layout].colours);
  }
  window_close(&target->view);
  return writable ? window_open_both_ways(engine, &target->view, &target->bytes, size)
                  : window_open_input(engine, &target->view, &target->bytes, 0, size, false);
}

void image_close(device_image *target) { window_close(&target->view); }

void image_release(device_image *target) {
  window_release(&target->view);
  buffer_release(&target->tables);
}

static cl_int2 size_of(const rmk_image *image) {
  return (cl_int2){{(cl_int)image->width, (cl_int)image->height}};
}

rmk_status image_reduce(rmk_engine *engine, device_image *source, unsigned log_cell, plane *luma) {
  const rmk_image *image = &source->image;
  size_t width = divide_up(image->width, 1U << log_cell), height = divide_up(image->height, 1U << log_cell);
  RMK_TRY(plane_reserve(engine, luma, width, height));
  if (is_blocks(image))
    return blocks_reduce(engine, source, log_cell, luma);
  cl_int2 size = size_of(image);
  return LAUNCH(engine, &source->kernels, "reduce", grid_of(engine, divide_up(width, 8), height, 1),
                ARG(source->view.memory), ARG_AS(cl_ulong, image->stride), ARG(size), ARG_INT(1 << log_cell),
                ARG(luma->data.memory), ARG(luma->shape));
}

rmk_status download_sums(rmk_engine *engine, const buffer *values, size_t groups, size_t count,
                         double *sums) {
  float *host;
  RMK_TRY(ALLOCATE(host, groups * count));
  rmk_status status = buffer_download(engine, values, 0, host, groups * count * sizeof *host);
  for (size_t group = 0; group < groups; group++) {
    sums[group] = 0;
    for (size_t i = 0; i < count; i++)
      sums[group] += host[group * count + i];
  }
  free(host);
  return status;
}

rmk_status image_insert(rmk_engine *engine, device_image *target, unsigned log_cell, const plane *mark,
                        double intended_error, buffer *errors, double *error) {
  const rmk_image *image = &target->image;
  cl_int2 size = size_of(image);
  RMK_TRY(buffer_reserve(engine, errors, TRIAL_GAINS * row_count(image) * sizeof(float)));
  if (is_blocks(image))
    RMK_TRY(blocks_insert(engine, target, mark, intended_error, errors));
  else
    RMK_TRY(LAUNCH(engine, &target->kernels, "insert", grid_of_rows(engine, image->height, 1),
                   ARG(target->view.memory), ARG_AS(cl_ulong, image->stride), ARG(size),
                   ARG_INT(1 << log_cell), ARG(mark->data.memory), ARG(mark->shape), ARG(errors->memory)));
  RMK_TRY(window_end_output(engine, &target->view));
  RMK_TRY(download_sums(engine, errors, 1, row_count(image), error));
  *error /= (double)(image->width * image->height);
  return window_deliver_output(engine, &target->view, &target->bytes);
}
