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

// A new secret, from the system's random source.
RMK_API rmk_status rmk_key_generate(rmk_key *key);
// The text of a key file, version 1, which ends with a newline.
RMK_API rmk_status rmk_key_format(const rmk_key *key, char text[RMK_KEY_TEXT_SIZE]);
// From such a text, which needs no terminating zero. A damaged one, or a later version, is RMK_ERROR_FORMAT.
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

// Stands for a faint keyed pattern that covers a whole image and does not repeat. Any bytes will do, if each
// copy of a picture gets others. Only a comparison with the original reads it; see compare.h.
typedef struct rmk_fingerprint {
  uint8_t bytes[16];
} rmk_fingerprint;

#define RMK_FINGERPRINT_VERSION 1 // of the pattern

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
  uint8_t padding[4];
} rmk_marker_options;
#define RMK_MARKER_OPTIONS_INIT                                                                              \
  { .struct_size = sizeof(rmk_marker_options) }

// Derives the patterns of one key and scheme. The key is not needed afterwards.
RMK_API rmk_status rmk_marker_create(rmk_engine *engine, const rmk_key *key,
                                     const rmk_marker_options *options, rmk_marker **marker);
// Also wipes what it derived.
RMK_API void rmk_marker_destroy(rmk_marker *marker);

// What the embedder has measured of a picture, so that further copies of it are marked sooner. The samples
// come out the same.
typedef struct rmk_analysis rmk_analysis;

// An empty one. Unlike the rest of what an engine makes, it may be created and destroyed on any thread.
RMK_API rmk_status rmk_analysis_create(rmk_analysis **analysis);
RMK_API void rmk_analysis_destroy(rmk_analysis *analysis);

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
  // A further option: 0 for this release's embedder, or 1 or 2 for that of version 1.0 or 1.1, whose very
  // samples a tile then gets on the same device.
  unsigned edition;
  size_t period; // a further result: the pixels after which the finest tile repeats
  // A further option, for a tile. The first image that has it fills it in. Every later one must have the very
  // same pixels and marker, and is not measured again.
  rmk_analysis *analysis;
  const rmk_fingerprint *fingerprint; // a further option, for a tile of edition 0: it is added too
} rmk_embedding;
#define RMK_EMBEDDING_INIT                                                                                   \
  { .struct_size = sizeof(rmk_embedding) }

// Marks images, which share device batches. Not every image can hold a mark at a given strength: to be sure,
// run rmk_detect() on what you will store.
RMK_API rmk_status rmk_embed(rmk_marker *marker, rmk_embedding *images, size_t count);

// How far a tile is looked for.
typedef enum rmk_search {
  RMK_SEARCH_NORMAL = 0, // after crops, mirrors, inversion, and any turn, scale, stretch or shear
  RMK_SEARCH_QUICK = 1,  // only at the size that it was marked at, upright or turned by quarters
  RMK_SEARCH_DEEP = 2,   // also under a perspective, and where it is tiny or blurred
} rmk_search;

// A rectangle of pixels.
typedef struct rmk_region {
  size_t x, y, width, height;
} rmk_region;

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
  // Further options, for a tile:
  rmk_search search;
  bool locates; // find the region too
  // Further results, for a tile. Under a perspective, those above hold at the image's centre.
  bool inverted;
  // Takes (x, y) in the image that was marked to (X / W, Y / W) in this one, where (X, Y, W) is this times
  // (x, y, 1). A pixel's centre is at its column and row plus a half. The mark repeats, so x and y may each
  // be off by a multiple of `period`: of those maps, this is the one that brings the two origins closest.
  double map[3][3];
  size_t period;
  rmk_region region; // of this image, in which the mark was found
} rmk_detection;
#define RMK_DETECTION_INIT                                                                                   \
  { .struct_size = sizeof(rmk_detection) }

// Looks for the marker's mark in images, which are only read, and fills in each one's results. Finding none
// is no error. A false find of a tile is rarer than 1 in 10^9 images, at any depth of search.
RMK_API rmk_status rmk_detect(rmk_marker *marker, rmk_detection *images, size_t count);

// The same for one image, but it goes on after its first find: to other pictures on a page or in a collage,
// and to other marks in the same picture. It takes several times as long, and a false find is as rare.
//
// finds[0] gives the image and the search. `*count` of the `room` elements get a find each, with its region,
// the highest score first; if that is all of them, there may be more. With no find, finds[0] still gets the
// score. The ring scheme gives at most one.
RMK_API rmk_status rmk_detect_all(rmk_marker *marker, rmk_detection *finds, size_t room, size_t *count);

#ifdef __cplusplus
}
#endif
#endif
