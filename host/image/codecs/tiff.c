// TIFF. libtiff reads and writes the pixels, always as interleaved strips; tiff_copy.c carries the rest over.
#include "image/codecs/codec.h"
#include "image/codecs/raw_bytes.h"
#include "image/codecs/tiff_copy.h"
#include "image/codecs/tiff_memory.h"
#include "image/codecs/tiff_tags.h"
#include "image/previews/stripping.h"
#include <stdlib.h>
#include <string.h>

#define TAG_PHOTOSHOP_LAYERS 37724
#define TAG_NO_DATA 42113     // GDAL's: the sample value that stands for nothing, as text
#define CR2_SIGNATURE_AT 8    // Canon's raw files are TIFFs with "CR" and their version after the header
#define STRIP_ROWS 64         // a multiple of 16, as JPEG compression needs
#define JPEG_QUALITY 95       // high, since the picture is compressed for the second time
#define MAX_SAMPLES 16        // in a pixel
#define ALPHA_OVER_CHANGE 16  // at least, in a premultiplied colour
#define MAX_UNUSED_BYTES 4096 // that are taken for a writer's padding, and dropped without a note
#define MAX_PIECE_EXCESS ((size_t)64 << 20) // bytes by which a tile may exceed the whole picture
#define NO_LAYOUT ((rmk_layout)0)

typedef struct {
  tiff_memory source, target;
  uint32_t width, height;
  uint16_t bits, samples, sample_format, photometric, compression, planar, orientation, extra_count;
  uint16_t extra_kinds[MAX_SAMPLES]; // what each sample after the colours is, as EXTRASAMPLE_ values
  bool is_widened;                   // the samples became 8-bit grey or RGB
  unsigned char *piece;              // one decoded strip or tile, with all samples of each pixel or with one
  unsigned char *stored;             // every sample, if the picture has only the first few of each pixel
  bytes unmarked;                    // the file's own samples, if they are premultiplied
} tiff_state;

static bool is_grey(const tiff_state *state) {
  return state->photometric == PHOTOMETRIC_MINISWHITE || state->photometric == PHOTOMETRIC_MINISBLACK;
}

// For a file with a second directory, which is accepted only if it is the last and holds a thumbnail.
static rmk_status refuse_pages(picture *image, TIFF *tiff) {
  uint32_t kind = 0;
  RMK_TRY(tiff_status(TIFFReadDirectory(tiff)));
  TIFFGetField(tiff, TIFFTAG_SUBFILETYPE, &kind);
  if (kind != FILETYPE_REDUCEDIMAGE || !TIFFLastDirectory(tiff))
    return FAIL(SKIPPED, "the TIFF has several pages or sizes, and only the first would be marked");
  picture_note(image, "its thumbnail was dropped");
  return tiff_status(TIFFSetDirectory(tiff, 0));
}

static rmk_status refuse_further_images(picture *image, TIFF *tiff) {
  tiff_view view;
  tiff_tag tag;
  if (!tiff_view_of(image->file->data, image->file->size, &view))
    return tiff_status(false);
  if (tiff_find_tag(&view, TIFFTAG_DNGVERSION, &tag))
    return FAIL(SKIPPED, "camera raw files (DNG) are not supported");
  if (tiff_find_tag(&view, TIFFTAG_SUBIFD, &tag))
    return FAIL(SKIPPED, "the file holds further images, as camera raw files and pyramids do");
  if (picture_is_to_write(image) && !TIFFLastDirectory(tiff))
    RMK_TRY(refuse_pages(image, tiff));
  if (picture_is_to_mark(image) && tiff_find_tag(&view, TAG_PHOTOSHOP_LAYERS, &tag))
    return FAIL(SKIPPED, "the TIFF has layers, and only their flattened copy would be marked");
  return RMK_OK;
}

static void read_header(TIFF *tiff, tiff_state *state) {
  uint16_t *extras;
  TIFFGetField(tiff, TIFFTAG_IMAGEWIDTH, &state->width);
  TIFFGetField(tiff, TIFFTAG_IMAGELENGTH, &state->height);
  TIFFGetField(tiff, TIFFTAG_PHOTOMETRIC, &state->photometric);
  TIFFGetFieldDefaulted(tiff, TIFFTAG_BITSPERSAMPLE, &state->bits);
  TIFFGetFieldDefaulted(tiff, TIFFTAG_SAMPLESPERPIXEL, &state->samples);
  TIFFGetFieldDefaulted(tiff, TIFFTAG_SAMPLEFORMAT, &state->sample_format);
  TIFFGetFieldDefaulted(tiff, TIFFTAG_COMPRESSION, &state->compression);
  TIFFGetFieldDefaulted(tiff, TIFFTAG_ORIENTATION, &state->orientation);
  TIFFGetFieldDefaulted(tiff, TIFFTAG_PLANARCONFIG, &state->planar);
  if (TIFFGetField(tiff, TIFFTAG_EXTRASAMPLES, &state->extra_count, &extras) && state->extra_count)
    memcpy(state->extra_kinds, extras, MIN(state->extra_count, MAX_SAMPLES) * sizeof *extras);
}

// 0 for a kind of colour that has to be widened.
static unsigned count_colours(const tiff_state *state) {
  if (is_grey(state))
    return 1;
  if (state->photometric == PHOTOMETRIC_RGB)
    return 3;
  if (state->photometric == PHOTOMETRIC_SEPARATED)
    return 4;
  bool libjpeg_makes_rgb = state->photometric == PHOTOMETRIC_YCBCR &&
                           state->compression == COMPRESSION_JPEG && state->planar == PLANARCONFIG_CONTIG;
  return libjpeg_makes_rgb ? 3 : 0;
}

// NO_LAYOUT unless the samples can be used as they are.
static rmk_layout layout_of(const tiff_state *state, bool extra_is_alpha) {
  unsigned colours = count_colours(state);
  if ((state->bits != 8 && state->bits != 16) || !colours || state->samples > MAX_SAMPLES ||
      state->samples != colours + state->extra_count)
    return NO_LAYOUT;
  if (colours == 4)
    return RMK_CMYK;
  if (state->extra_count && extra_is_alpha)
    return colours == 1 ? RMK_GREY_ALPHA : RMK_RGBA;
  return colours == 1 ? RMK_GREY : RMK_RGB;
}

// The picture with every sample that the file stores. Ignore its layout: a pixel has `state->samples`.
static rmk_image stored_of(const picture *image, const tiff_state *state) {
  rmk_image stored = image->planes[0];
  if (state->stored) {
    stored.pixels = state->stored;
    stored.stride = stored.width * state->samples * state->bits / 8;
  }
  return stored;
}

// Copies the samples that the pixels of both packed pictures have.
static void copy_first_samples(const rmk_image *from, const rmk_image *to) {
  if (from->pixels == to->pixels)
    return;
  size_t from_size = from->stride / from->width, to_size = to->stride / to->width;
  for (size_t i = 0; i < from->width * from->height; i++)
    memcpy((char *)to->pixels + i * to_size, (char *)from->pixels + i * from_size, MIN(from_size, to_size));
}

// `sample` says which one the piece holds, if the file stores them apart.
static void place_piece(const tiff_state *state, const rmk_image *plane, size_t left, size_t top,
                        size_t width, size_t rows, size_t sample) {
  size_t sample_size = state->bits / 8, pixel_size = sample_size * state->samples;
  size_t columns = MIN(width, plane->width - left);
  for (size_t y = 0; y < rows; y++) {
    unsigned char *row = (unsigned char *)plane->pixels + (top + y) * plane->stride + left * pixel_size;
    if (state->planar == PLANARCONFIG_CONTIG)
      memcpy(row, state->piece + y * width * pixel_size, columns * pixel_size);
    else
      for (size_t x = 0; x < columns; x++)
        memcpy(row + x * pixel_size + sample * sample_size, state->piece + (y * width + x) * sample_size,
               sample_size);
  }
}

static bool read_piece(TIFF *tiff, uint32_t index, unsigned char *into, size_t size) {
  tmsize_t wanted = (tmsize_t)size;
  if (TIFFIsTiled(tiff))
    return TIFFReadEncodedTile(tiff, index, into, wanted) == wanted;
  return TIFFReadEncodedStrip(tiff, index, into, wanted) == wanted;
}

// A search goes on past a damaged piece, and fails only if nothing at all decodes.
static rmk_status read_pieces(picture *image, tiff_state *state, const rmk_image *plane) {
  TIFF *tiff = state->source.tiff;
  bool tiled = TIFFIsTiled(tiff), has_pixels = false;
  uint32_t width = state->width, height = state->height, index = 0;
  TIFFGetField(tiff, TIFFTAG_TILEWIDTH, &width);
  TIFFGetField(tiff, tiled ? TIFFTAG_TILELENGTH : TIFFTAG_ROWSPERSTRIP, &height);
  size_t stored_planes = state->planar == PLANARCONFIG_CONTIG ? 1 : state->samples;
  size_t row_size = (size_t)width * state->samples / stored_planes * state->bits / 8;
  size_t size = saturating_product(row_size, MIN(height, state->height));
  if (!size || size > plane->stride * plane->height + MAX_PIECE_EXCESS)
    return FAIL(RMK_ERROR_FORMAT, "the TIFF is damaged: its pieces of %ux%u do not suit its size", width,
                height);
  RMK_TRY(ALLOCATE(state->piece, size));
  for (size_t sample = 0; sample < stored_planes; sample++)
    for (size_t top = 0; top < state->height; top += height)
      for (size_t left = 0; left < state->width; left += width) {
        size_t rows = MIN(height, state->height - top);
        memset(state->piece, 0, size);
        bool is_read = read_piece(tiff, index++, state->piece, rows * row_size);
        RMK_TRY(picture_keep_part(image, tiff_status(is_read)));
        has_pixels = has_pixels || is_read || !is_all_zeros(state->piece, size);
        place_piece(state, plane, left, top, width, rows, sample);
      }
  return has_pixels ? RMK_OK : tiff_status(false);
}

// Palettes, few grey levels and subsampled colour become 8-bit grey or RGB.
static rmk_status read_widened(TIFF *tiff, picture *image, tiff_state *state) {
  rmk_layout layout = is_grey(state) ? RMK_GREY : RMK_RGB;
  size_t count = (size_t)state->width * state->height, channels = layout_channels(layout);
  RMK_TRY(ALLOCATE(state->piece, count * sizeof(uint32_t)));
  uint32_t *packed = (void *)state->piece; // from the lowest byte up: red, green, blue, alpha
  const int stops_on_error = 1;
  RMK_TRY(tiff_status(TIFFReadRGBAImageOriented(tiff, state->width, state->height, packed, state->orientation,
                                                stops_on_error)));
  RMK_TRY(picture_allocate(image, state->width, state->height, layout, 8));
  for (size_t i = 0; i < count * channels; i++)
    ((uint8_t *)image->pixels)[i] = (uint8_t)(packed[i / channels] >> (8 * (i % channels)));
  picture_note(image,
               layout == RMK_GREY ? "its few grey levels were widened to 8 bits" : "its colours became RGB");
  state->photometric = layout == RMK_GREY ? PHOTOMETRIC_MINISBLACK : PHOTOMETRIC_RGB;
  state->samples = (uint16_t)channels;
  state->is_widened = true;
  return RMK_OK;
}

// Inverts each byte of the first sample of each pixel.
static void invert_if_white_is_zero(const tiff_state *state, const rmk_image *plane) {
  if (state->photometric != PHOTOMETRIC_MINISWHITE)
    return;
  unsigned char *data = plane->pixels;
  for (size_t i = 0; i < plane->stride * plane->height; i++)
    if (i / (plane->bits / 8) % state->samples == 0)
      data[i] = (unsigned char)~data[i];
}

static void read_no_data(picture *image, const tiff_state *state) {
  tiff_view view;
  tiff_tag tag;
  char text[32] = "", *end;
  if (!tiff_view_of(image->file->data, image->file->size, &view) || !tiff_find_tag(&view, TAG_NO_DATA, &tag))
    return;
  memcpy(text, view.data + tag.value, MIN(tag.size, sizeof text - 1));
  unsigned long value = strtoul(text, &end, 10), largest = (1UL << state->bits) - 1;
  image->has_no_data = end != text && value <= largest;
  image->no_data = (unsigned)(state->photometric == PHOTOMETRIC_MINISWHITE ? largest - value : value);
}

static rmk_status read_samples(picture *image, tiff_state *state, rmk_layout layout) {
  RMK_TRY(picture_allocate(image, state->width, state->height, layout, state->bits));
  if (state->samples != layout_channels(layout))
    RMK_TRY(ALLOCATE(state->stored, (size_t)state->width * state->height * state->samples * state->bits / 8));
  rmk_image stored = stored_of(image, state);
  RMK_TRY(read_pieces(image, state, &stored));
  if (image->is_premultiplied && picture_is_to_mark(image))
    RMK_TRY(bytes_append(&state->unmarked, stored.pixels, stored.stride * stored.height));
  invert_if_white_is_zero(state, &stored);
  copy_first_samples(&stored, image->planes);
  read_no_data(image, state);
  return RMK_OK;
}

// Looks for bytes that are neither pixels nor tags, since the new file will lack them. They may be frames:
// ImageJ lists only the first of a large stack, and the others follow its pixels.
static rmk_status account_for_bytes(picture *image, const tiff_state *state) {
  TIFF *tiff = state->source.tiff;
  size_t pixel_bytes = 0, size = image->file->size;
  uint32_t pieces = TIFFIsTiled(tiff) ? TIFFNumberOfTiles(tiff) : TIFFNumberOfStrips(tiff);
  for (uint32_t i = 0; i < pieces; i++)
    pixel_bytes += MIN(TIFFGetStrileByteCount(tiff, i), size);
  size_t unused = size - MIN(size, pixel_bytes + tiff_count_tag_bytes(image->file));
  if (state->compression == COMPRESSION_NONE && unused >= pixel_bytes)
    return FAIL(SKIPPED, "the TIFF holds further frames that it does not list, as a stack from ImageJ does");
  if (unused > MAX_UNUSED_BYTES && TIFFLastDirectory(tiff))
    picture_note(image, "%zu bytes that are neither pixels nor tags were dropped", unused);
  return RMK_OK;
}

static rmk_status read_metadata(picture *image, TIFF *tiff) {
  uint32_t size;
  void *data;
  if (TIFFGetField(tiff, TIFFTAG_ICCPROFILE, &size, &data))
    RMK_TRY(bytes_append(&image->metadata.icc, data, size));
  if (TIFFGetField(tiff, TIFFTAG_XMLPACKET, &size, &data))
    RMK_TRY(bytes_append(&image->metadata.xmp, data, size));
  if (TIFFIsBigTIFF(tiff)) {
    picture_note(image, "the tags of a BigTIFF do not fit EXIF, and were dropped");
    return RMK_OK;
  }
  // The EXIF starts as a header with the file's byte order and version, and no directory yet.
  static const char no_directory[TIFF_CLASSIC_WORD];
  RMK_TRY(bytes_append(&image->metadata.exif, image->file->data, TIFF_CLASSIC_WORD));
  RMK_TRY(bytes_append(&image->metadata.exif, no_directory, sizeof no_directory));
  return tiff_copy_tags(image->file, TAGS_FOR_EXIF, &image->metadata.exif, image->note);
}

static rmk_status decode(picture *image) {
  tiff_state *state;
  RMK_TRY(ALLOCATE(state, 1));
  image->state = state;
  if (image->file->size >= SNIFF_SIZE && memcmp(image->file->data + CR2_SIGNATURE_AT, "CR\2", 3) == 0)
    return FAIL(SKIPPED, "camera raw files (CR2) are not supported");
  RMK_TRY(tiff_memory_open(&state->source, (bytes *)image->file, "rm")); // read, with no memory map
  TIFF *tiff = state->source.tiff;
  RMK_TRY(refuse_further_images(image, tiff));
  RMK_TRY(tiff_status(!image->request.frame || TIFFSetDirectory(tiff, (tdir_t)image->request.frame)));
  image->has_next_frame = !TIFFLastDirectory(tiff);
  read_header(tiff, state);
  image->is_premultiplied = state->extra_kinds[0] == EXTRASAMPLE_ASSOCALPHA;
  image->orientation = state->orientation;
  if (state->photometric > PHOTOMETRIC_YCBCR)
    return FAIL(SKIPPED, "a TIFF of %s is not supported",
                state->photometric <= PHOTOMETRIC_ITULAB ? "Lab colour"
                                                         : "raw sensor data or logarithmic colour");
  bool is_alpha = state->extra_kinds[0] != EXTRASAMPLE_UNSPECIFIED;
  rmk_layout layout = layout_of(state, is_alpha || image->request.takes_any_extra_for_alpha);
  image->has_unnamed_extra = layout != NO_LAYOUT && state->extra_count == 1 && !is_alpha;
  bool can_widen = state->bits <= 8 && !state->extra_count && state->photometric != PHOTOMETRIC_SEPARATED;
  if (state->sample_format != SAMPLEFORMAT_UINT || (layout == NO_LAYOUT && !can_widen))
    return FAIL(SKIPPED, "a TIFF with %u %s samples of %u bits is not supported", state->samples,
                state->sample_format == SAMPLEFORMAT_IEEEFP ? "floating-point" : "integer", state->bits);
  if (!TIFFIsCODECConfigured(state->compression))
    return FAIL(SKIPPED, "TIFF compression %u is not supported", state->compression);
  RMK_TRY(picture_admit(image, state->width, state->height));
  if (picture_is_to_write(image))
    RMK_TRY(account_for_bytes(image, state));
  if (picture_is_to_convert(image))
    RMK_TRY(read_metadata(image, tiff));
  if (layout == NO_LAYOUT)
    return read_widened(tiff, image, state);
  if (state->photometric == PHOTOMETRIC_YCBCR)
    TIFFSetField(tiff, TIFFTAG_JPEGCOLORMODE, JPEGCOLORMODE_RGB);
  image->lossy = state->compression == COMPRESSION_JPEG;
  return read_samples(image, state, layout);
}

static uint16_t compression_to_write(const tiff_state *state) {
  static const uint16_t kept[] = {COMPRESSION_NONE, COMPRESSION_PACKBITS, COMPRESSION_JPEG,
                                  COMPRESSION_LZW,  COMPRESSION_ZSTD,     COMPRESSION_LZMA};
  if (state->is_widened)
    return COMPRESSION_ADOBE_DEFLATE;
  for (size_t i = 0; i < COUNT_OF(kept); i++)
    if (state->compression == kept[i])
      return kept[i];
  return COMPRESSION_ADOBE_DEFLATE;
}

static void choose_compression(TIFF *tiff, const tiff_state *state) {
  uint16_t scheme = compression_to_write(state);
  bool predicts = scheme != COMPRESSION_NONE && scheme != COMPRESSION_PACKBITS && scheme != COMPRESSION_JPEG;
  TIFFSetField(tiff, TIFFTAG_COMPRESSION, scheme);
  if (predicts)
    TIFFSetField(tiff, TIFFTAG_PREDICTOR, PREDICTOR_HORIZONTAL);
  if (scheme == COMPRESSION_JPEG)
    TIFFSetField(tiff, TIFFTAG_JPEGQUALITY, JPEG_QUALITY);
  if (state->photometric == PHOTOMETRIC_YCBCR) {
    uint16_t across = 2, down = 2; // TIFF's default
    TIFFGetFieldDefaulted(state->source.tiff, TIFFTAG_YCBCRSUBSAMPLING, &across, &down);
    TIFFSetField(tiff, TIFFTAG_YCBCRSUBSAMPLING, across, down);
    TIFFSetField(tiff, TIFFTAG_JPEGCOLORMODE, JPEGCOLORMODE_RGB);
  }
}

static rmk_status write_pixels(TIFF *tiff, const tiff_state *state, const rmk_image *plane) {
  TIFFSetField(tiff, TIFFTAG_IMAGEWIDTH, state->width);
  TIFFSetField(tiff, TIFFTAG_IMAGELENGTH, state->height);
  TIFFSetField(tiff, TIFFTAG_BITSPERSAMPLE, plane->bits);
  TIFFSetField(tiff, TIFFTAG_SAMPLESPERPIXEL, state->samples);
  TIFFSetField(tiff, TIFFTAG_PHOTOMETRIC, state->photometric);
  TIFFSetField(tiff, TIFFTAG_PLANARCONFIG, PLANARCONFIG_CONTIG);
  TIFFSetField(tiff, TIFFTAG_ROWSPERSTRIP, STRIP_ROWS);
  if (state->extra_count)
    TIFFSetField(tiff, TIFFTAG_EXTRASAMPLES, state->extra_count, state->extra_kinds);
  choose_compression(tiff, state);
  for (size_t top = 0; top < plane->height; top += STRIP_ROWS) {
    tmsize_t size = (tmsize_t)(MIN(STRIP_ROWS, plane->height - top) * plane->stride);
    RMK_TRY(tiff_status(TIFFWriteEncodedStrip(tiff, (uint32_t)(top / STRIP_ROWS),
                                              (char *)plane->pixels + top * plane->stride, size) == size));
  }
  return tiff_status(TIFFFlush(tiff));
}

// Dividing by alpha magnifies the mark, so that may change a colour by only a share of its alpha. Nor may it
// lift one above its alpha. One that was there already stands for light that is added, and has no such limit.
static int premultiplied_within_limits(const picture *image, int marked, int unmarked, int alpha) {
  if (image->request.only_clamps_to_alpha)
    return MIN(marked, alpha);
  int most = alpha / ALPHA_OVER_CHANGE;
  int limited = MAX(unmarked - most, MIN(marked, unmarked + most));
  return unmarked <= alpha ? MIN(limited, alpha) : limited;
}

static void limit_by_alpha(const picture *image, const tiff_state *state, const rmk_image *stored) {
  size_t colours = (size_t)state->samples - state->extra_count;
  uint8_t *narrow = stored->pixels;
  uint16_t *wide = stored->pixels;
  const uint8_t *old_narrow = state->unmarked.data;
  const uint16_t *old_wide = (const void *)state->unmarked.data;
  for (size_t first = 0; first < stored->width * stored->height * state->samples; first += state->samples)
    for (size_t i = first, alpha = first + colours; i < alpha; i++)
      if (stored->bits == 8)
        narrow[i] = (uint8_t)premultiplied_within_limits(image, narrow[i], old_narrow[i], narrow[alpha]);
      else
        wide[i] = (uint16_t)premultiplied_within_limits(image, wide[i], old_wide[i], wide[alpha]);
}

static void note_storage(picture *image, const tiff_state *state) {
  if (TIFFIsTiled(state->source.tiff))
    picture_note(image, "its tiles became strips");
  if (state->planar != PLANARCONFIG_CONTIG && state->samples > 1)
    picture_note(image, "its separate colours were interleaved");
  if (compression_to_write(state) != state->compression && state->compression != COMPRESSION_DEFLATE)
    picture_note(image, "its compression became Deflate");
}

static rmk_status encode(picture *image, bytes *file) {
  tiff_state *state = image->state;
  TIFF *source = state->source.tiff;
  rmk_image stored = stored_of(image, state);
  free(state->piece);
  state->piece = NULL;
  copy_first_samples(image->planes, &stored);
  invert_if_white_is_zero(state, &stored);
  if (state->unmarked.size)
    limit_by_alpha(image, state, &stored);
  // Write, in the source's byte order, and as BigTIFF if the source is one: copied tags need both.
  char mode[] = {'w', TIFFIsBigEndian(source) ? 'b' : 'l', TIFFIsBigTIFF(source) ? '8' : '\0', '\0'};
  RMK_TRY(tiff_memory_open(&state->target, file, mode));
  rmk_status status = write_pixels(state->target.tiff, state, &stored);
  tiff_memory_close(&state->target);
  RMK_TRY(status);
  note_storage(image, state);
  return tiff_copy_tags(image->file, state->is_widened ? TAGS_FOR_NEW_SAMPLES : TAGS_FOR_SAME_SAMPLES, file,
                        image->note);
}

static void release(picture *image) {
  tiff_state *state = image->state;
  tiff_memory_close(&state->source);
  bytes_free(&state->unmarked);
  free(state->stored);
  free(state->piece);
}

// The signatures are the byte order and the version: '*' is 42, for TIFF, and '+' is 43, for BigTIFF.
const codec codec_tiff = {
    .name = "TIFF",
    .suffixes = {"tif", "tiff"},
    .signatures = {SIGNATURE(0, "II*\0"), SIGNATURE(0, "MM\0*"), SIGNATURE(0, "II+\0"),
                   SIGNATURE(0, "MM\0+")},
    .decode = decode,
    .release = release,
    .encode = encode,
    .strip = strip_tiff,
};
