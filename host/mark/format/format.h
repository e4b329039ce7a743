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
  uint8_t tag_key[32];
  polar_code short_code, long_code; // for each size of payload
} mark_format;

typedef struct {
  rmk_payload payload;
  unsigned log_cell; // a sample of the tile covered 2^log_cell pixels each way
} tile_message;

void format_derive(const rmk_key *key, mark_format *format);

void message_encode(const mark_format *format, const tile_message *message, uint8_t code[CODE_BITS]);

// Tests at most TAGS_PER_DECODING candidates against their tags.
#define TAGS_PER_DECODING (2 * (POLAR_LIST + 1))
rmk_status message_decode(const mark_format *format, const float soft[CODE_BITS], bool *found,
                          tile_message *message);

#endif
