#include "image/codecs/planar.h"

#include <stdlib.h>
#include <string.h>

// Video's range, in levels of 255.
#define LIMITED_SPAN 219.0
#define LIMITED_WHITE 235U

static unsigned stored_bits(unsigned depth) { return depth > 8 ? 16 : 8; }

rmk_region planar_size(const planar_picture *planar, size_t plane) {
  return (rmk_region){0, 0, divide_up(planar->width, plane ? planar->chroma_across : 1),
                      divide_up(planar->height, plane ? planar->chroma_down : 1)};
}

static size_t row_size(const planar_picture *planar, size_t plane) {
  return planar_size(planar, plane).width * stored_bits(planar->depth) / 8;
}

rmk_status planar_allocate(planar_picture *planar, size_t width, size_t height) {
  planar->width = width;
  planar->height = height;
  size_t starts[COUNT_OF(planar->planes) + 1] = {0}, count = planar_count(planar);
  for (size_t i = 0; i < count; i++)
    starts[i + 1] = starts[i] + row_size(planar, i) * planar_size(planar, i).height;
  planar->memory = allocate(starts[count], 1);
  for (size_t i = 0; planar->memory && i < count; i++)
    planar->planes[i] = (sample_plane){(unsigned char *)planar->memory + starts[i], row_size(planar, i)};
  return planar->memory ? RMK_OK : RMK_ERROR_MEMORY;
}

void planar_free(planar_picture *planar) {
  free(planar->memory);
  planar->memory = NULL;
}

planar_picture planar_part(const planar_picture *whole, rmk_region region) {
  planar_picture part = *whole, before = *whole;
  before.width = region.x;
  before.height = region.y;
  for (size_t i = 0; i < planar_count(whole); i++)
    part.planes[i].data += planar_size(&before, i).height * part.planes[i].stride + row_size(&before, i);
  part.width = region.width;
  part.height = region.height;
  part.memory = NULL;
  return part;
}

bool planar_is_alike(const planar_picture *a, const planar_picture *b) {
  return a->width == b->width && a->height == b->height && a->depth == b->depth && a->is_grey == b->is_grey &&
         a->chroma_across == b->chroma_across && a->chroma_down == b->chroma_down;
}

void planar_copy(const planar_picture *from, const planar_picture *to) {
  for (size_t i = 0; i < planar_count(from); i++)
    for (size_t y = 0; y < planar_size(from, i).height; y++)
      memcpy(to->planes[i].data + y * to->planes[i].stride, from->planes[i].data + y * from->planes[i].stride,
             row_size(from, i));
}

void planar_use_luma(picture *image, const planar_picture *planar) {
  bool is_full = planar->colours.is_full_range;
  image->planes[0] = (rmk_image){.pixels = planar->planes->data,
                                 .width = planar->width,
                                 .height = planar->height,
                                 .stride = planar->planes->stride,
                                 .layout = RMK_GREY,
                                 .bits = stored_bits(planar->depth)};
  image->depth = planar->depth;
  image->gain = is_full ? 1 : LIMITED_SPAN / 255;
  image->white = is_full ? (1U << planar->depth) - 1 : LIMITED_WHITE << (planar->depth - 8);
}

// Copies a row of one colour. A step is the distance from one sample to the next, in samples.
static void copy_samples(unsigned char *to, size_t to_step, const unsigned char *from, size_t from_step,
                         size_t count, unsigned bits) {
  if (bits == 8)
    for (size_t x = 0; x < count; x++)
      to[x * to_step] = from[x * from_step];
  else
    for (size_t x = 0; x < count; x++)
      memcpy(to + x * to_step * sizeof(uint16_t), from + x * from_step * sizeof(uint16_t), sizeof(uint16_t));
}

static unsigned char *first_in_row(const rmk_image *packed, size_t y, size_t colour) {
  return (unsigned char *)packed->pixels + y * packed->stride + colour * (packed->bits / 8);
}

// Red is the last plane, and green the first.
static unsigned char *row_of_colour(const planar_picture *planar, size_t y, size_t colour) {
  const sample_plane *plane = &planar->planes[(colour + 2) % 3];
  return plane->data + y * plane->stride;
}

rmk_status planar_gather(picture *image, const planar_picture *planar) {
  RMK_TRY(picture_allocate(image, planar->width, planar->height, RMK_RGB, stored_bits(planar->depth)));
  image->depth = planar->depth;
  image->white = (1U << planar->depth) - 1;
  const rmk_image *packed = image->planes;
  for (size_t y = 0; y < packed->height; y++)
    for (size_t c = 0; c < 3; c++)
      copy_samples(first_in_row(packed, y, c), 3, row_of_colour(planar, y, c), 1, packed->width,
                   packed->bits);
  return RMK_OK;
}

void planar_scatter(const picture *image, const planar_picture *planar) {
  const rmk_image *packed = image->planes;
  for (size_t y = 0; y < packed->height; y++)
    for (size_t c = 0; c < 3; c++)
      copy_samples(row_of_colour(planar, y, c), 1, first_in_row(packed, y, c), 3, packed->width,
                   packed->bits);
}
