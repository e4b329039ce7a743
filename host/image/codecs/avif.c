// AVIF. A picture is marked in its own luma plane, so its chroma is not resampled.
#include "image/codecs/codec.h"

#ifdef WITH_AVIF
#include "image/codecs/exif.h"
#include "image/codecs/heif_boxes.h"
#include "image/codecs/planar.h"
#include <avif/avif.h>

#define QUANTISER 10 // of 63; a coarser one smooths the mark away
#define SPEED 8      // of 10; a lower one takes longer to make a smaller file

typedef struct {
  avifDecoder *decoder;
  avifImage *content; // a copy of the decoder's, which we may change
  avifEncoder *encoder;
  avifRWData encoded;
} avif_state;

static rmk_status fail_for_memory(void) { return FAIL(RMK_ERROR_MEMORY, "out of memory for the AVIF"); }

static rmk_status explain(const picture *image, avifResult result) {
  if (result == AVIF_RESULT_OK)
    return RMK_OK;
  const avifDecoder *decoder = ((const avif_state *)image->state)->decoder;
  return heif_fail(image, decoder && *decoder->diag.error ? decoder->diag.error : avifResultToString(result));
}

// A lossless file codes green, blue and red as they are.
static bool is_rgb(const avifImage *content) {
  return content->matrixCoefficients == AVIF_MATRIX_COEFFICIENTS_IDENTITY &&
         content->yuvFormat == AVIF_PIXEL_FORMAT_YUV444;
}

static sample_plane plane_of(const avifImage *content, int index) {
  return (sample_plane){content->yuvPlanes[index], content->yuvRowBytes[index]};
}

// Red, green and blue are in the planes of V, Y and U.
#define RGB_PLANES(content)                                                                                  \
  ((sample_plane[]){plane_of(content, AVIF_CHAN_V), plane_of(content, AVIF_CHAN_Y),                          \
                    plane_of(content, AVIF_CHAN_U)})

static rmk_status use_planes(picture *image, avif_state *state) {
  avifImage *content = state->content = avifImageCreateEmpty();
  if (!content || avifImageCopy(content, state->decoder->image, AVIF_PLANES_ALL) != AVIF_RESULT_OK)
    return fail_for_memory();
  image->lossy = !is_rgb(content);
  if (is_rgb(content))
    return planar_gather(image, RGB_PLANES(content), content->width, content->height, content->depth);
  planar_use_luma(image, plane_of(content, AVIF_CHAN_Y), content->width, content->height, content->depth,
                  content->yuvRange == AVIF_RANGE_FULL ? RANGE_FULL : RANGE_LIMITED);
  return RMK_OK;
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

// The clean aperture is the part of the picture that is shown. One that is invalid is ignored.
static void crop_to_clean_aperture(rmk_image *plane, const avifImage *content) {
  if (!(content->transformFlags & AVIF_TRANSFORM_CLAP))
    return;
  avifCropRect shown;
  avifDiagnostics unused = {""};
  if (!avifCropRectConvertCleanApertureBox(&shown, &content->clap, content->width, content->height,
                                           content->yuvFormat, &unused))
    return;
  size_t pixel_size = plane->stride / plane->width;
  plane->pixels = (char *)plane->pixels + shown.y * plane->stride + shown.x * pixel_size;
  plane->width = shown.width;
  plane->height = shown.height;
}

static rmk_status read_pixels(picture *image, const avifImage *content) {
  rmk_image *plane = image->planes;
  RMK_TRY(picture_allocate(image, content->width, content->height, content->alphaPlane ? RMK_RGBA : RMK_RGB,
                           content->depth > 8 ? 16 : 8));
  avifRGBImage rgb = rgb_of(content, plane);
  RMK_TRY(explain(image, avifImageYUVToRGB(content, &rgb)));
  crop_to_clean_aperture(plane, content);
  image->orientation = heif_read_properties(image->file).orientation;
  if (!picture_is_to_convert(image))
    return RMK_OK;
  RMK_TRY(exif_append(&image->metadata.exif, content->exif.data, content->exif.size));
  RMK_TRY(bytes_append(&image->metadata.xmp, content->xmp.data, content->xmp.size));
  RMK_TRY(bytes_append(&image->metadata.icc, content->icc.data, content->icc.size));
  heif_note_colours(image, content->colorPrimaries, content->transferCharacteristics);
  return RMK_OK;
}

static rmk_status decode(picture *image) {
  avif_state *state;
  RMK_TRY(ALLOCATE(state, 1));
  image->state = state;
  avifDecoder *decoder = state->decoder = avifDecoderCreate();
  if (!decoder)
    return fail_for_memory();
  decoder->strictFlags = AVIF_STRICT_DISABLED;
  decoder->imageDimensionLimit = 0; // none, since picture_admit() limits the sides
  decoder->ignoreExif = decoder->ignoreXMP = !picture_is_to_write(image);
  RMK_TRY(explain(image, avifDecoderSetIOMemory(decoder, image->file->data, image->file->size)));
  RMK_TRY(explain(image, avifDecoderParse(decoder)));
  image->has_next_frame = (unsigned)decoder->imageCount > image->request.frame + 1;
  if (image->has_next_frame && picture_is_to_write(image))
    return FAIL(SKIPPED, "the AVIF is an animation, and only its first frame would be marked");
  RMK_TRY(picture_admit(image, decoder->image->width, decoder->image->height));
  // The coded picture states its own size, which may be larger than the header's.
  decoder->imageSizeLimit = (uint32_t)MIN(decoder->imageSizeLimit, image->request.max_pixels);
  RMK_TRY(explain(image, avifDecoderNthImage(decoder, image->request.frame)));
  if (picture_is_to_write(image))
    heif_note_losses(image);
  bool needs_colour = picture_is_to_show(image) || (picture_is_to_search(image) && decoder->alphaPresent);
  return needs_colour ? read_pixels(image, decoder->image) : use_planes(image, state);
}

static rmk_status write_file(avif_state *state, bytes *file) {
  avifEncoder *encoder = state->encoder = avifEncoderCreate();
  if (!encoder)
    return fail_for_memory();
  encoder->speed = SPEED;
  encoder->minQuantizer = encoder->maxQuantizer =
      is_rgb(state->content) ? AVIF_QUANTIZER_LOSSLESS : QUANTISER;
  encoder->minQuantizerAlpha = encoder->maxQuantizerAlpha = AVIF_QUANTIZER_LOSSLESS;
  avifResult result = avifEncoderWrite(encoder, state->content, &state->encoded);
  if (result != AVIF_RESULT_OK)
    return FAIL(RMK_ERROR_UNSUPPORTED, "libavif failed to encode the picture: %s",
                avifResultToString(result));
  return bytes_append(file, state->encoded.data, state->encoded.size);
}

static rmk_status encode(picture *image, bytes *file) {
  avif_state *state = image->state;
  if (is_rgb(state->content))
    planar_scatter(image, RGB_PLANES(state->content));
  return write_file(state, file);
}

static rmk_status create(picture *image, bytes *file) {
  const rmk_image *plane = image->planes;
  const picture_metadata *kept = &image->metadata;
  avif_state *state;
  RMK_TRY(ALLOCATE(state, 1));
  image->state = state;
  avifImage *content = state->content =
      avifImageCreate((uint32_t)plane->width, (uint32_t)plane->height, 8, AVIF_PIXEL_FORMAT_YUV420);
  if (!content)
    return fail_for_memory();
  content->matrixCoefficients = AVIF_MATRIX_COEFFICIENTS_BT601;
  if (!kept->icc.size) {
    content->colorPrimaries = AVIF_COLOR_PRIMARIES_BT709;
    content->transferCharacteristics = AVIF_TRANSFER_CHARACTERISTICS_SRGB;
  }
  (void)avifImageSetProfileICC(content, kept->icc.data, kept->icc.size);
  (void)avifImageSetMetadataExif(content, kept->exif.data, kept->exif.size);
  (void)avifImageSetMetadataXMP(content, kept->xmp.data, kept->xmp.size);
  avifRGBImage rgb = rgb_of(content, plane);
  return avifImageRGBToYUV(content, &rgb) == AVIF_RESULT_OK ? write_file(state, file) : fail_for_memory();
}

static bool end_encoding(picture *image) {
  avif_state *state = image->state;
  avifRWDataFree(&state->encoded);
  if (state->encoder)
    avifEncoderDestroy(state->encoder);
  state->encoder = NULL;
  return true;
}

static void release(picture *image) {
  avif_state *state = image->state;
  end_encoding(image);
  if (state->content)
    avifImageDestroy(state->content);
  if (state->decoder)
    avifDecoderDestroy(state->decoder);
}
#endif

const codec codec_avif = {
    .name = "AVIF",
    .suffixes = {"avif"},
    .signatures = {SIGNATURE(4, "ftypavi")},
    .library = "libavif",
#ifdef WITH_AVIF
    .decode = decode,
    .release = release,
    .encode = encode,
    .end_encoding = end_encoding,
    .create = create,
    .creates_alpha = true,
#endif
};
