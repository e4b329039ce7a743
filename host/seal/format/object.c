#include "seal/format/object.h"

#include <stdlib.h>
#include <string.h>
#include <zlib.h>
#include <zstd.h>
#include <zstd_errors.h>

#define MAGIC 0xa15e
#define FIRST_MAJOR 3 // the oldest version that is read is 3.6
#define FIRST_MINOR 6
#define LAST_MAJOR 4
#define MAX_EXPANSION 16 // of random words, with a wide margin
#define FIRST_GUESS 2    // of a body's size, as a multiple of its compressed size
#define MIN_GUESS 4096   // bytes
#define FASTEST_LEVEL 1  // of either library. Random words have no repeats that a higher one would find.

typedef struct {
  uint16_t magic;
  uint8_t header_size;
  object_style style;
  uint16_t reserved;
  uint64_t size; // with the header
} object_header;
_Static_assert(sizeof(object_header) == OBJECT_HEADER_SIZE, "it is read and written as it lies");

rmk_status take_part(cursor *from, size_t size, cursor *part) {
  if (size > from->left)
    return FAIL(RMK_ERROR_FORMAT, "it is cut short or damaged: %zu bytes are left where %zu should be",
                from->left, size);
  *part = (cursor){from->at, size};
  from->at += size;
  from->left -= size;
  return RMK_OK;
}

rmk_status take_bytes(cursor *from, size_t size, void *into) {
  cursor part;
  RMK_TRY(take_part(from, size, &part));
  memcpy(into, part.at, size);
  return RMK_OK;
}

rmk_status take_word(cursor *from, uint64_t *word) { return take_bytes(from, WORD_SIZE, word); }

rmk_status expect_end(cursor from) {
  if (from.left)
    return FAIL(RMK_ERROR_FORMAT, "it has %zu bytes after the end of an object. A file may hold only one",
                from.left);
  return RMK_OK;
}

bool object_starts_at(cursor from, size_t offset) {
  object_header header;
  if (from.left < offset + sizeof header)
    return false;
  memcpy(&header, from.at + offset, sizeof header);
  return header.magic == MAGIC && header.header_size == sizeof header;
}

static rmk_status take_any_object(cursor *from, object_style *style, cursor *body) {
  object_header header;
  if (!object_starts_at(*from, 0))
    return FAIL(RMK_ERROR_FORMAT, "it is damaged, or not from SEAL 3.6 or later: a header is missing");
  RMK_TRY(take_bytes(from, sizeof header, &header));
  *style = header.style;
  if (style->major < FIRST_MAJOR || style->major > LAST_MAJOR ||
      (style->major == FIRST_MAJOR && style->minor < FIRST_MINOR))
    return FAIL(RMK_ERROR_FORMAT, "it is from SEAL %u.%u, but only versions from %d.%d to %d.x are read",
                style->major, style->minor, FIRST_MAJOR, FIRST_MINOR, LAST_MAJOR);
  if (style->compression > COMPRESSION_ZSTD || header.size < sizeof header)
    return FAIL(RMK_ERROR_FORMAT, "it is damaged: a header has no known compression, or no possible size");
  return take_part(from, header.size - sizeof header, body);
}

rmk_status take_object(cursor *from, cursor *body) {
  object_style style;
  RMK_TRY(take_any_object(from, &style, body));
  if (style.compression != COMPRESSION_NONE)
    return FAIL(RMK_ERROR_FORMAT, "it is damaged: an object within it is compressed");
  return RMK_OK;
}

rmk_status take_array(cursor *from, cursor *words) {
  cursor body;
  uint64_t count;
  RMK_TRY(take_object(from, &body));
  RMK_TRY(take_word(&body, &count));
  RMK_TRY(take_part(&body, saturating_product(count, WORD_SIZE), words));
  return expect_end(body);
}

typedef enum { INFLATED, NEEDS_ROOM, IS_DAMAGED } inflation;

// `size` is the room, and then what was used of it.
static inflation inflate_into(compression kind, cursor packed, unsigned char *room, size_t *size) {
  if (kind == COMPRESSION_ZSTD) {
    *size = ZSTD_decompress(room, *size, packed.at, packed.left);
    if (ZSTD_getErrorCode(*size) == ZSTD_error_dstSize_tooSmall)
      return NEEDS_ROOM;
    return ZSTD_isError(*size) ? IS_DAMAGED : INFLATED;
  }
  uLongf made = *size;
  uLong taken = packed.left;
  int code = uncompress2(room, &made, packed.at, &taken);
  *size = made;
  if (code == Z_BUF_ERROR)
    return NEEDS_ROOM;
  return code == Z_OK && taken == packed.left ? INFLATED : IS_DAMAGED;
}

// SEAL does not store a body's own size, so the room is doubled until it is enough.
static rmk_status inflate_body(opened_object *object, size_t limit) {
  cursor packed = object->body;
  for (size_t room = MIN(FIRST_GUESS * packed.left + MIN_GUESS, limit);; room = MIN(2 * room, limit)) {
    size_t size = room, capacity = 0;
    object_close(object);
    RMK_TRY(RESERVE(object->inflated, capacity, room)); // which does not spend time on zeroing it
    inflation outcome = inflate_into((compression)object->style.compression, packed, object->inflated, &size);
    if (outcome == IS_DAMAGED)
      return FAIL(RMK_ERROR_FORMAT, "its compressed data is damaged");
    if (outcome == INFLATED) {
      object->body = (cursor){object->inflated, size};
      return RMK_OK;
    }
    if (room == limit)
      return FAIL(RMK_ERROR_FORMAT,
                  "it expands to over %zu bytes, which is more than what is wanted here can take", limit);
  }
}

rmk_status object_open(cursor file, size_t limit, opened_object *object) {
  RMK_TRY(take_any_object(&file, &object->style, &object->body));
  RMK_TRY(expect_end(file));
  return object->style.compression == COMPRESSION_NONE ? RMK_OK : inflate_body(object, limit);
}

void object_close(opened_object *object) {
  free(object->inflated);
  object->inflated = NULL;
}

size_t limit_for_random_words(cursor file, size_t besides) { return MAX_EXPANSION * file.left + besides; }

static object_header header_of(object_style style, size_t body_size) {
  return (object_header){MAGIC, OBJECT_HEADER_SIZE, style, .size = OBJECT_HEADER_SIZE + body_size};
}

rmk_status put_inner_header(bytes *to, object_style style, size_t body_size) {
  style.compression = COMPRESSION_NONE;
  object_header header = header_of(style, body_size);
  return bytes_append(to, &header, sizeof header);
}

// `size` is the room, which is enough, and then what was used of it.
static bool deflate_into(compression kind, const bytes *body, unsigned char *room, size_t *size) {
  if (kind == COMPRESSION_ZSTD) {
    *size = ZSTD_compress(room, *size, body->data, body->size, FASTEST_LEVEL);
    return !ZSTD_isError(*size);
  }
  uLongf made = *size;
  int code = compress2(room, &made, body->data, body->size, FASTEST_LEVEL);
  *size = made;
  return code == Z_OK;
}

rmk_status put_object(bytes *to, object_style style, const bytes *body) {
  if (style.compression == COMPRESSION_NONE) {
    RMK_TRY(put_inner_header(to, style, body->size));
    return bytes_append(to, body->data, body->size);
  }
  size_t size = MAX(ZSTD_compressBound(body->size), compressBound(body->size));
  RMK_TRY(RESERVE(to->data, to->capacity, to->size + OBJECT_HEADER_SIZE + size));
  if (!deflate_into((compression)style.compression, body, to->data + to->size + OBJECT_HEADER_SIZE, &size))
    return FAIL(RMK_ERROR_MEMORY, "there is no memory to compress it");
  object_header header = header_of(style, size);
  memcpy(to->data + to->size, &header, sizeof header);
  to->size += sizeof header + size;
  return RMK_OK;
}
