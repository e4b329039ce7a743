#include "image/thumbnail.h"

#include "image/formats.h"
#include "image/samples.h"
#include "image/upright.h"
#include <math.h>
#include <stdlib.h>
#include <string.h>

#define MAX_TAPS 8 // each way, for one pixel
#define BEST_QUALITY 85U
#define QUALITY_STEP 7U

rmk_status thumbnail_decode(file_job *job, const bytes *file, unsigned frame, size_t enough_pixels,
                            picture *image) {
  picture_request request = file_job_request(job, PICTURE_TO_VIEW);
  request.enough_pixels = enough_pixels;
  *image = (picture){0};
  if (!frame && format_decode(file, &request, image) == RMK_OK)
    return samples_prepare(image);
  format_release(image);
  request.purpose = PICTURE_TO_SEARCH;
  request.frame = frame;
  return format_decode(file, &request, image);
}

// The taps of output pixel `index`, of `count` along a side of `length`, are at first + i * step.
typedef struct {
  double first, step;
  size_t taps;
} footprint;

static footprint footprint_of(size_t index, size_t count, size_t length) {
  double width = (double)length / (double)count;
  size_t taps = MIN(divide_up(length, count), MAX_TAPS);
  return (footprint){((double)index + 0.5 / (double)taps) * width, width / (double)taps, taps};
}

static void average(const picture *image, footprint across, footprint down, unsigned char *pixel) {
  float sums[3] = {0}, colour[3];
  for (size_t y = 0; y < down.taps; y++)
    for (size_t x = 0; x < across.taps; x++) {
      upright_colour_at(image, (size_t)(across.first + (double)x * across.step),
                        (size_t)(down.first + (double)y * down.step), colour);
      for (size_t c = 0; c < 3; c++)
        sums[c] += colour[c];
    }
  for (size_t c = 0; c < 3; c++)
    pixel[c] = (unsigned char)lroundf(255 * sums[c] / (float)(across.taps * down.taps));
}

rmk_status thumbnail_shrink(const picture *image, size_t pixels, picture *small) {
  const rmk_image *plane = image->planes;
  double scale = fmin(sqrt((double)pixels / (double)(plane->width * plane->height)), 1);
  size_t width = (size_t)fmax(round(scale * (double)plane->width), 1),
         height = (size_t)fmax(round(scale * (double)plane->height), 1);
  *small = (picture){.orientation = image->orientation};
  RMK_TRY(picture_allocate(small, width, height, RMK_RGB, 8));
  for (size_t i = 0; i < width * height; i++)
    average(image, footprint_of(i % width, width, plane->width),
            footprint_of(i / width, height, plane->height), (unsigned char *)small->pixels + 3 * i);
  return RMK_OK;
}

rmk_status thumbnail_turn_upright(picture *small) {
  rmk_image view;
  RMK_TRY(upright_pixels(small, RMK_RGB, 8, &view));
  free(small->pixels);
  *small = (picture){.planes = {view}, .pixels = view.pixels};
  return RMK_OK;
}

static rmk_status encode_at(const picture *small, unsigned quality, bytes *file) {
  const unsigned char exif[] = {'M',  'M',
                                0,    42,
                                0,    0,
                                0,    8, // TIFF's header, big-endian, with its directory at byte 8
                                0,    1, // which has one tag:
                                0x01, 0x12,
                                0,    3,
                                0,    0,
                                0,    1, // the orientation, as one short,
                                0,    (unsigned char)small->orientation,
                                0,    0, // with this value
                                0,    0,
                                0,    0}; // and no directory follows
  picture image = {.codec = format_of(RMK_FORMAT_JPEG), .planes = {small->planes[0]}, .quality = quality};
  rmk_status status = small->orientation > 1 ? bytes_append(&image.metadata.exif, exif, sizeof exif) : RMK_OK;
  file->size = 0;
  if (status == RMK_OK)
    status = image.codec->create(&image, file);
  format_release(&image);
  return status;
}

rmk_status thumbnail_encode(const picture *small, unsigned char *jpeg, size_t room, size_t *size) {
  bytes file = {0};
  unsigned quality = BEST_QUALITY;
  rmk_status status = encode_at(small, quality, &file);
  while (status == RMK_OK && file.size > room && quality > QUALITY_STEP) {
    quality -= QUALITY_STEP;
    status = encode_at(small, quality, &file);
  }
  if (status == RMK_OK && file.size > room)
    status = FAIL(RMK_ERROR_RANGE, "its thumbnail does not fit %zu bytes", room);
  if (status == RMK_OK) {
    memcpy(jpeg, file.data, file.size);
    *size = file.size;
  }
  bytes_free(&file);
  return status;
}
