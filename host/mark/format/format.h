// Version 1 of the mark formats: everything that a key decides, and how a message becomes code bits.
// docs/watermark-format.md specifies it; nothing here may change.
#ifndef MARK_FORMAT_FORMAT_H
#define MARK_FORMAT_FORMAT_H

#include "mark/format/polar_code.h"
#include <ringmark/mark.h>

#define TAG_BITS 40
#define SHORT_PAYLOAD 8 // bytes
#define LONG_PAYLOAD 16

typedef struct {
  tile_layout layout;
  float circle_signs[CIRCLE_BITS]; // 1 for a set bit, -1 for a clear one
  uint8_t tag_key[32], fingerprint_key[32];
  polar_code short_code, long_code; // for each size of payload
} mark_format;

typedef struct {
  rmk_payload payload;
  unsigned log_cell; // a sample of the tile covered 2^log_cell pixels each way
} tile_message;

void format_derive(const rmk_key *key, mark_format *format);

// Bit 2k is set if the real part of bin k is negative, and bit 2k + 1 if the imaginary part is.
void fingerprint_signs(const mark_format *format, const rmk_fingerprint *fingerprint,
                       uint8_t signs[FINGERPRINT_BYTES]);

void message_encode(const mark_format *format, const tile_message *message, uint8_t code[CODE_BITS]);

// A wrong message has the right tag with a chance of 2^-TAG_BITS, so the search of one image makes no more
// tests once so many have failed. See docs/robustness.md, "False finds".
#define MAX_FAILED_TAGS 1099
_Static_assert(1000000000ULL * MAX_FAILED_TAGS < 1ULL << TAG_BITS, "a false find is too likely");
#define TAGS_PER_DECODING (2 * (POLAR_LIST + 1)) // at most

typedef struct {
  int failed; // so far, in this image
  // A candidate is tested only if it agrees with the soft bits better than one made of noise would.
  bool is_frugal;
} tag_tests;

rmk_status message_decode(const mark_format *format, const float soft[CODE_BITS], tag_tests *tests,
                          bool *found, tile_message *message);

#endif
