// The wire format of Protocol Buffers, as far as TenSEAL's few messages use it.
#ifndef SEAL_FORMAT_PROTOBUF_H
#define SEAL_FORMAT_PROTOBUF_H

#include "seal/format/object.h"

typedef enum { WIRE_NUMBER = 0, WIRE_64_BITS = 1, WIRE_BYTES = 2, WIRE_32_BITS = 5 } wire_type;

typedef struct {
  uint64_t tag;
  wire_type type;
  uint64_t number; // for WIRE_NUMBER
  cursor content;  // for the others
} wire_field;

rmk_status take_varint(cursor *from, uint64_t *number);
rmk_status take_field(cursor *from, wire_field *field);

// The bytes of a message's last field of that tag. They are empty if it has none.
rmk_status find_field(cursor message, uint64_t tag, cursor *content);

// Whether it starts as all of TenSEAL's messages do: with bytes under the tag 1.
bool is_from_tenseal(cursor file);

rmk_status put_varint(bytes *to, uint64_t number);
// For any type but WIRE_NUMBER.
rmk_status put_field(bytes *to, uint64_t tag, wire_type type, const void *content, size_t size);

#endif
