#include "image/conversion.h"

#include "image/codecs/exif.h"
#include "image/upright.h"
#include <stdlib.h>
#include <string.h>

#define ICC_SPACE_AT 16

static bool is_opaque(const rmk_image *plane) {
  size_t pixel = layout_channels(plane->layout) * plane->bits / 8;
  for (size_t y = 0; layout_has_alpha(plane->layout) && y < plane->height; y++)
    for (size_t x = 1; x <= plane->width; x++) {
      const unsigned char *end = (const unsigned char *)plane->pixels + y * plane->stride + x * pixel;
      if ((end[-1] & *(end - plane->bits / 8)) != UINT8_MAX)
        return false;
    }
  return true;
}

static void set_xmp_upright(bytes *xmp) {
  static const char name[] = "tiff:Orientation";
  unsigned char *found = xmp->size ? memmem(xmp->data, xmp->size, name, strlen(name)) : NULL;
  size_t at = found ? (size_t)(found - xmp->data) + strlen(name) : xmp->size;
  while (at < xmp->size && xmp->data[at] && strchr("='\">", xmp->data[at]))
    at++;
  if (at < xmp->size && xmp->data[at] >= '2' && xmp->data[at] <= '8')
    xmp->data[at] = '1';
}

static void adapt_metadata(picture *image, rmk_layout layout) {
  picture_metadata *kept = &image->metadata;
  exif_set_upright(&kept->exif);
  set_xmp_upright(&kept->xmp);
  if (kept->icc.size && (kept->icc.size < ICC_SPACE_AT + 4 ||
                         memcmp(kept->icc.data + ICC_SPACE_AT, layout < RMK_RGB ? "GRAY" : "RGB ", 4) != 0)) {
    bytes_free(&kept->icc);
    picture_note(image, "its colour profile no longer fits, and was dropped");
  }
}

rmk_status conversion_prepare(picture *image) {
  const codec *target = image->request.target;
  const rmk_image *plane = image->planes;
  bool has_alpha = !is_opaque(plane);
  rmk_layout colours = plane->layout < RMK_RGB && target->creates_grey ? RMK_GREY : RMK_RGB;
  rmk_image view;
  RMK_TRY(upright_pixels(image, (rmk_layout)(colours + (has_alpha && target->creates_alpha)),
                         target->creates_16_bits ? plane->bits : 8, &view));
  picture_note(image, "it was converted from %s to %s, with no metadata but EXIF, XMP and ICC",
               image->codec->name, target->name);
  if (has_alpha && !target->creates_alpha)
    picture_note(image, "what was transparent became white");
  if (plane->bits > view.bits)
    picture_note(image, "its samples were cut to 8 bits");
  if (plane->layout == RMK_CMYK)
    picture_note(image, "its inks became RGB, with no colour management");
  adapt_metadata(image, view.layout);
  image->codec->release(image);
  free(image->state);
  free(image->pixels);
  image->state = NULL;
  image->codec = target;
  image->pixels = view.pixels;
  image->planes[0] = view;
  image->lossy = !target->creates_lossless;
  image->has_no_data = false;
  return RMK_OK;
}
