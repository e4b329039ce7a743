#include "image/codecs/png_frames.h"

#include <png.h>
#include <string.h>

#define SIGNATURE_SIZE 8
#define WRAPPING_SIZE 12 // of a chunk: its length, name and checksum
#define SEQUENCE_SIZE 4  // with which the chunks of an animation start
#define SIDES_AT 16      // in the file
#define SIDES_SIZE 8

static rmk_status append_chunk(bytes *still, const char *name, const unsigned char *data, size_t size) {
  unsigned char length[4];
  png_save_uint_32(length, (png_uint_32)size);
  RMK_TRY(bytes_append(still, length, sizeof length));
  RMK_TRY(bytes_append(still, name, 4));
  RMK_TRY(bytes_append(still, data, size));
  return bytes_append(still, "none", 4);
}

rmk_status png_extract_frame(const bytes *file, unsigned number, bytes *still, bool *has_next) {
  unsigned frame = 0;
  bool has_pixels = false;
  *has_next = false;
  for (size_t at = SIGNATURE_SIZE, size; at + WRAPPING_SIZE <= file->size && !*has_next;
       at += WRAPPING_SIZE + size) {
    const unsigned char *name = file->data + at + 4, *data = name + 4;
    size = MIN(png_get_uint_32(file->data + at), file->size - at - WRAPPING_SIZE);
    if (!has_pixels && memcmp(name, "IDAT", 4) == 0) {
      has_pixels = true;
      RMK_TRY(number ? bytes_append(still, file->data, at) : RMK_OK);
    } else if (has_pixels && memcmp(name, "fcTL", 4) == 0 && size >= SEQUENCE_SIZE + SIDES_SIZE) {
      *has_next = ++frame > number;
      if (frame == number && still->size >= SIDES_AT + SIDES_SIZE)
        memcpy(still->data + SIDES_AT, data + SEQUENCE_SIZE, SIDES_SIZE);
    } else if (number && frame == number && memcmp(name, "fdAT", 4) == 0 && size > SEQUENCE_SIZE) {
      RMK_TRY(append_chunk(still, "IDAT", data + SEQUENCE_SIZE, size - SEQUENCE_SIZE));
    }
  }
  return number ? append_chunk(still, "IEND", file->data, 0) : RMK_OK;
}
