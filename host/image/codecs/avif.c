// AVIF: libavif codes the pictures and reads animations, and heif/ does the rest.
#include "image/codecs/heif/heif.h"

#ifdef WITH_AVIF
#include "image/codecs/heif/excerpt.h"
#include <avif/avif.h>

#define QUANTISER 10 // of 63; a coarser one smooths the mark away
#define SPEED 8      // of 10; a lower one takes longer to make a smaller file

static rmk_status fail_for_memory(void) { return FAIL(RMK_ERROR_MEMORY, "out of memory for the AVIF"); }

static rmk_status explain(const avifDecoder *decoder, avifResult result) {
  if (result == AVIF_RESULT_OK)
    return RMK_OK;
  const char *cause = *decoder->diag.error ? decoder->diag.error : avifResultToString(result);
  if (result == AVIF_RESULT_TRUNCATED_DATA)
    return FAIL(RMK_ERROR_FORMAT, "the AVIF is cut off");
  if (result == AVIF_RESULT_NOT_IMPLEMENTED || result == AVIF_RESULT_NO_CODEC_AVAILABLE ||
      result == AVIF_RESULT_NO_CONTENT || result == AVIF_RESULT_REFORMAT_FAILED)
    return FAIL(SKIPPED, "libavif %s cannot read this kind of AVIF: %s", avifVersion(), cause);
  return FAIL(RMK_ERROR_FORMAT, "the AVIF's picture is damaged, or is beyond libavif %s: %s", avifVersion(),
              cause);
}

// Reads the headers. The decoder is to be closed even after a failure.
static rmk_status open_file(const bytes *file, avifDecoder **opened) {
  avifDecoder *decoder = *opened = avifDecoderCreate();
  if (!decoder)
    return fail_for_memory();
  decoder->strictFlags = AVIF_STRICT_DISABLED;
  decoder->imageDimensionLimit = 0; // none, since picture_admit() limits the sides
  decoder->ignoreExif = decoder->ignoreXMP = true;
  RMK_TRY(explain(decoder, avifDecoderSetIOMemory(decoder, file->data, file->size)));
  return explain(decoder, avifDecoderParse(decoder));
}

static void close_file(avifDecoder *decoder) {
  if (decoder)
    avifDecoderDestroy(decoder);
}

// The coded picture states its own size, which may be larger than the header's.
static rmk_status read_frame(avifDecoder *decoder, unsigned frame, size_t max_side) {
  decoder->imageSizeLimit = (uint32_t)MIN(decoder->imageSizeLimit, saturating_product(max_side, max_side));
  return explain(decoder, avifDecoderNthImage(decoder, frame));
}

static rmk_status copy_planes(const avifImage *content, planar_picture *planes) {
  bool is_420 = content->yuvFormat == AVIF_PIXEL_FORMAT_YUV420;
  planar_picture view = {.width = content->width,
                         .height = content->height,
                         .depth = content->depth,
                         .is_grey = content->yuvFormat == AVIF_PIXEL_FORMAT_YUV400,
                         .chroma_across = is_420 || content->yuvFormat == AVIF_PIXEL_FORMAT_YUV422 ? 2 : 1,
                         .chroma_down = is_420 ? 2 : 1,
                         .chroma_position = content->yuvChromaSamplePosition,
                         .colours = {content->colorPrimaries, content->transferCharacteristics,
                                     content->matrixCoefficients, content->yuvRange == AVIF_RANGE_FULL}};
  for (size_t i = 0; i < planar_count(&view); i++)
    view.planes[i] = (sample_plane){content->yuvPlanes[i], content->yuvRowBytes[i]};
  *planes = view;
  RMK_TRY(planar_allocate(planes, view.width, view.height));
  planar_copy(&view, planes);
  return RMK_OK;
}

static rmk_status decode_planes(const heif_file *file, const heif_item *tile, size_t max_side,
                                planar_picture *planes) {
  avifDecoder *decoder = NULL;
  bytes excerpt = {0};
  rmk_status status = heif_excerpt_tile(file, tile, &excerpt);
  if (status == RMK_OK)
    status = open_file(&excerpt, &decoder);
  if (status == RMK_OK)
    status = read_frame(decoder, 0, max_side);
  if (status == RMK_OK)
    status = copy_planes(decoder->image, planes);
  close_file(decoder);
  bytes_free(&excerpt);
  return status;
}

static avifRGBImage rgb_of(const avifImage *content, const rmk_image *plane) {
  avifRGBImage rgb;
  avifRGBImageSetDefaults(&rgb, content);
  rgb.depth = plane->bits;
  rgb.format = plane->layout == RMK_RGBA ? AVIF_RGB_FORMAT_RGBA : AVIF_RGB_FORMAT_RGB;
  rgb.pixels = plane->pixels;
  rgb.rowBytes = (uint32_t)plane->stride;
  return rgb;
}

static rmk_status read_pixels(avifDecoder *decoder, unsigned frame, size_t max_side, picture *image) {
  RMK_TRY(read_frame(decoder, frame, max_side));
  const avifImage *content = decoder->image;
  RMK_TRY(picture_allocate(image, content->width, content->height, content->alphaPlane ? RMK_RGBA : RMK_RGB,
                           content->depth > 8 ? 16 : 8));
  avifRGBImage rgb = rgb_of(content, image->planes);
  return explain(decoder, avifImageYUVToRGB(content, &rgb));
}

static rmk_status decode_pixels(const bytes *file, size_t max_side, picture *image) {
  avifDecoder *decoder;
  rmk_status status = open_file(file, &decoder);
  if (status == RMK_OK)
    status = read_pixels(decoder, 0, max_side, image);
  close_file(decoder);
  return status;
}

static rmk_status read_animation(picture *image, avifDecoder *decoder) {
  const avifImage *header = decoder->image;
  image->has_next_frame = (unsigned)decoder->imageCount > image->request.frame + 1;
  if (picture_is_to_write(image))
    return FAIL(SKIPPED, "the AVIF is an animation, and only its first frame would be marked");
  RMK_TRY(picture_admit(image, header->width, header->height));
  return read_pixels(decoder, image->request.frame, MAX(header->width, header->height) + CODED_PADDING,
                     image);
}

// The main brand tells an animation from a still picture, which may have a clip beside it.
static rmk_status decode(picture *image) {
  span brands = find_box(span_of(image->file), "ftyp");
  if (!name_is(take_name(&brands), "avis"))
    return heif_decode(image);
  avifDecoder *decoder;
  rmk_status status = open_file(image->file, &decoder);
  if (status == RMK_OK)
    status = decoder->imageCount == 1 && picture_is_to_write(image) ? heif_decode(image)
                                                                    : read_animation(image, decoder);
  close_file(decoder);
  return status;
}

static rmk_status write_file(const avifImage *content, bool is_lossless, bytes *file) {
  avifEncoder *encoder = avifEncoderCreate();
  avifRWData encoded = AVIF_DATA_EMPTY;
  if (!encoder)
    return fail_for_memory();
  encoder->speed = SPEED;
  encoder->minQuantizer = encoder->maxQuantizer = is_lossless ? AVIF_QUANTIZER_LOSSLESS : QUANTISER;
  encoder->minQuantizerAlpha = encoder->maxQuantizerAlpha = AVIF_QUANTIZER_LOSSLESS;
  avifResult result = avifEncoderWrite(encoder, content, &encoded);
  rmk_status status = result == AVIF_RESULT_OK
                          ? bytes_append(file, encoded.data, encoded.size)
                          : FAIL(RMK_ERROR_UNSUPPORTED, "libavif failed to encode the picture: %s",
                                 avifResultToString(result));
  avifRWDataFree(&encoded);
  avifEncoderDestroy(encoder);
  return status;
}

static avifPixelFormat pixel_format_of(const planar_picture *planes) {
  if (planes->is_grey)
    return AVIF_PIXEL_FORMAT_YUV400;
  if (planes->chroma_down == 2)
    return AVIF_PIXEL_FORMAT_YUV420;
  return planes->chroma_across == 2 ? AVIF_PIXEL_FORMAT_YUV422 : AVIF_PIXEL_FORMAT_YUV444;
}

// The image only borrows the planes.
static rmk_status encode_planes(const planar_picture *planes, bool is_lossless, bytes *file) {
  avifImage *content = avifImageCreate((uint32_t)planes->width, (uint32_t)planes->height, planes->depth,
                                       pixel_format_of(planes));
  if (!content)
    return fail_for_memory();
  content->colorPrimaries = (avifColorPrimaries)planes->colours.primaries;
  content->transferCharacteristics = (avifTransferCharacteristics)planes->colours.transfer;
  content->matrixCoefficients = (avifMatrixCoefficients)planes->colours.matrix;
  content->yuvRange = planes->colours.is_full_range ? AVIF_RANGE_FULL : AVIF_RANGE_LIMITED;
  content->yuvChromaSamplePosition = (avifChromaSamplePosition)planes->chroma_position;
  for (size_t i = 0; i < planar_count(planes); i++) {
    content->yuvPlanes[i] = planes->planes[i].data;
    content->yuvRowBytes[i] = (uint32_t)planes->planes[i].stride;
  }
  rmk_status status = write_file(content, is_lossless, file);
  avifImageDestroy(content);
  return status;
}

// The setters give no result before version 1.0, so the sizes show whether they have worked. Setting EXIF can
// also fail for a fault in it, after it has been copied.
static rmk_status set_metadata(avifImage *content, const picture_metadata *kept) {
  (void)avifImageSetProfileICC(content, kept->icc.data, kept->icc.size);
  (void)avifImageSetMetadataExif(content, kept->exif.data, kept->exif.size);
  (void)avifImageSetMetadataXMP(content, kept->xmp.data, kept->xmp.size);
  bool is_set = content->icc.size == kept->icc.size && content->exif.size == kept->exif.size &&
                content->xmp.size == kept->xmp.size;
  return is_set ? RMK_OK : fail_for_memory();
}

static rmk_status create(picture *image, bytes *file) {
  const rmk_image *plane = image->planes;
  avifImage *content =
      avifImageCreate((uint32_t)plane->width, (uint32_t)plane->height, 8, AVIF_PIXEL_FORMAT_YUV420);
  if (!content)
    return fail_for_memory();
  content->matrixCoefficients = AVIF_MATRIX_COEFFICIENTS_BT601;
  if (!image->metadata.icc.size) {
    content->colorPrimaries = AVIF_COLOR_PRIMARIES_BT709;
    content->transferCharacteristics = AVIF_TRANSFER_CHARACTERISTICS_SRGB;
  }
  avifRGBImage rgb = rgb_of(content, plane);
  rmk_status status = set_metadata(content, &image->metadata);
  if (status == RMK_OK)
    status = avifImageRGBToYUV(content, &rgb) == AVIF_RESULT_OK ? write_file(content, false, file)
                                                                : fail_for_memory();
  avifImageDestroy(content);
  return status;
}

const heif_coder av1_coder = {"av1C", decode_planes, decode_pixels, encode_planes};
#endif

const codec codec_avif = {
    .name = "AVIF",
    .suffixes = {"avif"},
    .signatures = {SIGNATURE(4, "ftypavi")},
    .library = "libavif",
#ifdef WITH_AVIF
    .decode = decode,
    .release = heif_release_state,
    .encode = heif_encode,
    .survey = heif_survey,
    .strip = heif_strip,
    .create = create,
    .creates_alpha = true,
    .was_written_whole = true,
#endif
};
