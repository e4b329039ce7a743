// Image files in memory. A picture is decoded from a file's bytes, changed in place, and encoded again with
// everything else that the file held. RMK_ERROR_UNSUPPORTED means a sound file that we leave alone, and
// messages leave the file's name to the caller.
#ifndef IMAGE_PICTURE_H
#define IMAGE_PICTURE_H

#include "files/input.h"
#include <ringmark/mark.h>

#define MOST_PLANES 4
#define NOTE_SIZE 256

typedef enum {
  PICTURE_TO_MARK,   // in the form that can be encoded again with least loss
  PICTURE_TO_SEARCH, // brightness is enough
  PICTURE_TO_VIEW,   // pixels, in colour
} picture_purpose;

typedef struct {
  picture_purpose purpose;
  size_t max_pixels;
  size_t enough_pixels; // if not 0, a search may get a reduced picture that has at least so many
  // Called, if set, once the size is known and before memory is spent on it.
  void (*admit)(void *context, size_t pixels);
  void *context;
} picture_request;

typedef struct {
  const struct codec *codec;
  const bytes *file;
  picture_request request;
  rmk_image planes[MOST_PLANES]; // one, unless the file codes its colours apart; higher is brighter in each
  size_t plane_count;
  unsigned orientation; // as EXIF numbers it, for a JPEG or a TIFF; else 0
  unsigned reduction;   // the file's pixels on a side of one of ours
  double gain;          // a change of one level in every plane shows as 1 / gain levels
  bool lossy;           // encoding adds an error of its own
  char note[NOTE_SIZE]; // what encoding cannot keep
  void *pixels, *state; // the codec's
} picture;

// Reads a file, unless its first bytes show that it is no image of ours.
rmk_status picture_read_file(const char *path, bytes *file);

// Fails if a copy of the file would get a name that, unlike its own, suggests another format.
rmk_status picture_check_name(const bytes *file, const char *path, const char *new_path);

// `file` must outlive the picture. Always follow with picture_free().
rmk_status picture_decode(const bytes *file, const picture_request *request, picture *image);
// Only once, and only for PICTURE_TO_MARK.
rmk_status picture_encode(picture *image, bytes *file);
void picture_free(picture *image);

size_t layout_channels(rmk_layout layout);

// Between two pictures of pixels, on their top 8 bits; 0 if they differ in size or layout.
double picture_psnr(const picture *a, const picture *b);

// A new PNG file from packed 8-bit grey or RGB, with or without alpha.
rmk_status picture_write_png(const char *path, const rmk_image *image);

#endif
