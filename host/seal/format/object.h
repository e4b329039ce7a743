// SEAL's objects. Each is a header and a body, and only the outermost body may be compressed. All is
// little-endian, as every host in use is. docs/seal.md, "The files", has the layouts.
#ifndef SEAL_FORMAT_OBJECT_H
#define SEAL_FORMAT_OBJECT_H

#include "base/bytes.h"

#define OBJECT_HEADER_SIZE ((size_t)16)
#define WORD_SIZE sizeof(uint64_t)

// Bytes that are still to be read.
typedef struct {
  const unsigned char *at;
  size_t left;
} cursor;

typedef enum { COMPRESSION_NONE = 0, COMPRESSION_ZLIB = 1, COMPRESSION_ZSTD = 2 } compression;

typedef struct {
  uint8_t major, minor, compression;
} object_style;

// Each fails if there is too little left.
rmk_status take_part(cursor *from, size_t size, cursor *part);
rmk_status take_bytes(cursor *from, size_t size, void *into);
rmk_status take_word(cursor *from, uint64_t *word);
// The body of an object within another.
rmk_status take_object(cursor *from, cursor *body);
// The words of an array, which is such an object. They need not be aligned.
rmk_status take_array(cursor *from, cursor *words);
rmk_status expect_end(cursor from);

// Whether a header starts so far in.
bool object_starts_at(cursor from, size_t offset);

// An outermost object. Starts zeroed; always follow with object_close().
typedef struct {
  object_style style;
  cursor body;
  unsigned char *inflated;
} opened_object;

// It must be all of `file`, and its body may take at most `limit` bytes.
rmk_status object_open(cursor file, size_t limit, opened_object *object);
void object_close(opened_object *object);

// A limit for objects that hold ciphertexts. Their words are random, and so shrink to no less than a quarter.
size_t limit_for_random_words(cursor file, size_t besides);

// Each appends to `to`. The first is for an object within another, whose body is to follow.
rmk_status put_inner_header(bytes *to, object_style style, size_t body_size);
rmk_status put_object(bytes *to, object_style style, const bytes *body);

#endif
