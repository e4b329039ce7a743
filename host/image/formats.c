#include "image/formats.h"

#include "base/size_limits.h"
#include "image/samples.h"
#include <stdlib.h>
#include <string.h>

#define CODECS(ROW) ROW(codec_jpeg) ROW(codec_png) ROW(codec_webp) ROW(codec_tiff)

#define DECLARE(name) extern const codec name;
#define ADDRESS(name) &(name),
CODECS(DECLARE)
static const codec *const codecs[] = {CODECS(ADDRESS)};

// Formats with no codec, so that a skip can name them. The first match counts.
static const struct {
  signature start;
  const char *name;
} others[] = {
    {SIGNATURE(0, "IIR"), "camera raw"},
    {SIGNATURE(0, "IIU\0"), "camera raw"},
    {SIGNATURE(0, "FUJIFILM"), "camera raw"},
    {SIGNATURE(4, "ftypcrx"), "camera raw"},
    {SIGNATURE(4, "ftypavi"), "AVIF"},
    {SIGNATURE(4, "ftyphe"), "HEIC"},
    {SIGNATURE(4, "ftypmif1"), "HEIC"},
    {SIGNATURE(4, "ftyp"), "video"},
    {SIGNATURE(0, "GIF8"), "GIF"},
    {SIGNATURE(0, "8BPS"), "Photoshop"},
    {SIGNATURE(0, "%PDF"), "PDF"},
    {SIGNATURE(0, "\xff\x0a"), "JPEG XL"},
    {SIGNATURE(4, "JXL "), "JPEG XL"},
    {SIGNATURE(4, "jP  "), "JPEG 2000"},
};

static bool has_signature(const unsigned char *start, size_t size, const signature *wanted) {
  return wanted->length && wanted->at + wanted->length <= size &&
         memcmp(start + wanted->at, wanted->text, wanted->length) == 0;
}

static rmk_status skip_other(const unsigned char *start, size_t size) {
  char ours[128] = "";
  const char *name = NULL;
  for (size_t i = 0; !name && i < COUNT_OF(others); i++)
    name = has_signature(start, size, &others[i].start) ? others[i].name : NULL;
  for (size_t i = 0; i < COUNT_OF(codecs); i++)
    append(ours, sizeof ours, "%s%s",
           !i                         ? ""
           : i + 1 < COUNT_OF(codecs) ? ", "
           : name                     ? " and "
                                      : " or ",
           codecs[i]->name);
  return name ? FAIL(SKIPPED, "%s files are not supported, only %s", name, ours)
              : FAIL(SKIPPED, "not a %s image", ours);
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
  *found = NULL;
  for (size_t i = 0; !*found && i < COUNT_OF(codecs) * MOST_SIGNATURES; i++)
    if (has_signature(start, size, &codecs[i / MOST_SIGNATURES]->signatures[i % MOST_SIGNATURES]))
      *found = codecs[i / MOST_SIGNATURES];
  if (!*found)
    return skip_other(start, size);
  if (size > MAX_IMAGE_FILE_BYTES)
    return FAIL(RMK_ERROR_RANGE, "the file has %zu bytes, but an image may have at most %zu", size,
                MAX_IMAGE_FILE_BYTES);
  return RMK_OK;
}

rmk_status format_decode(const bytes *file, const picture_request *request, picture *image) {
  *image = (picture){.file = file, .request = *request, .plane_count = 1, .reduction = 1, .gain = 1};
  RMK_TRY(format_identify(file->data, file->size, NULL, &image->codec));
  RMK_TRY(image->codec->decode(image));
  return request->purpose == PICTURE_TO_VIEW ? RMK_OK : samples_prepare(image);
}

rmk_status format_encode(picture *image, bytes *file) {
  file->size = 0;
  samples_restore(image);
  if (image->lossy)
    picture_note(image, "it was compressed again");
  return image->codec->encode(image, file);
}

void format_release(picture *image) {
  if (image->state)
    image->codec->release(image);
  free(image->state);
  free(image->pixels);
  for (size_t i = 0; i < MOST_PLANES; i++)
    free(image->originals[i]);
  *image = (picture){0};
}
