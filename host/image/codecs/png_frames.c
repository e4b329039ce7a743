#include "image/codecs/png_frames.h"

#include "image/codecs/png_chunks.h"
#include "image/codecs/raw_bytes.h"

// Each frame after the IDAT chunks is one fcTL chunk and some fdAT chunks. Their data, with sizes in bytes:
//   fcTL: sequence number (4), width (4), height (4), and more
//   fdAT: sequence number (4), and then what an IDAT would hold
#define SEQUENCE_SIZE 4
#define SIDES_SIZE (2 * IHDR_SIDE_SIZE)
#define CHUNK_OVERHEAD (CHUNK_LENGTH_SIZE + CHUNK_NAME_SIZE + CHUNK_CHECKSUM_SIZE)

static rmk_status append_chunk(bytes *still, const char *name, const unsigned char *data, size_t size) {
  unsigned char length[CHUNK_LENGTH_SIZE];
  write_big_endian(length, sizeof length, size);
  RMK_TRY(bytes_append(still, length, sizeof length));
  RMK_TRY(bytes_append(still, name, CHUNK_NAME_SIZE));
  RMK_TRY(bytes_append(still, data, size));
  return bytes_append(still, "none", CHUNK_CHECKSUM_SIZE); // any bytes will do
}

// The still is the file up to its pixels, with the frame's sides in the header, and then the frame's pixels.
rmk_status png_extract_frame(const bytes *file, unsigned number, bytes *still, bool *has_next) {
  unsigned frame = 0;
  bool needs_still = number > 0, has_met_pixels = false;
  *has_next = false;
  for (size_t at = FIRST_CHUNK_AT; at + CHUNK_OVERHEAD <= file->size && !*has_next;) {
    const unsigned char *name = file->data + at + CHUNK_LENGTH_SIZE, *data = name + CHUNK_NAME_SIZE;
    size_t stated_size = read_big_endian(file->data + at, CHUNK_LENGTH_SIZE);
    size_t size = MIN(stated_size, file->size - at - CHUNK_OVERHEAD);
    if (!has_met_pixels && chunk_name_is(name, "IDAT")) {
      has_met_pixels = true;
      if (needs_still)
        RMK_TRY(bytes_append(still, file->data, at));
    } else if (has_met_pixels && chunk_name_is(name, "fcTL") && size >= SEQUENCE_SIZE + SIDES_SIZE) {
      frame++;
      *has_next = frame > number;
      if (frame == number && still->size >= IHDR_WIDTH_AT + SIDES_SIZE)
        memcpy(still->data + IHDR_WIDTH_AT, data + SEQUENCE_SIZE, SIDES_SIZE);
    } else if (needs_still && frame == number && chunk_name_is(name, "fdAT") && size > SEQUENCE_SIZE) {
      RMK_TRY(append_chunk(still, "IDAT", data + SEQUENCE_SIZE, size - SEQUENCE_SIZE));
    }
    at += CHUNK_OVERHEAD + size;
  }
  return needs_still ? append_chunk(still, "IEND", NULL, 0) : RMK_OK;
}
