#include "seal/format/protobuf.h"

#define TYPE_BITS 3
#define DIGIT_BITS 7
#define GOES_ON 0x80U // in each byte of a number but the last

rmk_status take_varint(cursor *from, uint64_t *number) {
  *number = 0;
  for (unsigned shift = 0; shift < 64; shift += DIGIT_BITS) {
    uint8_t byte;
    RMK_TRY(take_bytes(from, 1, &byte));
    *number |= (uint64_t)(byte & ~GOES_ON) << shift;
    if (!(byte & GOES_ON))
      return RMK_OK;
  }
  return FAIL(RMK_ERROR_FORMAT, "it is damaged, or not from TenSEAL: a number has no end");
}

rmk_status take_field(cursor *from, wire_field *field) {
  uint64_t key, size;
  RMK_TRY(take_varint(from, &key));
  *field = (wire_field){.tag = key >> TYPE_BITS, .type = (wire_type)(key % (1U << TYPE_BITS))};
  switch (field->type) {
  case WIRE_NUMBER:
    return take_varint(from, &field->number);
  case WIRE_64_BITS:
    return take_part(from, sizeof(uint64_t), &field->content);
  case WIRE_32_BITS:
    return take_part(from, sizeof(uint32_t), &field->content);
  case WIRE_BYTES:
    RMK_TRY(take_varint(from, &size));
    return take_part(from, size, &field->content);
  }
  return FAIL(RMK_ERROR_FORMAT, "it is damaged, or not from TenSEAL: a field has no known type");
}

rmk_status find_field(cursor message, uint64_t tag, cursor *content) {
  *content = (cursor){.left = 0};
  while (message.left) {
    wire_field field;
    RMK_TRY(take_field(&message, &field));
    if (field.tag == tag && field.type == WIRE_BYTES)
      *content = field.content;
  }
  return RMK_OK;
}

bool is_from_tenseal(cursor file) { return file.left && *file.at == (1U << TYPE_BITS | WIRE_BYTES); }

rmk_status put_varint(bytes *to, uint64_t number) {
  for (; number >= GOES_ON; number >>= DIGIT_BITS)
    RMK_TRY(bytes_append(to, &(uint8_t){(uint8_t)(number | GOES_ON)}, 1));
  return bytes_append(to, &(uint8_t){(uint8_t)number}, 1);
}

rmk_status put_field(bytes *to, uint64_t tag, wire_type type, const void *content, size_t size) {
  RMK_TRY(put_varint(to, tag << TYPE_BITS | type));
  if (type == WIRE_BYTES)
    RMK_TRY(put_varint(to, size));
  return bytes_append(to, content, size);
}
