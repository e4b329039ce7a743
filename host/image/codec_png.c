// PNG. libpng is told that it knows no ancillary chunk, so that it carries them all over as they are.
#include "image/codec.h"
#include <png.h>
#include <stdlib.h>
#include <string.h>

#define ALL_BUT_ESSENTIAL_CHUNKS (-1)

typedef struct {
  png_structp reader, writer;
  png_infop read_info, end_info, write_info;
  size_t position;
  int stored_type, stored_bits;
  bool has_colour_key;
  char damaged_chunk[5]; // the name of the one just read, if its checksum is wrong
  bytes *output;
} png_state;

static void fail(png_structp png, const char *text) {
  error_set("the PNG is %s%s", strcmp(text, "cut off") == 0 ? "" : "damaged: ", text);
  png_longjmp(png, 1);
}

static void ignore_warning(png_structp png, const char *text) { (void)png, (void)text; }

static void watch_checksums(png_structp png, const char *text) {
  picture *image = png_get_error_ptr(png);
  png_state *state = image->state;
  if (strlen(text) < 4 || strcmp(text + 4, ": CRC error") != 0)
    return;
  memcpy(state->damaged_chunk, text, 4);
  picture_note(image, "its damaged %s chunk was dropped", state->damaged_chunk);
}

// Viewers ignore a damaged chunk, but libpng would keep it, and write it with a good checksum.
static int drops_chunk(png_structp png, png_unknown_chunkp chunk) {
  png_state *state = png_get_user_chunk_ptr(png);
  bool is_damaged = memcmp(chunk->name, state->damaged_chunk, 4) == 0;
  *state->damaged_chunk = '\0';
  return is_damaged;
}

static void read_bytes(png_structp png, png_bytep into, size_t size) {
  const picture *image = png_get_io_ptr(png);
  png_state *state = image->state;
  if (size > image->file->size - state->position)
    png_error(png, "cut off");
  memcpy(into, image->file->data + state->position, size);
  state->position += size;
}

static void write_bytes(png_structp png, png_bytep data, size_t size) {
  if (bytes_append(png_get_io_ptr(png), data, size) != RMK_OK)
    png_longjmp(png, 1);
}

static void flush_nothing(png_structp png) { (void)png; }

static rmk_status guard(png_structp png, rmk_status (*work)(picture *, png_state *), picture *image) {
  if (!png)
    return FAIL(RMK_ERROR_MEMORY, "out of memory for the PNG");
  if (setjmp(png_jmpbuf(png)))
    return RMK_ERROR_FORMAT;
  return work(image, image->state);
}

static png_infop create_info(png_structp png) {
  png_infop info = png_create_info_struct(png);
  if (!info)
    png_error(png, "out of memory");
  return info;
}

static bool is_chunk(const png_unknown_chunk *chunk, const char *name) {
  return memcmp(chunk->name, name, 4) == 0;
}

static bool is_animated(const png_state *state) {
  png_unknown_chunkp chunks;
  for (int i = png_get_unknown_chunks(state->reader, state->read_info, &chunks); i-- > 0;)
    if (is_chunk(&chunks[i], "acTL"))
      return true;
  return false;
}

static void use_native_order(png_structp png) {
  if (__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__)
    png_set_swap(png);
}

static png_bytep row_of(const rmk_image *plane, size_t y) {
  return (png_bytep)plane->pixels + y * plane->stride;
}

static rmk_status read_file(picture *image, png_state *state) {
  png_structp png = state->reader;
  png_infop info = state->read_info = create_info(png);
  state->end_info = create_info(png);
  png_set_read_fn(png, image, read_bytes);
  png_set_user_limits(png, PNG_UINT_31_MAX, PNG_UINT_31_MAX);
  png_set_chunk_cache_max(png, 0);
  png_set_chunk_malloc_max(png, image->file->size);
  png_set_keep_unknown_chunks(png, PNG_HANDLE_CHUNK_ALWAYS, NULL, ALL_BUT_ESSENTIAL_CHUNKS);
  png_set_read_user_chunk_fn(png, state, drops_chunk);
  png_read_info(png, info);
  if (picture_is_to_mark(image) && is_animated(state))
    return FAIL(SKIPPED, "the PNG is an animation, and only its first frame would be marked");
  size_t width = png_get_image_width(png, info), height = png_get_image_height(png, info);
  RMK_TRY(picture_admit(image, width, height));
  state->stored_type = png_get_color_type(png, info);
  state->stored_bits = png_get_bit_depth(png, info);
  state->has_colour_key = png_get_valid(png, info, PNG_INFO_tRNS);
  png_set_expand(png);
  use_native_order(png);
  int passes = png_set_interlace_handling(png);
  png_read_update_info(png, info);
  RMK_TRY(picture_allocate(image, width, height, (rmk_layout)png_get_channels(png, info),
                           png_get_bit_depth(png, info)));
  for (size_t y = 0; y < height * (size_t)passes; y++)
    png_read_row(png, row_of(image->planes, y % height), NULL);
  png_read_end(png, state->end_info);
  return RMK_OK;
}

static rmk_status decode(picture *image) {
  if (image->file->size >= SNIFF_SIZE && memcmp(image->file->data + 12, "CgBI", 4) == 0)
    return FAIL(SKIPPED, "it is in Apple's private form of PNG (CgBI), as apps for iOS hold them");
  png_state *state;
  RMK_TRY(ALLOCATE(state, 1));
  image->state = state;
  state->reader = png_create_read_struct(PNG_LIBPNG_VER_STRING, image, fail, watch_checksums);
  return guard(state->reader, read_file, image);
}

// A background is given in the file's own terms, which may have been widened.
static void widen_background(const png_state *state, png_unknown_chunk *chunk, png_byte widened[6]) {
  png_colorp palette;
  int colours = 0;
  png_get_PLTE(state->reader, state->read_info, &palette, &colours);
  if (state->stored_type == PNG_COLOR_TYPE_PALETTE && chunk->size == 1 && chunk->data[0] < colours) {
    png_color colour = palette[chunk->data[0]];
    memcpy(widened, (png_byte[]){0, colour.red, 0, colour.green, 0, colour.blue}, chunk->size = 6);
    chunk->data = widened;
  } else if (state->stored_bits < 8 && chunk->size == 2) {
    memcpy(widened, (png_byte[]){0, (png_byte)(chunk->data[1] * 255 / ((1 << state->stored_bits) - 1))}, 2);
    chunk->data = widened;
  }
}

// A reader that believed a low count of significant bits would throw the mark away.
static bool still_holds(const png_state *state, const png_unknown_chunk *significant_bits) {
  for (size_t i = 0; i < significant_bits->size; i++)
    if (significant_bits->data[i] < 8)
      return false;
  return significant_bits->size == png_get_channels(state->reader, state->read_info);
}

static void copy_chunks(picture *image, const png_state *state, png_infop from) {
  png_unknown_chunkp chunks;
  int count = png_get_unknown_chunks(state->reader, from, &chunks);
  for (int i = 0; i < count; i++) {
    png_unknown_chunk chunk = chunks[i];
    png_byte widened[6];
    if (is_chunk(&chunk, "bKGD"))
      widen_background(state, &chunk, widened);
    if (is_chunk(&chunk, "sBIT") && !still_holds(state, &chunk))
      picture_note(image, "its count of significant bits (sBIT) was dropped");
    else if (is_chunk(&chunk, "hIST") || is_chunk(&chunk, "iDOT"))
      picture_note(image, "its %s chunk, an index of the old data, was dropped", chunk.name);
    else
      png_set_unknown_chunks(state->writer, state->write_info, &chunk, 1);
  }
}

static rmk_status write_file(picture *image, png_state *state) {
  png_structp png = state->writer;
  png_infop info = state->write_info = create_info(png);
  const rmk_image *plane = image->planes;
  png_set_write_fn(png, state->output, write_bytes, flush_nothing);
  png_set_IHDR(png, info, (png_uint_32)plane->width, (png_uint_32)plane->height, (int)plane->bits,
               png_get_color_type(state->reader, state->read_info),
               png_get_interlace_type(state->reader, state->read_info), PNG_COMPRESSION_TYPE_DEFAULT,
               PNG_FILTER_TYPE_DEFAULT);
  if (state->stored_type == PNG_COLOR_TYPE_PALETTE)
    picture_note(image, "its palette became true colour");
  else if (state->stored_bits < 8)
    picture_note(image, "its few grey levels were widened to 8 bits");
  else if (png_get_valid(state->reader, state->read_info, PNG_INFO_PLTE))
    picture_note(image, "its suggested palette was dropped");
  if (state->has_colour_key)
    picture_note(image, "its transparent colours became an alpha channel");
  png_set_keep_unknown_chunks(png, PNG_HANDLE_CHUNK_ALWAYS, NULL, 0);
  copy_chunks(image, state, state->read_info);
  copy_chunks(image, state, state->end_info);
  png_write_info(png, info);
  use_native_order(png);
  size_t rows = plane->height * (size_t)png_set_interlace_handling(png);
  for (size_t y = 0; y < rows; y++)
    png_write_row(png, row_of(plane, y % plane->height));
  png_write_end(png, info);
  return bytes_append(state->output, image->file->data + state->position,
                      image->file->size - state->position);
}

static rmk_status encode(picture *image, bytes *file) {
  png_state *state = image->state;
  state->output = file;
  state->writer = png_create_write_struct(PNG_LIBPNG_VER_STRING, NULL, fail, ignore_warning);
  return guard(state->writer, write_file, image);
}

static void release(picture *image) {
  png_state *state = image->state;
  png_destroy_write_struct(&state->writer, &state->write_info);
  png_destroy_read_struct(&state->reader, &state->read_info, &state->end_info);
}

const codec codec_png = {"PNG", {"png"}, {SIGNATURE(0, "\x89PNG")}, decode, encode, release};
