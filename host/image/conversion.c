#include "image/conversion.h"

#include "image/codecs/exif.h"
#include "image/codecs/span.h"
#include "image/previews/erasing.h"
#include "image/upright.h"
#include <stdlib.h>
#include <string.h>

// An ICC profile's header names the colour space that it is for.
#define ICC_SPACE_AT 16
#define ICC_SPACE_SIZE 4

// Alpha is a pixel's last sample, and is opaque when its one or two bytes are all ones.
static bool is_opaque(const rmk_image *plane) {
  if (!layout_has_alpha(plane->layout))
    return true;
  size_t sample_size = plane->bits / 8, pixel_size = layout_channels(plane->layout) * sample_size;
  for (size_t y = 0; y < plane->height; y++) {
    const unsigned char *row = (const unsigned char *)plane->pixels + y * plane->stride;
    for (size_t x = 0; x < plane->width; x++) {
      const unsigned char *alpha = row + (x + 1) * pixel_size - sample_size;
      if (alpha[0] != UINT8_MAX || alpha[sample_size - 1] != UINT8_MAX)
        return false;
    }
  }
  return true;
}

// XMP has the orientation as one digit, in an attribute, name="6", or in an element, <name>6</name>.
static void set_xmp_upright(bytes *xmp) {
  static const char name[] = "tiff:Orientation";
  unsigned char *found = xmp->size ? memmem(xmp->data, xmp->size, name, strlen(name)) : NULL;
  if (!found)
    return;
  size_t at = (size_t)(found - xmp->data) + strlen(name);
  while (at < xmp->size && xmp->data[at] && strchr("='\">", xmp->data[at]))
    at++;
  if (at < xmp->size && xmp->data[at] >= '2' && xmp->data[at] <= '8')
    xmp->data[at] = '1';
}

static bool profile_fits(const bytes *icc, rmk_layout layout) {
  const char *space = layout_is_grey(layout) ? "GRAY" : "RGB ";
  return icc->size >= ICC_SPACE_AT + ICC_SPACE_SIZE &&
         memcmp(icc->data + ICC_SPACE_AT, space, ICC_SPACE_SIZE) == 0;
}

static void adapt_metadata(picture *image, rmk_layout layout) {
  picture_metadata *kept = &image->metadata;
  exif_set_upright(&kept->exif);
  set_xmp_upright(&kept->xmp);
  bool had_gain_map = span_holds(span_of(&kept->xmp), "hdrgm:");
  if (kept->xmp.size)
    erase_in_xmp(kept->xmp.data, kept->xmp.size, XMP_LOST_MAPS);
  if (had_gain_map)
    picture_note(image, "it lost its gain map");
  if (leftovers_hold_clip(image->file))
    picture_note(image, "it lost its video clip");
  if (kept->icc.size && !profile_fits(&kept->icc, layout)) {
    bytes_free(&kept->icc);
    picture_note(image, "its colour profile no longer fits, and was dropped");
  }
}

static rmk_layout choose_layout(const codec *target, rmk_layout source, bool has_alpha) {
  bool keeps_alpha = has_alpha && target->creates_alpha;
  if (layout_is_grey(source) && target->creates_grey)
    return keeps_alpha ? RMK_GREY_ALPHA : RMK_GREY;
  return keeps_alpha ? RMK_RGBA : RMK_RGB;
}

rmk_status conversion_prepare(picture *image) {
  const codec *target = image->request.target;
  const rmk_image *plane = image->planes;
  bool has_alpha = !is_opaque(plane);
  unsigned bits = target->creates_16_bits ? plane->bits : 8;
  rmk_image upright;
  RMK_TRY(upright_pixels(image, choose_layout(target, plane->layout, has_alpha), bits, &upright));
  picture_note(image, "it was converted from %s to %s, with no metadata but EXIF, XMP and ICC",
               image->codec->name, target->name);
  if (has_alpha && !target->creates_alpha)
    picture_note(image, "what was transparent became white");
  if (plane->bits > upright.bits)
    picture_note(image, "its samples were cut to 8 bits");
  if (plane->layout == RMK_CMYK)
    picture_note(image, "its inks became RGB, with no colour management");
  adapt_metadata(image, upright.layout);
  image->codec->release(image);
  free(image->state);
  free(image->pixels);
  image->state = NULL;
  image->codec = target;
  image->pixels = upright.pixels;
  image->planes[0] = upright;
  image->lossy = !target->creates_lossless;
  image->has_no_data = false;
  return RMK_OK;
}
