// In PNG and WebP, what follows the file's own end is dropped.
#include "image/previews/stripping.h"

#include "image/codecs/png_chunks.h"
#include "image/codecs/raw_bytes.h"
#include "image/previews/erasing.h"
#include "image/previews/inner_pictures.h"
#include <zlib.h>

#define PNG_CHUNK_HEAD_SIZE (CHUNK_LENGTH_SIZE + CHUNK_NAME_SIZE)
#define PNG_XMP_START "XML:com.adobe.xmp\0" // and the terminator says that the text is not compressed

// A RIFF chunk has a name (4), a little-endian length (4), and data, which is padded to an even size. The
// file is one chunk, whose data is the name "WEBP" and the other chunks.
enum { RIFF_LENGTH_AT = 4, RIFF_HEAD_SIZE = 8, FIRST_WEBP_CHUNK_AT = 12 };

// The chunk "gdAT" holds a gain map.
static rmk_status append_png_chunk(span chunk, bytes *stripped) {
  const unsigned char *name = chunk.data + CHUNK_LENGTH_SIZE;
  span content =
      span_part(chunk, PNG_CHUNK_HEAD_SIZE, chunk.size - PNG_CHUNK_HEAD_SIZE - CHUNK_CHECKSUM_SIZE);
  bool is_exif = chunk_name_is(name, "eXIf");
  bool is_xmp = chunk_name_is(name, "iTXt") && span_starts_with(content, PNG_XMP_START, sizeof PNG_XMP_START);
  if (!is_exif && !is_xmp) {
    bool goes = !chunk_name_is(name, "IDAT") && !chunk_name_is(name, "gdAT") && holds_a_copy(content);
    return goes ? RMK_OK : bytes_append(stripped, chunk.data, chunk.size);
  }
  RMK_TRY(bytes_append(stripped, chunk.data, chunk.size));
  unsigned char *copy = stripped->data + stripped->size - chunk.size + PNG_CHUNK_HEAD_SIZE;
  if (is_exif)
    erase_in_exif(copy, content.size);
  else
    erase_in_xmp(copy, content.size, XMP_LOST_PREVIEWS);
  write_big_endian(copy + content.size, CHUNK_CHECKSUM_SIZE,
                   crc32_z(0, copy - CHUNK_NAME_SIZE, CHUNK_NAME_SIZE + content.size));
  return RMK_OK;
}

rmk_status strip_png(const bytes *file, bytes *stripped) {
  const size_t frame_size = PNG_CHUNK_HEAD_SIZE + CHUNK_CHECKSUM_SIZE;
  RMK_TRY(bytes_append(stripped, file->data, FIRST_CHUNK_AT));
  for (span rest = span_from(span_of(file), FIRST_CHUNK_AT); rest.size >= frame_size;) {
    span chunk = span_part(rest, 0, frame_size + read_big_endian(rest.data, CHUNK_LENGTH_SIZE));
    RMK_TRY(append_png_chunk(chunk, stripped));
    rest = span_from(rest, chunk_name_is(chunk.data + CHUNK_LENGTH_SIZE, "IEND") ? rest.size : chunk.size);
  }
  return RMK_OK;
}

static size_t riff_length(const unsigned char *chunk) {
  return read_little_endian(chunk + RIFF_LENGTH_AT, 4);
}

rmk_status strip_webp(const bytes *file, bytes *stripped) {
  RMK_TRY(bytes_append(stripped, file->data, MIN(RIFF_HEAD_SIZE + riff_length(file->data), file->size)));
  for (size_t at = FIRST_WEBP_CHUNK_AT; at + RIFF_HEAD_SIZE <= stripped->size;) {
    unsigned char *chunk = stripped->data + at, *content = chunk + RIFF_HEAD_SIZE;
    size_t length = MIN(riff_length(chunk), stripped->size - at - RIFF_HEAD_SIZE);
    if (chunk_name_is(chunk, "EXIF"))
      erase_in_exif(content, length);
    else if (chunk_name_is(chunk, "XMP "))
      erase_in_xmp(content, length, XMP_LOST_PREVIEWS);
    else if (!chunk_name_is(chunk, "VP8 ") && !chunk_name_is(chunk, "VP8L") && !chunk_name_is(chunk, "ALPH"))
      erase_pictures(content, length);
    at += RIFF_HEAD_SIZE + round_up(length, 2);
  }
  return RMK_OK;
}

rmk_status strip_tiff(const bytes *file, bytes *stripped) {
  RMK_TRY(bytes_append(stripped, file->data, file->size));
  erase_in_tiff(stripped->data, stripped->size);
  return RMK_OK;
}
