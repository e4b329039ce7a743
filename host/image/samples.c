#include "image/samples.h"

#include <stdlib.h>
#include <string.h>

#define LEVELS 65536
#define WIDEST_STRETCHED (LEVELS / 4) // 14 bits, the most that cameras and scanners leave unscaled
#define NARROWEST_RANGE 255           // in which a mark outlasts rounding
#define TAIL_SHARE 1000               // one sample in so many, at each end, may lie outside, as hot pixels do
#define MAX_COUNTED_PIXELS ((size_t)1 << 20)
#define WHITE_DC (126 * 8) // a flat JPEG block of level 254
#define NOT_WHITE INT16_MIN

static size_t colours_of(const rmk_image *plane) {
  return plane->layout == RMK_CMYK ? 4 : plane->layout < RMK_RGB ? 1 : 3;
}

static void *row_of(const rmk_image *plane, const void *pixels, size_t y) {
  return (char *)pixels + y * plane->stride;
}

static unsigned sample_in(const rmk_image *plane, const void *row, size_t i) {
  return plane->bits == 8 ? ((const uint8_t *)row)[i] : ((const uint16_t *)row)[i];
}

static bool is_no_data(const picture *image, unsigned sample) {
  return image->has_no_data && sample == image->no_data;
}

static bool is_white_pixel(const picture *image, const void *row, size_t x) {
  const rmk_image *plane = image->planes;
  unsigned white = image->white ? image->white : (1U << plane->bits) - 1;
  for (size_t c = 0; c < colours_of(plane); c++) {
    unsigned sample = sample_in(plane, row, x * layout_channels(plane->layout) + c);
    if (plane->layout == RMK_CMYK ? sample != 0 : sample < white)
      return false;
  }
  return true;
}

static int16_t *block_at(const rmk_image *plane, size_t x, size_t y) {
  return (int16_t *)row_of(plane, plane->pixels, y) + 64 * x;
}

static bool is_white_block(const rmk_image *plane, size_t x, size_t y) {
  static const int16_t flat[63];
  const int16_t *block = block_at(plane, x, y);
  return block[0] * plane->quantisers[0] >= WHITE_DC && memcmp(block + 1, flat, sizeof flat) == 0;
}

static bool has_white_corners(const picture *image) {
  const rmk_image *plane = image->planes;
  for (size_t corner = 0; corner < 4; corner++) {
    size_t x = corner % 2 * (plane->width - 1), y = corner / 2 * (plane->height - 1);
    if (plane->layout == RMK_JPEG_BLOCKS ? !is_white_block(plane, x / 8, y / 8)
                                         : !is_white_pixel(image, row_of(plane, plane->pixels, y), x))
      return false;
  }
  return true;
}

// Keeps the first coefficient of each white block, whose others are all zero.
static rmk_status remember_white_blocks(const rmk_image *plane, void **originals) {
  size_t across = divide_up(plane->width, 8), count = across * divide_up(plane->height, 8);
  int16_t *levels;
  RMK_TRY(ALLOCATE(levels, count));
  for (size_t i = 0; i < count; i++)
    levels[i] =
        (int16_t)(is_white_block(plane, i % across, i / across) ? *block_at(plane, i % across, i / across)
                                                                : NOT_WHITE);
  *originals = levels;
  return RMK_OK;
}

static void restore_white_blocks(const rmk_image *plane, const int16_t *levels) {
  size_t across = divide_up(plane->width, 8), count = across * divide_up(plane->height, 8);
  for (size_t i = 0; i < count; i++)
    if (levels[i] != NOT_WHITE)
      memcpy(block_at(plane, i % across, i / across), (int16_t[64]){levels[i]}, 64 * sizeof *levels);
}

// Sets `low` and `high`, if the 16-bit colours lie in a narrow range.
static rmk_status find_range(picture *image) {
  const rmk_image *plane = image->planes;
  size_t *counts, total = 0, pixels = plane->width * plane->height;
  RMK_TRY(ALLOCATE(counts, LEVELS));
  for (size_t at = 0; at < pixels; at += pixels / MAX_COUNTED_PIXELS | 1)
    for (size_t c = 0; c < colours_of(plane); c++) {
      unsigned sample = sample_in(plane, row_of(plane, plane->pixels, at / plane->width),
                                  at % plane->width * layout_channels(plane->layout) + c);
      counts[sample] += !is_no_data(image, sample);
      total += !is_no_data(image, sample);
    }
  unsigned low = 0, high = LEVELS - 1;
  for (size_t passed = 0; low < high && (passed += counts[low]) <= total / TAIL_SHARE;)
    low++;
  for (size_t passed = 0; low < high && (passed += counts[high]) <= total / TAIL_SHARE;)
    high--;
  free(counts);
  if (high - low < WIDEST_STRETCHED) {
    image->low = MIN(low, LEVELS - 1 - NARROWEST_RANGE);
    image->high = MAX(high, image->low + NARROWEST_RANGE);
  }
  return RMK_OK;
}

static void stretch(const picture *image) {
  const rmk_image *plane = image->planes;
  size_t channels = layout_channels(plane->layout);
  unsigned span = image->high - image->low;
  for (size_t y = 0; y < plane->height; y++)
    for (uint16_t *pixel = row_of(plane, plane->pixels, y), *end = pixel + plane->width * channels;
         pixel < end; pixel += channels)
      for (size_t c = 0; c < colours_of(plane); c++)
        pixel[c] = (uint16_t)(((MIN(MAX(pixel[c], image->low), image->high) - image->low) * (LEVELS - 1U) +
                               span / 2) /
                              span);
}

rmk_status samples_prepare(picture *image) {
  const rmk_image *plane = image->planes;
  bool marks = picture_is_to_write(image), spares = marks && image->request.spares_white;
  if (marks && !spares && has_white_corners(image))
    picture_note(image, "its white backdrop is no longer pure white (--spare-white keeps it so)");
  if (plane->layout == RMK_JPEG_BLOCKS) {
    for (size_t i = 0; spares && i < image->plane_count; i++)
      RMK_TRY(remember_white_blocks(&image->planes[i], &image->originals[i]));
    return RMK_OK;
  }
  if (image->depth > 8)
    image->high = (1U << image->depth) - 1;
  else if (plane->bits == 16)
    RMK_TRY(find_range(image));
  if (marks && (spares || image->has_no_data || image->high)) {
    size_t size =
        (plane->height - 1) * plane->stride + plane->width * layout_channels(plane->layout) * plane->bits / 8;
    image->originals[0] = allocate(size, 1);
    if (!image->originals[0])
      return RMK_ERROR_MEMORY;
    memcpy(image->originals[0], plane->pixels, size);
  }
  if (image->high)
    stretch(image);
  if (image->high && marks && !image->depth)
    picture_note(image, "the mark was scaled to the range in use, %u to %u", image->low, image->high);
  return RMK_OK;
}

static unsigned final_sample(const picture *image, unsigned original, unsigned marked) {
  if (image->high && (original < image->low || original > image->high))
    return original;
  if (image->high)
    marked = image->low + (marked * (image->high - image->low) + LEVELS / 2 - 1) / (LEVELS - 1);
  if (is_no_data(image, original))
    return original;
  return !is_no_data(image, marked) ? marked : original > marked ? marked + 1 : marked - 1;
}

static void restore_row(const picture *image, size_t y) {
  const rmk_image *plane = image->planes;
  const void *before = row_of(plane, image->originals[0], y);
  void *after = row_of(plane, plane->pixels, y);
  for (size_t x = 0; x < plane->width; x++) {
    bool is_spared = image->request.spares_white && is_white_pixel(image, before, x);
    for (size_t i = x * layout_channels(plane->layout), end = i + colours_of(plane); i < end; i++) {
      unsigned original = sample_in(plane, before, i);
      unsigned sample = is_spared ? original : final_sample(image, original, sample_in(plane, after, i));
      if (plane->bits == 8)
        ((uint8_t *)after)[i] = (uint8_t)sample;
      else
        ((uint16_t *)after)[i] = (uint16_t)sample;
    }
  }
}

void samples_restore(picture *image) {
  for (size_t i = 0; i < image->plane_count && image->originals[i]; i++)
    if (image->planes[i].layout == RMK_JPEG_BLOCKS)
      restore_white_blocks(&image->planes[i], image->originals[i]);
    else
      for (size_t y = 0; y < image->planes[i].height; y++)
        restore_row(image, y);
}
