#include "image/samples.h"

#include "image/upright.h"
#include <stdlib.h>
#include <string.h>

#define LEVELS 65536
#define MAX_STRETCHED_SPAN (LEVELS / 4) // 14 bits, the most that cameras and scanners leave unscaled
#define MIN_STRETCHED_SPAN 255          // in a narrower one, rounding would erase the mark
#define TAIL_SHARE 1000 // one sample in so many, at each end, may lie outside the range, as hot pixels do
#define COUNTED_PIXELS ((size_t)1 << 20) // roughly; a larger picture is sampled, to save time

#define BLOCK_SIDE 8
#define BLOCK_SIZE (BLOCK_SIDE * BLOCK_SIDE)
#define MIN_WHITE_DC ((254 - 128) * BLOCK_SIDE) // the first coefficient of a flat JPEG block of level 254
#define NOT_WHITE INT16_MIN // in place of a first coefficient; a white block's is positive

static size_t colours_of(const rmk_image *plane) {
  if (plane->layout == RMK_CMYK)
    return 4;
  return layout_is_grey(plane->layout) ? 1 : 3;
}

static void *row_of(const rmk_image *plane, const void *pixels, size_t y) {
  return (char *)pixels + y * plane->stride;
}

static unsigned sample_in(const rmk_image *plane, const void *row, size_t i) {
  return plane->bits == 8 ? ((const uint8_t *)row)[i] : ((const uint16_t *)row)[i];
}

static bool is_stretched(const picture *image) { return image->high != 0; }

static bool is_no_data(const picture *image, unsigned sample) {
  return image->has_no_data && sample == image->no_data;
}

static bool is_white_pixel(const picture *image, const void *row, size_t x) {
  const rmk_image *plane = image->planes;
  unsigned white = image->white ? image->white : (1U << plane->bits) - 1;
  for (size_t c = 0; c < colours_of(plane); c++) {
    unsigned sample = sample_in(plane, row, x * layout_channels(plane->layout) + c);
    bool is_white = plane->layout == RMK_CMYK ? sample == 0 : sample >= white;
    if (!is_white)
      return false;
  }
  return true;
}

// `x` and `y` count blocks.
static int16_t *block_at(const rmk_image *plane, size_t x, size_t y) {
  return (int16_t *)row_of(plane, plane->pixels, y) + BLOCK_SIZE * x;
}

static bool is_white_block(const rmk_image *plane, size_t x, size_t y) {
  static const int16_t flat[BLOCK_SIZE - 1];
  const int16_t *block = block_at(plane, x, y);
  return block[0] * plane->quantisers[0] >= MIN_WHITE_DC && memcmp(block + 1, flat, sizeof flat) == 0;
}

static bool is_white_at(const picture *image, size_t x, size_t y) {
  const rmk_image *plane = image->planes;
  if (plane->layout == RMK_JPEG_BLOCKS)
    return is_white_block(plane, x / BLOCK_SIDE, y / BLOCK_SIDE);
  return is_white_pixel(image, row_of(plane, plane->pixels, y), x);
}

static bool has_white_corners(const picture *image) {
  size_t right = image->planes->width - 1, bottom = image->planes->height - 1;
  return is_white_at(image, 0, 0) && is_white_at(image, right, 0) && is_white_at(image, 0, bottom) &&
         is_white_at(image, right, bottom);
}

// Keeps the first coefficient of each white block, whose others are all zero.
static rmk_status remember_white_blocks(const rmk_image *plane, void **originals) {
  size_t across = divide_up(plane->width, BLOCK_SIDE), down = divide_up(plane->height, BLOCK_SIDE);
  int16_t *firsts;
  RMK_TRY(ALLOCATE(firsts, across * down));
  for (size_t y = 0; y < down; y++)
    for (size_t x = 0; x < across; x++)
      firsts[y * across + x] = (int16_t)(is_white_block(plane, x, y) ? block_at(plane, x, y)[0] : NOT_WHITE);
  *originals = firsts;
  return RMK_OK;
}

static void restore_white_blocks(const rmk_image *plane, const int16_t *firsts) {
  size_t across = divide_up(plane->width, BLOCK_SIDE), down = divide_up(plane->height, BLOCK_SIDE);
  for (size_t y = 0; y < down; y++)
    for (size_t x = 0; x < across; x++) {
      if (firsts[y * across + x] == NOT_WHITE)
        continue;
      int16_t *block = block_at(plane, x, y);
      memset(block, 0, BLOCK_SIZE * sizeof *block);
      block[0] = firsts[y * across + x];
    }
}

// Fills a histogram of the colours' samples, and returns its total.
static size_t count_levels(const picture *image, size_t counts[LEVELS]) {
  const rmk_image *plane = image->planes;
  size_t total = 0, pixels = plane->width * plane->height;
  size_t step = (pixels / COUNTED_PIXELS) | 1; // odd, and so never 0
  for (size_t at = 0; at < pixels; at += step) {
    const void *row = row_of(plane, plane->pixels, at / plane->width);
    size_t first = at % plane->width * layout_channels(plane->layout);
    for (size_t c = 0; c < colours_of(plane); c++) {
      unsigned sample = sample_in(plane, row, first + c);
      if (!is_no_data(image, sample)) {
        counts[sample]++;
        total++;
      }
    }
  }
  return total;
}

// Sets `low` and `high`, if the 16-bit colours lie in a narrow range.
static rmk_status find_range(picture *image) {
  size_t *counts;
  RMK_TRY(ALLOCATE(counts, LEVELS));
  size_t tail = count_levels(image, counts) / TAIL_SHARE;
  unsigned low = 0, high = LEVELS - 1;
  for (size_t below = 0; low < high && below + counts[low] <= tail; low++)
    below += counts[low];
  for (size_t above = 0; low < high && above + counts[high] <= tail; high--)
    above += counts[high];
  free(counts);
  if (high - low < MAX_STRETCHED_SPAN) {
    image->low = MIN(low, LEVELS - 1 - MIN_STRETCHED_SPAN);
    image->high = MAX(high, image->low + MIN_STRETCHED_SPAN);
  }
  return RMK_OK;
}

// From the range in use to all 16 bits, and back. Both round to the nearest level.
static uint16_t stretched(const picture *image, unsigned sample) {
  unsigned span = image->high - image->low;
  unsigned clamped = MIN(MAX(sample, image->low), image->high);
  return (uint16_t)(((clamped - image->low) * (LEVELS - 1U) + span / 2) / span);
}

static unsigned unstretched(const picture *image, unsigned sample) {
  unsigned span = image->high - image->low;
  return image->low + (sample * span + (LEVELS - 1) / 2) / (LEVELS - 1);
}

static void stretch(const picture *image) {
  const rmk_image *plane = image->planes;
  size_t channels = layout_channels(plane->layout), colours = colours_of(plane);
  for (size_t y = 0; y < plane->height; y++) {
    uint16_t *row = row_of(plane, plane->pixels, y);
    for (size_t x = 0; x < plane->width; x++)
      for (size_t c = 0; c < colours; c++)
        row[x * channels + c] = stretched(image, row[x * channels + c]);
  }
}

// The copy has the plane's stride.
static rmk_status remember_pixels(const rmk_image *plane, void **originals) {
  size_t row_size = plane->width * layout_channels(plane->layout) * plane->bits / 8;
  size_t size = (plane->height - 1) * plane->stride + row_size;
  *originals = allocate(size, 1);
  if (!*originals)
    return RMK_ERROR_MEMORY;
  memcpy(*originals, plane->pixels, size);
  return RMK_OK;
}

rmk_status samples_prepare(picture *image) {
  const rmk_image *plane = image->planes;
  bool marks = picture_is_to_write(image);
  bool spares = marks && image->request.spares_white;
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
  if (marks && (spares || image->has_no_data || is_stretched(image)))
    RMK_TRY(remember_pixels(plane, &image->originals[0]));
  if (!is_stretched(image))
    return RMK_OK;
  stretch(image);
  if (marks && !image->depth)
    picture_note(image, "the mark was scaled to the range in use, %u to %u", image->low, image->high);
  return RMK_OK;
}

static unsigned final_sample(const picture *image, unsigned original, unsigned marked) {
  if (is_no_data(image, original))
    return original;
  if (is_stretched(image)) {
    if (original < image->low || original > image->high)
      return original; // stretching clipped it
    marked = unstretched(image, marked);
  }
  if (is_no_data(image, marked)) // real data must not turn into no data, so step back towards the original
    return original > marked ? marked + 1 : marked - 1;
  return marked;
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
