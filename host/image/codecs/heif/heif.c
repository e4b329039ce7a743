#include "image/codecs/heif/heif.h"

#include "image/codecs/heif/excerpt.h"
#include "image/codecs/heif/roles.h"
#include "image/codecs/heif/writing.h"
#include <stdlib.h>

#define MATRIX_IDENTITY 0 // as ITU-T H.273 numbers it

static rmk_status choose_coder(box_name coding, const heif_coder **coder) {
  bool is_av1 = name_is(coding, "av01");
  *coder = NULL;
  if (!is_av1 && !name_is(coding, "hvc1"))
    return FAIL(SKIPPED, "its picture is coded in neither HEVC nor AV1, and no other coding is supported");
#ifdef WITH_HEIC
  *coder = is_av1 ? *coder : &hevc_coder;
#endif
#ifdef WITH_AVIF
  *coder = is_av1 ? &av1_coder : *coder;
#endif
  return *coder ? RMK_OK
                : FAIL(SKIPPED, "its picture needs %s, and Ringmark was built without it",
                       is_av1 ? "libavif" : "libheif");
}

// The main picture is frame 0, and the others follow by their numbers. A burst has no picture that stands for
// the rest, as a stereo pair or an edited photo has.
static rmk_status choose_picture(picture *image, const heif_file *file, heif_item **shown) {
  heif_role *roles;
  RMK_TRY(heif_find_roles(file, &roles));
  unsigned others = 0;
  *shown = heif_main_item(file);
  for (size_t i = 0; i < file->item_count; i++)
    if (roles[i] == ROLE_OTHER && ++others == image->request.frame)
      *shown = &file->items[i];
  free(roles);
  image->has_next_frame = others > image->request.frame;
  if (!others || !picture_is_to_write(image))
    return RMK_OK;
  if (!name_is((*shown)->type, "iden") && !heif_is_in_group(file, *shown, "ster altr"))
    return FAIL(SKIPPED, "the %s has several pictures, and only one would be marked", file->format);
  if (picture_is_to_convert(image))
    picture_note(image, "of its several pictures, the others were dropped");
  else if (!image->request.strips_previews)
    picture_note(image, "of its several pictures, the others stay unmarked");
  return RMK_OK;
}

static rmk_status read_pixels(picture *image, const heif_file *file, const heif_picture *shown,
                              const heif_coder *coder) {
  bytes excerpt = {0};
  rmk_region size = heif_stated_size(file, shown->stored);
  rmk_status status = heif_excerpt_picture(file, shown->stored, shown->alpha, &excerpt);
  if (status == RMK_OK)
    status = coder->decode_pixels(&excerpt, MAX(size.width, size.height) + CODED_PADDING, image);
  bytes_free(&excerpt);
  return status;
}

static rmk_status read_planes(picture *image, const heif_file *file, const heif_item *stored,
                              const heif_coder *coder) {
  heif_state *state = image->state;
  heif_canvas *canvas = &state->canvas;
  RMK_TRY(canvas_decode(file, stored, coder, image->request.max_pixels, canvas));
  if (picture_is_to_mark(image))
    RMK_TRY(canvas_check_replaceable(canvas, file));
  planar_picture whole = planar_part(&canvas->planes, (rmk_region){0, 0, canvas->width, canvas->height});
  heif_read_colours(file, stored, &whole.colours);
  state->is_rgb = whole.colours.matrix == MATRIX_IDENTITY && !whole.is_grey && whole.chroma_across == 1;
  image->lossy = !state->is_rgb;
  if (state->is_rgb)
    return planar_gather(image, &whole);
  planar_use_luma(image, &whole);
  return RMK_OK;
}

// A picture to mark is left whole, since a viewer may ignore the crop.
static void crop(picture *image, const heif_picture *shown) {
  rmk_image *plane = image->planes;
  rmk_region part = heif_shown_region(shown, plane->width, plane->height);
  size_t pixel_size = layout_channels(plane->layout) * plane->bits / 8;
  plane->pixels = (char *)plane->pixels + part.y * plane->stride + part.x * pixel_size;
  image->width = plane->width = part.width;
  image->height = plane->height = part.height;
}

static rmk_status decode_file(picture *image, const heif_file *file) {
  heif_item *item;
  const heif_coder *coder;
  RMK_TRY(choose_picture(image, file, &item));
  heif_picture shown = heif_picture_of(file, item);
  RMK_TRY(choose_coder(heif_coding(file, shown.stored), &coder));
  rmk_region size = heif_stated_size(file, shown.stored);
  if (!size.width || !size.height)
    return heif_fail(file, "its picture has no size");
  RMK_TRY(picture_admit(image, size.width, size.height));
  bool has_planes = canvas_suits(file, shown.stored);
  if (picture_is_to_mark(image) && !has_planes)
    return FAIL(SKIPPED,
                "its picture is composed of others, and cannot be marked in place; --format converts it");
  bool needs_pixels =
      !has_planes || picture_is_to_show(image) || (picture_is_to_search(image) && shown.alpha);
  RMK_TRY(needs_pixels ? read_pixels(image, file, &shown, coder)
                       : read_planes(image, file, shown.stored, coder));
  image->orientation = shown.orientation;
  if (!picture_is_to_mark(image))
    crop(image, &shown);
  return picture_is_to_convert(image) ? heif_read_metadata(file, image) : RMK_OK;
}

rmk_status heif_decode(picture *image) {
  heif_state *state;
  RMK_TRY(ALLOCATE(state, 1));
  image->state = state;
  heif_file file;
  rmk_status status = heif_read(span_of(image->file), image->codec->name, &file);
  if (status == RMK_OK)
    status = decode_file(image, &file);
  heif_release(&file);
  return status;
}

rmk_status heif_encode(picture *image, bytes *output) {
  heif_state *state = image->state;
  if (state->is_rgb)
    planar_scatter(image, &state->canvas.planes);
  heif_file file;
  rmk_status status = heif_read(span_of(image->file), image->codec->name, &file);
  if (status == RMK_OK)
    status = canvas_encode(&state->canvas, state->is_rgb, &file);
  if (status == RMK_OK)
    status = heif_write(&file, output);
  heif_release(&file);
  return status;
}

void heif_release_state(picture *image) { canvas_release(&((heif_state *)image->state)->canvas); }
