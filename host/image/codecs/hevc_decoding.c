// HEVC comes in *units*, each after its length. The property "hvcC" has those with the parameters, and the
// item's data has the rest. Sizes are in bytes.
//   hvcC:  fixed fields (22), and a count of lists (1). The two lowest bits of the last fixed byte give the
//          size of a length in the data, less one
//   list:  a type (1), a count (2), and units with lengths of 2 bytes
#include "image/codecs/hevc_decoding.h"

#ifdef WITH_HEIC
#include <libde265/de265.h>
#include <pthread.h>

#define LENGTH_SIZE_AT 21
#define SEQUENCE_PARAMETERS 33 // a type of unit
#define PROFILE_BITS 88
#define LEVEL_BITS 8
#define MAX_LAYERS 8
#define CHROMA_444 3

// Within a unit, a byte 3 is put after any two zeros.
typedef struct {
  span rest;
  unsigned byte, bits_left, zeros;
} bit_reader;

static size_t take_bits(bit_reader *from, size_t count) {
  size_t number = 0;
  for (; count; count--) {
    if (!from->bits_left) {
      from->byte = (unsigned)take_number(&from->rest, 1);
      if (from->zeros >= 2 && from->byte == 3) {
        from->byte = (unsigned)take_number(&from->rest, 1);
        from->zeros = 0;
      }
      from->zeros = from->byte ? 0 : from->zeros + 1;
      from->bits_left = 8;
    }
    from->bits_left--;
    number = number << 1 | ((from->byte >> from->bits_left) & 1);
  }
  return number;
}

// An exponential Golomb code.
static size_t take_code(bit_reader *from) {
  size_t zeros = 0;
  while (zeros < 32 && !take_bits(from, 1))
    zeros++;
  return ((size_t)1 << zeros) - 1 + take_bits(from, zeros);
}

// Of the pictures that a unit of sequence parameters describes; see ITU-T H.265, 7.3.2.2 and 7.3.3.
static size_t longer_side_in(span unit) {
  bit_reader from = {.rest = span_from(unit, 2)};
  size_t further_layers = take_bits(&from, 8) / 2 % MAX_LAYERS, skipped = 0;
  take_bits(&from, PROFILE_BITS + LEVEL_BITS);
  for (size_t i = 0; further_layers && i < MAX_LAYERS; i++) {
    size_t has_profile = take_bits(&from, 1), has_level = take_bits(&from, 1);
    skipped += i < further_layers ? has_profile * PROFILE_BITS + has_level * LEVEL_BITS : 0;
  }
  take_bits(&from, skipped);
  take_code(&from); // its own number
  if (take_code(&from) == CHROMA_444)
    take_bits(&from, 1);
  size_t width = take_code(&from), height = take_code(&from);
  return MAX(width, height);
}

static rmk_status explain(de265_error error) {
  if (error == DE265_ERROR_OUT_OF_MEMORY)
    return FAIL(RMK_ERROR_MEMORY, "out of memory for the HEIC");
  return de265_isOK(error)
             ? RMK_OK
             : FAIL(RMK_ERROR_FORMAT, "the HEIC's picture is damaged, or is beyond libde265 %s: %s",
                    de265_get_version(), de265_get_error_text(error));
}

// Takes one unit off the front. Those of further layers are for other decoders.
static rmk_status push_unit(de265_decoder_context *decoder, span *from, size_t length_size, size_t max_side) {
  size_t length = take_number(from, length_size);
  span unit = span_part(*from, 0, length), header = unit;
  *from = span_from(*from, length);
  if (unit.size < length || length > INT32_MAX)
    return FAIL(RMK_ERROR_FORMAT, "the HEIC is damaged: a part of its picture is missing");
  size_t fields = take_number(&header, 2), type = (fields >> 9) % 64, layer = (fields >> 3) % 64;
  if (layer || length < 2)
    return RMK_OK;
  if (type == SEQUENCE_PARAMETERS && longer_side_in(unit) > max_side)
    return FAIL(RMK_ERROR_FORMAT, "the HEIC is damaged: its coded picture is far larger than it states");
  return explain(de265_push_NAL(decoder, unit.data, (int)length, 0, NULL));
}

static rmk_status push_units(de265_decoder_context *decoder, span configuration, span data, size_t max_side) {
  span rest = span_from(configuration, LENGTH_SIZE_AT);
  size_t length_size = take_number(&rest, 1) % 4 + 1;
  for (size_t lists = take_number(&rest, 1); lists; lists--) {
    take_number(&rest, 1);
    for (size_t units = take_number(&rest, 2); units && rest.size; units--)
      RMK_TRY(push_unit(decoder, &rest, 2, max_side));
  }
  while (data.size)
    RMK_TRY(push_unit(decoder, &data, length_size, max_side));
  return explain(de265_flush_data(decoder));
}

static rmk_status copy_planes(const struct de265_image *decoded, planar_picture *planes) {
  enum de265_chroma chroma = de265_get_chroma_format(decoded);
  planar_picture view = {.width = (size_t)de265_get_image_width(decoded, 0),
                         .height = (size_t)de265_get_image_height(decoded, 0),
                         .depth = (unsigned)de265_get_bits_per_pixel(decoded, 0),
                         .is_grey = chroma == de265_chroma_mono,
                         .chroma_across = chroma == de265_chroma_420 || chroma == de265_chroma_422 ? 2 : 1,
                         .chroma_down = chroma == de265_chroma_420 ? 2 : 1,
                         .colours = {(unsigned)de265_get_image_colour_primaries(decoded),
                                     (unsigned)de265_get_image_transfer_characteristics(decoded),
                                     (unsigned)de265_get_image_matrix_coefficients(decoded),
                                     de265_get_image_full_range_flag(decoded) != 0}};
  for (int i = 0; (size_t)i < planar_count(&view); i++) {
    int stride = 0;
    rmk_region size = planar_size(&view, (size_t)i);
    view.planes[i].data = (unsigned char *)de265_get_image_plane(decoded, i, &stride);
    view.planes[i].stride = (size_t)stride;
    if (de265_get_bits_per_pixel(decoded, i) != (int)view.depth || view.depth < 8 ||
        view.depth > MAX_CODED_DEPTH)
      return FAIL(SKIPPED, "a HEIC whose luma and chroma differ in depth is not supported");
    if (!view.planes[i].data || de265_get_image_width(decoded, i) < (int)MAX(size.width, 1) ||
        de265_get_image_height(decoded, i) < (int)MAX(size.height, 1))
      return FAIL(RMK_ERROR_FORMAT, "the HEIC is damaged: its planes do not fit each other");
  }
  *planes = view;
  RMK_TRY(planar_allocate(planes, view.width, view.height));
  planar_copy(&view, planes);
  return RMK_OK;
}

static rmk_status take_picture(de265_decoder_context *decoder, planar_picture *planes) {
  for (int has_more = 1; has_more && !de265_peek_next_picture(decoder);)
    RMK_TRY(explain(de265_decode(decoder, &has_more)));
  const struct de265_image *decoded = de265_peek_next_picture(decoder);
  return decoded ? copy_planes(decoded, planes)
                 : FAIL(RMK_ERROR_FORMAT, "the HEIC's picture is damaged, or is beyond libde265 %s",
                        de265_get_version());
}

// Otherwise the library would make its tables anew for each decoder.
static void start_library(void) { de265_init(); }

rmk_status hevc_decode_planes(const heif_file *file, const heif_item *tile, size_t max_side,
                              planar_picture *planes) {
  static pthread_once_t once = PTHREAD_ONCE_INIT;
  pthread_once(&once, start_library);
  const box *configuration = heif_property(file, tile, "hvcC");
  RMK_TRY(heif_check_data(file, tile));
  if (!configuration)
    return heif_fail(file, "its picture has no parameters");
  de265_decoder_context *decoder = de265_new_decoder();
  if (!decoder)
    return explain(DE265_ERROR_OUT_OF_MEMORY);
  rmk_status status = push_units(decoder, configuration->content, tile->data, max_side);
  if (status == RMK_OK)
    status = take_picture(decoder, planes);
  de265_free_decoder(decoder);
  return status;
}
#endif
