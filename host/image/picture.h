// An image file, decoded: it is changed in place, and encoded again with everything else that the file held.
// Messages leave the file's name to the caller.
#ifndef IMAGE_PICTURE_H
#define IMAGE_PICTURE_H

#include "base/bytes.h"
#include <ringmark/mark.h>

#define MAX_PLANES 4
#define NOTE_SIZE 768

typedef enum {
  PICTURE_TO_MARK,    // in the form that can be encoded again with least loss
  PICTURE_TO_SEARCH,  // brightness is enough, and so is a part of a damaged file
  PICTURE_TO_VIEW,    // pixels, in colour
  PICTURE_TO_CONVERT, // the same, with the metadata
} picture_purpose;

typedef struct {
  picture_purpose purpose;
  const rmk_image *pixel_format; // if set, the file is only packed pixels, of this size and layout
  size_t max_pixels;
  unsigned frame;             // or page, from 0; only for a search
  const struct codec *target; // the format that a picture to convert is to have
  size_t enough_pixels;       // if not 0, a search may get a reduced picture that has at least so many
  unsigned sure_reduction;    // one that loses nothing of the mark, whatever the size
  bool spares_white, strips_previews;
  bool takes_any_extra_for_alpha; // as version 1.0 did, when it marked a TIFF
  bool only_clamps_to_alpha;      // as versions 1.0 and 1.1 did, when they marked a premultiplied TIFF
  // Called, if set, once the size is known and before memory is spent on it.
  void (*admit)(void *context, size_t pixels);
  void *context;
} picture_request;

// What a conversion keeps. The EXIF starts with its TIFF header.
typedef struct {
  bytes exif, xmp, icc;
} picture_metadata;

typedef struct {
  const struct codec *codec;
  const bytes *file;
  picture_request request;
  rmk_image planes[MAX_PLANES]; // one, unless the file codes its colours apart; higher is brighter in each
  size_t plane_count;
  size_t width, height; // as the header gives them
  unsigned orientation; // as EXIF numbers it; 0 if the format has none of its own
  unsigned reduction;   // the file's pixels on a side of one of ours
  double gain;          // a change of one level in every plane shows as 1 / gain levels
  bool lossy;           // encoding adds an error of its own
  unsigned quality;     // of a JPEG that is created, unless it is 0
  bool has_next_frame;
  bool is_partial;       // the file is damaged, and this is what decodes of it
  bool is_premultiplied; // by its alpha
  unsigned depth;        // the bits in use, if the format says that 16-bit samples have fewer
  unsigned white;        // the least sample that is pure white, or 0 for the largest
  bool has_no_data;      // samples of the value `no_data` stand for nothing
  unsigned no_data;
  bool has_unnamed_extra; // a sample beside the colours, which the file does not call alpha
  char note[NOTE_SIZE];   // what is damaged, and what encoding changes or cannot keep
  picture_metadata metadata;
  void *pixels, *state;    // the codec's
  void *saved[MAX_PLANES]; // by format_save_planes()
  // For samples.c: what it is to restore, and the range of 16-bit samples that it has stretched, if `high` is
  // not 0.
  void *originals[MAX_PLANES];
  unsigned low, high;
} picture;

static inline bool picture_is_to_mark(const picture *image) {
  return image->request.purpose == PICTURE_TO_MARK;
}

static inline bool picture_is_to_search(const picture *image) {
  return image->request.purpose == PICTURE_TO_SEARCH;
}
static inline bool picture_is_to_convert(const picture *image) {
  return image->request.purpose == PICTURE_TO_CONVERT;
}
static inline bool picture_is_to_show(const picture *image) {
  return image->request.purpose == PICTURE_TO_VIEW || picture_is_to_convert(image);
}
static inline bool picture_is_to_write(const picture *image) {
  return picture_is_to_mark(image) || picture_is_to_convert(image);
}

// For a decoder that has stopped after some pixels. A search makes do with those, and notes the cause.
rmk_status picture_keep_part(picture *image, rmk_status status);

// A codec calls this as soon as it has read the header.
rmk_status picture_admit(picture *image, size_t width, size_t height);

// Gives the picture one plane of packed pixels.
rmk_status picture_allocate(picture *image, size_t width, size_t height, rmk_layout layout, unsigned bits);

// Adds to a list of notes, unless it is there already.
PRINTF_LIKE(2) void note_add(char note[NOTE_SIZE], const char *format, ...);
#define picture_note(image, ...) note_add((image)->note, __VA_ARGS__)

size_t layout_channels(rmk_layout layout);

// Between two pictures of pixels, on their top 8 bits; 0 if they differ in size or layout.
double picture_psnr(const picture *a, const picture *b);

#endif
