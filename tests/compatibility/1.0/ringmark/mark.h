// Invisible watermarks on images in memory. docs/watermark-format.md specifies them.
#ifndef RINGMARK_MARK_H
#define RINGMARK_MARK_H

#include <ringmark/engine.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct rmk_marker rmk_marker;

typedef struct rmk_key {
  uint8_t bytes[32];
} rmk_key;

// Room for the text of a key file, with its terminating zero.
#define RMK_KEY_TEXT_SIZE 128

RMK_API rmk_status rmk_key_generate(rmk_key *key);
RMK_API rmk_status rmk_key_format(const rmk_key *key, char text[RMK_KEY_TEXT_SIZE]);
RMK_API rmk_status rmk_key_parse(const char *text, size_t length, rmk_key *key);

typedef struct rmk_payload {
  uint8_t bytes[16];
  uint8_t size; // 8 or 16; 0 for the ring scheme, which carries none
  bool is_text; // the bytes are text, padded with zeros
} rmk_payload;

// Up to 32 hex digits, padded with zeros on the left; a 0x prefix and a UUID's hyphens may be there.
RMK_API rmk_status rmk_payload_from_hex(const char *hex, rmk_payload *payload);
// 1 to 16 bytes. Up to 8 make the shorter and sturdier mark.
RMK_API rmk_status rmk_payload_from_text(const char *text, rmk_payload *payload);

typedef enum rmk_layout {
  RMK_GREY = 1,
  RMK_GREY_ALPHA = 2,
  RMK_RGB = 3,
  RMK_RGBA = 4, // alpha is not premultiplied, and never changes
  RMK_CMYK = 5, // 0 is no ink
  // A JPEG's luma as it is coded: rows of 8x8 blocks of quantised int16 coefficients, each block in natural
  // order. Marking these loses nothing to a second compression.
  RMK_JPEG_BLOCKS = 6,
} rmk_layout;

typedef struct rmk_image {
  void *pixels;
  size_t width, height;
  size_t stride; // bytes from one row, or row of blocks, to the next; 0 when they are packed
  rmk_layout layout;
  unsigned bits;              // in a sample: 8, or 16 in native byte order; ignored for RMK_JPEG_BLOCKS
  const uint16_t *quantisers; // for RMK_JPEG_BLOCKS: its 64 steps, in natural order
} rmk_image;

#define RMK_MIN_IMAGE_SIDE 128 // a smaller image cannot be marked
#define RMK_MAX_STRENGTH 8.0

typedef enum rmk_scheme {
  RMK_SCHEME_TILE = 0, // carries a payload, and survives the most
  RMK_SCHEME_RING = 1, // shows presence only
} rmk_scheme;

typedef struct rmk_marker_options {
  size_t struct_size;
  rmk_scheme scheme;
} rmk_marker_options;
#define RMK_MARKER_OPTIONS_INIT                                                                              \
  { .struct_size = sizeof(rmk_marker_options) }

RMK_API rmk_status rmk_marker_create(rmk_engine *engine, const rmk_key *key,
                                     const rmk_marker_options *options, rmk_marker **marker);
RMK_API void rmk_marker_destroy(rmk_marker *marker);

typedef struct rmk_embedding {
  size_t struct_size;
  rmk_image image; // is marked in place
  double strength; // scales the mark; default 1
  rmk_payload payload;
  bool remark; // mark the image even if it bears this key's mark at its own size and angle
  // Results:
  bool already_marked; // so the image is unchanged
  rmk_payload existing;
  double psnr; // in dB, against the image as it was
} rmk_embedding;
#define RMK_EMBEDDING_INIT                                                                                   \
  { .struct_size = sizeof(rmk_embedding) }

// Marks images, which share device batches. Not every image can hold a mark at a given strength: to be sure,
// run rmk_detect() on what you will store.
RMK_API rmk_status rmk_embed(rmk_marker *marker, rmk_embedding *images, size_t count);

typedef struct rmk_detection {
  size_t struct_size;
  rmk_image image;
  // Results. The image was mirrored left to right if so noted, then turned, then scaled.
  bool found;
  bool mirrored;
  rmk_payload payload;
  double score;    // of the best match, in standard deviations, whether or not anything was found
  double rotation; // degrees clockwise, in (-180, 180]; the ring scheme knows it only modulo 180
  double scale;    // against the image that was marked; for the ring scheme, against the short side
  double aspect;   // the horizontal scale over the vertical one
} rmk_detection;
#define RMK_DETECTION_INIT                                                                                   \
  { .struct_size = sizeof(rmk_detection) }

RMK_API rmk_status rmk_detect(rmk_marker *marker, rmk_detection *images, size_t count);

#ifdef __cplusplus
}
#endif
#endif
