#include "image/formats.h"

#include "base/size_limits.h"
#include "image/codecs/exif.h"
#include "image/codecs/pixels.h"
#include "image/codecs/span.h"
#include "image/conversion.h"
#include "image/samples.h"
#include <stdlib.h>
#include <string.h>

#define CODECS(ROW)                                                                                          \
  ROW(codec_jpeg)                                                                                            \
  ROW(codec_png)                                                                                             \
  ROW(codec_webp)                                                                                            \
  ROW(codec_avif) ROW(codec_heic) ROW(codec_tiff) ROW(codec_jxl) ROW(codec_gif) ROW(codec_bmp) ROW(codec_pdf)

#define DECLARE(name) extern const codec name;
#define ADDRESS(name) &(name),
CODECS(DECLARE)
static const codec *const codecs[] = {CODECS(ADDRESS)};

// Formats with no codec, so that a skip can name them. The first match counts.
static const struct {
  signature start;
  const char *name;
} others[] = {
    {SIGNATURE(0, "IIR"), "camera raw"},      {SIGNATURE(0, "IIU\0"), "camera raw"},
    {SIGNATURE(0, "FUJIFILM"), "camera raw"}, {SIGNATURE(4, "ftypcrx"), "camera raw"},
    {SIGNATURE(4, "ftyp"), "video"},          {SIGNATURE(0, "8BPS"), "Photoshop"},
    {SIGNATURE(4, "jP  "), "JPEG 2000"},
};

static bool has_signature(const unsigned char *start, size_t size, const signature *wanted) {
  return wanted->length && wanted->at + wanted->length <= size &&
         memcmp(start + wanted->at, wanted->text, wanted->length) == 0;
}

static const codec *format_signed_by(const unsigned char *start, size_t size) {
  for (size_t i = 0; i < COUNT_OF(codecs); i++)
    for (size_t k = 0; k < MAX_SIGNATURES; k++)
      if (has_signature(start, size, &codecs[i]->signatures[k]))
        return codecs[i];
  return NULL;
}

static rmk_status skip_other(const unsigned char *start, size_t size) {
  for (size_t i = 0; i < COUNT_OF(others); i++)
    if (has_signature(start, size, &others[i].start))
      return FAIL(SKIPPED, "%s files are not supported", others[i].name);
  return FAIL(SKIPPED, "not a JPEG, PNG or other image that Ringmark reads");
}

static rmk_status check_built(const codec *wanted, rmk_status otherwise) {
  if (wanted->decode)
    return RMK_OK;
  return FAIL(otherwise, "%s needs %s, and Ringmark was built without it%s%s", wanted->name, wanted->library,
              wanted->advice ? ". " : "", wanted->advice ? wanted->advice : "");
}

const codec *format_at(size_t index) { return index < COUNT_OF(codecs) ? codecs[index] : NULL; }

const codec *format_of(rmk_format format) {
  static const codec *const targets[] = {[RMK_FORMAT_SAME] = NULL,
                                         [RMK_FORMAT_JPEG] = &codec_jpeg,
                                         [RMK_FORMAT_PNG] = &codec_png,
                                         [RMK_FORMAT_WEBP] = &codec_webp,
                                         [RMK_FORMAT_AVIF] = &codec_avif};
  return targets[format];
}

rmk_status format_check(rmk_format format) {
  if ((unsigned)format > RMK_FORMAT_AVIF)
    return FAIL(RMK_ERROR_ARGUMENT, "there is no format %d", (int)format);
  return format_of(format) ? check_built(format_of(format), RMK_ERROR_UNSUPPORTED) : RMK_OK;
}

const codec *format_named_by(const char *suffix) {
  for (size_t i = 0; suffix && i < COUNT_OF(codecs); i++)
    for (const char *const *own = codecs[i]->suffixes; *own; own++)
      if (strcasecmp(suffix, *own) == 0)
        return codecs[i];
  return NULL;
}

rmk_status format_identify(const unsigned char *start, size_t size, const char *suffix, const codec **found) {
  if (size < SNIFF_SIZE && format_named_by(suffix))
    return FAIL(RMK_ERROR_FORMAT, "the file is %s", size ? "cut off before its header ends" : "empty");
  if (format_named_by(suffix) && memcmp(start, (char[SNIFF_SIZE]){0}, SNIFF_SIZE) == 0)
    return FAIL(RMK_ERROR_FORMAT, "the file is damaged: it starts with zeros");
  *found = format_signed_by(start, size);
  if (!*found)
    return skip_other(start, size);
  RMK_TRY(check_built(*found, SKIPPED));
  if (size > MAX_IMAGE_FILE_BYTES)
    return FAIL(RMK_ERROR_RANGE, "the file has %zu bytes, but an image may have at most %zu", size,
                MAX_IMAGE_FILE_BYTES);
  return RMK_OK;
}

rmk_status format_decode(const bytes *file, const picture_request *request, picture *image) {
  *image = (picture){.file = file, .request = *request, .plane_count = 1, .reduction = 1, .gain = 1};
  if (request->pixel_format)
    image->codec = &codec_pixels;
  else
    RMK_TRY(format_identify(file->data, file->size, NULL, &image->codec));
  if (picture_is_to_write(image) && !image->codec->encode)
    return FAIL(SKIPPED, "%s files can be searched, but not marked", image->codec->name);
  RMK_TRY(image->codec->decode(image));
  if (!image->orientation && image->metadata.exif.size)
    image->orientation = exif_orientation(image->metadata.exif.data, image->metadata.exif.size);
  if (picture_is_to_convert(image))
    RMK_TRY(conversion_prepare(image));
  return request->purpose == PICTURE_TO_VIEW ? RMK_OK : samples_prepare(image);
}

static rmk_status strip(picture *image, bytes *file) {
  bytes stripped = {0};
  rmk_status status = image->codec->strip(file, &stripped);
  if (status == RMK_OK && !spans_are_equal(span_of(&stripped), span_of(file)))
    picture_note(image, "its previews were removed");
  bytes_free(file);
  *file = stripped;
  return status;
}

rmk_status format_encode(picture *image, bytes *file) {
  file->size = 0;
  samples_restore(image);
  if (image->lossy && !picture_is_to_convert(image))
    picture_note(image, "it was compressed again");
  RMK_TRY(picture_is_to_convert(image) ? image->codec->create(image, file)
                                       : image->codec->encode(image, file));
  return image->request.strips_previews && image->codec->strip ? strip(image, file) : RMK_OK;
}

rmk_status format_survey(const bytes *file, leftovers *found) {
  const codec *own;
  RMK_TRY(format_identify(file->data, file->size, NULL, &own));
  leftovers_scan(file, found);
  return own->survey ? own->survey(file, found) : RMK_OK;
}

// From its first sample to its last.
static size_t plane_bytes(const rmk_image *plane) {
  if (plane->layout == RMK_JPEG_BLOCKS)
    return divide_up(plane->height, 8) * plane->stride;
  return (plane->height - 1) * plane->stride +
         plane->width * layout_channels(plane->layout) * plane->bits / 8;
}

rmk_status format_save_planes(picture *image) {
  for (size_t i = 0; i < image->plane_count; i++) {
    size_t size = plane_bytes(&image->planes[i]);
    image->saved[i] = allocate(size, 1);
    if (!image->saved[i])
      return RMK_ERROR_MEMORY;
    memcpy(image->saved[i], image->planes[i].pixels, size);
  }
  return RMK_OK;
}

static void release_state(picture *image) {
  if (image->state)
    image->codec->release(image);
  free(image->state);
  image->state = NULL;
}

bool format_rewind(picture *image) {
  if (!image->saved[image->plane_count - 1])
    return false;
  if (picture_is_to_convert(image))
    release_state(image); // it is the new format's alone
  else if (image->codec->end_encoding)
    image->codec->end_encoding(image);
  for (size_t i = 0; i < image->plane_count; i++)
    memcpy(image->planes[i].pixels, image->saved[i], plane_bytes(&image->planes[i]));
  return true;
}

void format_release(picture *image) {
  release_state(image);
  free(image->pixels);
  bytes_free(&image->metadata.exif);
  bytes_free(&image->metadata.xmp);
  bytes_free(&image->metadata.icc);
  for (size_t i = 0; i < MAX_PLANES; i++) {
    free(image->originals[i]);
    free(image->saved[i]);
  }
  *image = (picture){0};
}
