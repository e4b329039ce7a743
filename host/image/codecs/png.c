// PNG. libpng is told that it knows no ancillary chunk, so that it carries them all over as they are.
#include "image/codecs/codec.h"
#include "image/codecs/exif.h"
#include "image/codecs/png_chunks.h"
#include "image/codecs/png_frames.h"
#include "image/previews/stripping.h"
#include <png.h>
#include <stdlib.h>
#include <string.h>

#define ALL_BUT_ESSENTIAL_CHUNKS (-1) // as a count of chunks: all but IHDR, PLTE, tRNS, IDAT and IEND
#define ANY_NUMBER_OF_CHUNKS 0
#define METADATA_CHUNKS "iCCP\0iTXt\0eXIf"
#define METADATA_CHUNK_COUNT 3
#define RGB_BACKGROUND_SIZE 6 // a bKGD chunk has 2 big-endian bytes for each colour
#define GREY_BACKGROUND_SIZE 2
#define XMP_KEY "XML:com.adobe.xmp"

typedef struct {
  png_structp reader, writer;
  png_infop read_info, end_info, write_info;
  const bytes *input; // the file, or `frame`
  bytes frame;        // of an animation, as a still PNG
  size_t position;    // in `input`
  size_t rows_read;   // over all passes
  int passes;
  bool pixels_fail_crc, pixels_fail_adler; // the IDAT chunks' checksums, and zlib's own
  int stored_type, stored_bits;
  bool has_colour_key;
  char damaged_chunk[CHUNK_NAME_SIZE + 1]; // the name of the one just read, if its checksum is wrong
  bytes *output;
} png_state;

static void fail(png_structp png, const char *text) {
  error_set("the PNG is %s%s", strcmp(text, "cut off") == 0 ? "" : "damaged: ", text);
  png_longjmp(png, 1);
}

static void ignore_warning(png_structp png, const char *text) {
  (void)png;
  (void)text;
}

// A picture cannot do without a critical chunk, whose name starts with a capital.
static bool is_critical(const char *name) { return name[0] <= 'Z'; }

// libpng tells of a wrong checksum only in the text of a warning, such as "IDAT: CRC error".
static void watch_checksums(png_structp png, const char *text) {
  picture *image = png_get_error_ptr(png);
  png_state *state = image->state;
  if (strstr(text, "incorrect data check"))
    state->pixels_fail_adler = true;
  if (strlen(text) < CHUNK_NAME_SIZE || strcmp(text + CHUNK_NAME_SIZE, ": CRC error") != 0)
    return;
  const char *name = text;
  if (!picture_is_to_search(image)) {
    if (!is_critical(name)) {
      memcpy(state->damaged_chunk, name, CHUNK_NAME_SIZE);
      picture_note(image, "its damaged %s chunk was dropped", state->damaged_chunk);
      return;
    }
    // IDAT has zlib's checksum to vouch for it, and IEND is empty.
    if (!chunk_name_is(name, "IDAT") && !chunk_name_is(name, "IEND"))
      png_error(png, text);
  }
  if (chunk_name_is(name, "IDAT"))
    state->pixels_fail_crc = true;
  picture_note(image, "its %.4s chunk had a wrong checksum", name);
}

// Viewers ignore a damaged chunk, but libpng would keep it, and write it with a good checksum.
static int drops_chunk(png_structp png, png_unknown_chunkp chunk) {
  png_state *state = png_get_user_chunk_ptr(png);
  bool is_damaged = chunk_name_is(chunk->name, state->damaged_chunk);
  *state->damaged_chunk = '\0';
  return is_damaged;
}

static void read_bytes(png_structp png, png_bytep into, size_t size) {
  const picture *image = png_get_io_ptr(png);
  png_state *state = image->state;
  if (size > state->input->size - state->position)
    png_error(png, "cut off");
  memcpy(into, state->input->data + state->position, size);
  state->position += size;
}

static void write_bytes(png_structp png, png_bytep data, size_t size) {
  if (bytes_append(png_get_io_ptr(png), data, size) != RMK_OK)
    png_longjmp(png, 1);
}

static void flush_nothing(png_structp png) { (void)png; }

// Runs `work`, and catches libpng's errors, which leave it by longjmp.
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

static bool is_animated(const png_state *state) {
  png_unknown_chunkp chunks;
  int count = png_get_unknown_chunks(state->reader, state->read_info, &chunks);
  for (int i = 0; i < count; i++)
    if (chunk_name_is(chunks[i].name, "acTL"))
      return true;
  return false;
}

static void use_native_byte_order(png_structp png) {
  if (__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__)
    png_set_swap(png);
}

static png_bytep row_of(const rmk_image *plane, size_t y) {
  return (png_bytep)plane->pixels + y * plane->stride;
}

static rmk_status read_header(picture *image, png_state *state) {
  png_structp png = state->reader;
  png_infop info = state->read_info = create_info(png);
  state->end_info = create_info(png);
  png_set_read_fn(png, image, read_bytes);
  png_set_user_limits(png, PNG_UINT_31_MAX, PNG_UINT_31_MAX); // picture_admit() limits the sides
  png_set_chunk_cache_max(png, ANY_NUMBER_OF_CHUNKS);
  png_set_chunk_malloc_max(png, image->file->size);
  png_set_keep_unknown_chunks(png, PNG_HANDLE_CHUNK_ALWAYS, NULL, ALL_BUT_ESSENTIAL_CHUNKS);
  if (picture_is_to_show(image))
    png_set_keep_unknown_chunks(png, PNG_HANDLE_CHUNK_AS_DEFAULT, (png_const_bytep)METADATA_CHUNKS,
                                METADATA_CHUNK_COUNT);
  // A frame that was extracted has no valid checksums.
  png_set_crc_action(png, image->request.frame ? PNG_CRC_QUIET_USE : PNG_CRC_WARN_USE, PNG_CRC_DEFAULT);
  png_set_read_user_chunk_fn(png, state, drops_chunk);
  png_read_info(png, info);
  if (picture_is_to_write(image) && is_animated(state))
    return FAIL(SKIPPED, "the PNG is an animation, and only its first frame would be marked");
  size_t width = png_get_image_width(png, info), height = png_get_image_height(png, info);
  RMK_TRY(picture_admit(image, width, height));
  state->stored_type = png_get_color_type(png, info);
  state->stored_bits = png_get_bit_depth(png, info);
  state->has_colour_key = png_get_valid(png, info, PNG_INFO_tRNS);
  png_set_expand(png);
  use_native_byte_order(png);
  state->passes = png_set_interlace_handling(png);
  png_read_update_info(png, info);
  return picture_allocate(image, width, height, (rmk_layout)png_get_channels(png, info),
                          png_get_bit_depth(png, info));
}

// An interlaced picture's early passes also fill the pixels around them.
static rmk_status read_rows(picture *image, png_state *state) {
  size_t height = image->planes->height;
  for (; state->rows_read < height * (size_t)state->passes; state->rows_read++)
    png_read_row(state->reader, NULL, row_of(image->planes, state->rows_read % height));
  return RMK_OK;
}

static rmk_status read_end(picture *image, png_state *state) {
  (void)image;
  png_read_end(state->reader, state->end_info);
  return RMK_OK;
}

static rmk_status read_metadata(const png_state *state, png_infop info, picture_metadata *kept) {
  png_bytep data;
  png_uint_32 size;
  png_charp profile_name;
  int compression;
  if (png_get_iCCP(state->reader, info, &profile_name, &compression, &data, &size))
    RMK_TRY(bytes_append(&kept->icc, data, size));
  if (!kept->exif.size && png_get_eXIf_1(state->reader, info, &size, &data))
    RMK_TRY(exif_append(&kept->exif, data, size));
  png_textp texts;
  int count = png_get_text(state->reader, info, &texts, NULL);
  for (int i = count - 1; i >= 0; i--)
    if (!kept->xmp.size && strcmp(texts[i].key, XMP_KEY) == 0)
      RMK_TRY(bytes_append(&kept->xmp, texts[i].text, strlen(texts[i].text)));
  return RMK_OK;
}

// libpng checks the end of the compressed data with the last row, so it can fail with every pixel read.
static bool may_lack_rows(const picture *image, const png_state *state) {
  return state->passes > 1 || png_get_current_row_number(state->reader) < image->planes->height;
}

static rmk_status read_file(picture *image, png_state *state) {
  RMK_TRY(guard(state->reader, read_header, image));
  rmk_status status = guard(state->reader, read_rows, image);
  if (status != RMK_OK && may_lack_rows(image, state))
    return state->rows_read ? picture_keep_part(image, status) : status;
  if (state->pixels_fail_crc && (state->pixels_fail_adler || status != RMK_OK))
    return picture_keep_part(image,
                             FAIL(RMK_ERROR_FORMAT, "the PNG is damaged: its pixels fail their checksums"));
  if (status != RMK_OK || guard(state->reader, read_end, image) != RMK_OK) {
    picture_note(image, "its end, after the pixels, was damaged or missing");
    state->position = state->input->size;
  }
  if (!picture_is_to_show(image))
    return RMK_OK;
  RMK_TRY(read_metadata(state, state->read_info, &image->metadata));
  return read_metadata(state, state->end_info, &image->metadata);
}

static rmk_status decode(picture *image) {
  if (image->file->size >= SNIFF_SIZE && chunk_name_is(image->file->data + FIRST_CHUNK_NAME_AT, "CgBI"))
    return FAIL(SKIPPED, "it is in Apple's private form of PNG (CgBI), as apps for iOS hold them");
  png_state *state;
  RMK_TRY(ALLOCATE(state, 1));
  image->state = state;
  state->reader = png_create_read_struct(PNG_LIBPNG_VER_STRING, image, fail, watch_checksums);
  state->input = image->request.frame ? &state->frame : image->file;
  if (picture_is_to_search(image))
    RMK_TRY(png_extract_frame(image->file, image->request.frame, &state->frame, &image->has_next_frame));
  return read_file(image, state);
}

// A background may be an index into the palette, or a grey level of few bits. It is widened as the pixels
// were.
static void widen_background(const png_state *state, png_unknown_chunk *chunk,
                             png_byte widened[RGB_BACKGROUND_SIZE]) {
  png_colorp palette;
  int colours = 0;
  png_get_PLTE(state->reader, state->read_info, &palette, &colours);
  if (state->stored_type == PNG_COLOR_TYPE_PALETTE && chunk->size == 1 && chunk->data[0] < colours) {
    png_color colour = palette[chunk->data[0]];
    memcpy(widened, (png_byte[]){0, colour.red, 0, colour.green, 0, colour.blue}, RGB_BACKGROUND_SIZE);
    chunk->size = RGB_BACKGROUND_SIZE;
    chunk->data = widened;
  } else if (state->stored_bits < 8 && chunk->size == GREY_BACKGROUND_SIZE) {
    int stored_white = (1 << state->stored_bits) - 1;
    widened[0] = 0;
    widened[1] = (png_byte)(chunk->data[1] * UINT8_MAX / stored_white);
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
    png_byte widened[RGB_BACKGROUND_SIZE];
    if (chunk_name_is(chunk.name, "bKGD"))
      widen_background(state, &chunk, widened);
    if (chunk_name_is(chunk.name, "sBIT") && !still_holds(state, &chunk))
      picture_note(image, "its count of significant bits (sBIT) was dropped");
    else if (chunk_name_is(chunk.name, "hIST") || chunk_name_is(chunk.name, "iDOT"))
      picture_note(image, "its %s chunk, an index of the old data, was dropped", chunk.name);
    else
      png_set_unknown_chunks(state->writer, state->write_info, &chunk, 1);
  }
}

static void set_header(png_state *state, const rmk_image *plane, int interlace) {
  static const int types[] = {[RMK_GREY] = PNG_COLOR_TYPE_GRAY,
                              [RMK_GREY_ALPHA] = PNG_COLOR_TYPE_GA,
                              [RMK_RGB] = PNG_COLOR_TYPE_RGB,
                              [RMK_RGBA] = PNG_COLOR_TYPE_RGBA};
  state->write_info = create_info(state->writer);
  png_set_write_fn(state->writer, state->output, write_bytes, flush_nothing);
  png_set_IHDR(state->writer, state->write_info, (png_uint_32)plane->width, (png_uint_32)plane->height,
               (int)plane->bits, types[plane->layout], interlace, PNG_COMPRESSION_TYPE_DEFAULT,
               PNG_FILTER_TYPE_DEFAULT);
}

static void write_all(const png_state *state, const rmk_image *plane) {
  png_structp png = state->writer;
  png_write_info(png, state->write_info);
  use_native_byte_order(png);
  size_t rows = plane->height * (size_t)png_set_interlace_handling(png);
  for (size_t y = 0; y < rows; y++)
    png_write_row(png, row_of(plane, y % plane->height));
  png_write_end(png, state->write_info);
}

static rmk_status write_file(picture *image, png_state *state) {
  set_header(state, image->planes, png_get_interlace_type(state->reader, state->read_info));
  if (state->stored_type == PNG_COLOR_TYPE_PALETTE)
    picture_note(image, "its palette became true colour");
  else if (state->stored_bits < 8)
    picture_note(image, "its few grey levels were widened to 8 bits");
  else if (png_get_valid(state->reader, state->read_info, PNG_INFO_PLTE))
    picture_note(image, "its suggested palette was dropped");
  if (state->has_colour_key)
    picture_note(image, "its transparent colours became an alpha channel");
  png_set_keep_unknown_chunks(state->writer, PNG_HANDLE_CHUNK_ALWAYS, NULL, 0);
  copy_chunks(image, state, state->read_info);
  copy_chunks(image, state, state->end_info);
  write_all(state, image->planes);
  // Keep whatever the original had after its last chunk.
  return bytes_append(state->output, image->file->data + state->position,
                      image->file->size - state->position);
}

static rmk_status write_new_file(picture *image, png_state *state) {
  picture_metadata *kept = &image->metadata;
  png_structp png = state->writer;
  set_header(state, image->planes, PNG_INTERLACE_NONE);
  png_set_benign_errors(png, true); // so that libpng leaves a bad profile out, and goes on
  if (kept->icc.size)
    png_set_iCCP(png, state->write_info, "ICC", PNG_COMPRESSION_TYPE_BASE, kept->icc.data,
                 (png_uint_32)kept->icc.size);
  if (kept->icc.size && !png_get_valid(png, state->write_info, PNG_INFO_iCCP))
    picture_note(image, "its colour profile is faulty, and was dropped");
  png_set_keep_unknown_chunks(png, PNG_HANDLE_CHUNK_ALWAYS, NULL, 0);
  if (kept->exif.size) {
    png_unknown_chunk exif = {
        .name = "eXIf", .data = kept->exif.data, .size = kept->exif.size, .location = PNG_HAVE_IHDR};
    png_set_unknown_chunks(png, state->write_info, &exif, 1);
  }
  if (kept->xmp.size) {
    RMK_TRY(bytes_append(&kept->xmp, "", 1));
    png_text xmp = {.compression = PNG_ITXT_COMPRESSION_NONE, .key = XMP_KEY, .text = (char *)kept->xmp.data};
    png_set_text(png, state->write_info, &xmp, 1);
  }
  write_all(state, image->planes);
  return RMK_OK;
}

static rmk_status write_with(rmk_status (*work)(picture *, png_state *), picture *image, bytes *file) {
  png_state *state = image->state;
  state->output = file;
  state->writer = png_create_write_struct(PNG_LIBPNG_VER_STRING, NULL, fail, ignore_warning);
  return guard(state->writer, work, image);
}

static rmk_status encode(picture *image, bytes *file) { return write_with(write_file, image, file); }

static rmk_status create(picture *image, bytes *file) {
  image->state = allocate(1, sizeof(png_state));
  return image->state ? write_with(write_new_file, image, file) : RMK_ERROR_MEMORY;
}

static void end_encoding(picture *image) {
  png_state *state = image->state;
  png_destroy_write_struct(&state->writer, &state->write_info);
}

static void release(picture *image) {
  png_state *state = image->state;
  bytes_free(&state->frame);
  end_encoding(image);
  png_destroy_read_struct(&state->reader, &state->read_info, &state->end_info);
}

const codec codec_png = {
    .name = "PNG",
    .suffixes = {"png"},
    .signatures = {SIGNATURE(0, "\x89PNG")},
    .decode = decode,
    .release = release,
    .encode = encode,
    .strip = strip_png,
    .end_encoding = end_encoding,
    .create = create,
    .creates_grey = true,
    .creates_alpha = true,
    .creates_16_bits = true,
    .creates_lossless = true,
};
