// HEIC. A picture is marked in its own luma plane, unless libheif has made RGB of its tiles.
#include "image/codecs/codec.h"

#ifdef WITH_HEIC
#include "image/codecs/exif.h"
#include "image/codecs/heif_boxes.h"
#include "image/codecs/planar.h"
#include <libheif/heif.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

#define QUALITY 64        // of 100; a lower one smooths the mark away
#define MAX_ITEMS 64      // pictures, or blocks of metadata, that are looked at
#define CODED_PADDING 512 // pixels by which a coded picture or tile may exceed what is shown

typedef struct {
  struct heif_context *source, *target;
  struct heif_image_handle *handle, *written;
  struct heif_decoding_options *decoding;
  struct heif_encoding_options *encoding;
  struct heif_color_profile_nclx *colours;
  struct heif_image *content;
  struct heif_encoder *encoder;
  heif_properties properties;
  bool is_made_upright; // by libheif, which cannot crop a picture without also turning it
  bytes item;           // the block of metadata that is being read
} heic_state;

static rmk_status fail_for_memory(void) { return FAIL(RMK_ERROR_MEMORY, "out of memory for the HEIC"); }

static rmk_status explain(const picture *image, struct heif_error error) {
  if (error.code == heif_error_Unsupported_feature || error.code == heif_error_Unsupported_filetype)
    return FAIL(SKIPPED, "libheif cannot read this kind of HEIC: %s", error.message);
  return error.code == heif_error_Ok ? RMK_OK : heif_fail(image, error.message);
}

static rmk_status explain_writing(struct heif_error error) {
  return error.code == heif_error_Ok
             ? RMK_OK
             : FAIL(RMK_ERROR_UNSUPPORTED, "libheif failed to encode the picture: %s", error.message);
}

static void start_library(void) { heif_init(NULL); }

// The main picture is frame 0, and the others follow in the file's order.
static rmk_status choose_picture(picture *image, heic_state *state) {
  heif_item_id ids[MAX_ITEMS], primary;
  RMK_TRY(explain(image, heif_context_get_primary_image_ID(state->source, &primary)));
  int count = heif_context_get_list_of_top_level_image_IDs(state->source, ids, MAX_ITEMS);
  heif_item_id id = primary;
  unsigned frame = 0;
  for (int i = 0; i < count; i++) {
    if (ids[i] == primary)
      continue;
    frame++;
    if (frame == image->request.frame)
      id = ids[i];
  }
  image->has_next_frame = count > (int)image->request.frame + 1;
  if (image->has_next_frame && picture_is_to_write(image))
    return FAIL(SKIPPED, "the HEIC has several pictures, and only one would be marked");
  return explain(image, heif_context_get_image_handle(state->source, id, &state->handle));
}

static sample_plane plane_of(const heic_state *state, enum heif_channel channel) {
  int stride = 0;
  unsigned char *data = heif_image_get_plane(state->content, channel, &stride);
  return (sample_plane){data, (size_t)stride};
}

static bool is_rgb(const heic_state *state) {
  return heif_image_get_colorspace(state->content) == heif_colorspace_RGB;
}

#define RGB_PLANES(state)                                                                                    \
  ((sample_plane[]){plane_of(state, heif_channel_R), plane_of(state, heif_channel_G),                        \
                    plane_of(state, heif_channel_B)})

// Of the decoded pixels.
static unsigned orientation_of(const heic_state *state) {
  return state->is_made_upright ? ORIENTATION_UPRIGHT : state->properties.orientation;
}

static rmk_status read_planes(picture *image, heic_state *state) {
  RMK_TRY(explain(image, heif_decode_image(state->handle, &state->content, heif_colorspace_undefined,
                                           heif_chroma_undefined, state->decoding)));
  enum heif_channel first = is_rgb(state) ? heif_channel_R : heif_channel_Y;
  int depth = heif_image_get_bits_per_pixel_range(state->content, first);
  if (depth < 8 || depth > 16)
    return FAIL(SKIPPED, "a HEIC with samples of %d bits is not supported", depth);
  size_t width = (size_t)heif_image_get_width(state->content, first),
         height = (size_t)heif_image_get_height(state->content, first);
  if (!state->colours && !is_rgb(state))
    heif_image_get_nclx_color_profile(state->content, &state->colours);
  image->lossy = true;
  if (is_rgb(state))
    return planar_gather(image, RGB_PLANES(state), width, height, (unsigned)depth);
  bool is_limited = state->colours && !state->colours->full_range_flag;
  planar_use_luma(image, plane_of(state, first), width, height, (unsigned)depth,
                  is_limited ? RANGE_LIMITED : RANGE_FULL);
  return RMK_OK;
}

static rmk_status read_pixels(picture *image, heic_state *state) {
  bool has_alpha = heif_image_handle_has_alpha_channel(state->handle);
  state->decoding->convert_hdr_to_8bit = true;
  if (picture_is_to_convert(image) && heif_image_handle_get_luma_bits_per_pixel(state->handle) > 8)
    picture_note(image, "its samples were cut to 8 bits");
  enum heif_chroma chroma = has_alpha ? heif_chroma_interleaved_RGBA : heif_chroma_interleaved_RGB;
  RMK_TRY(explain(image, heif_decode_image(state->handle, &state->content, heif_colorspace_RGB, chroma,
                                           state->decoding)));
  sample_plane pixels = plane_of(state, heif_channel_interleaved);
  image->planes[0] =
      (rmk_image){.pixels = pixels.data,
                  .width = (size_t)heif_image_get_width(state->content, heif_channel_interleaved),
                  .height = (size_t)heif_image_get_height(state->content, heif_channel_interleaved),
                  .stride = pixels.stride,
                  .layout = has_alpha ? RMK_RGBA : RMK_RGB,
                  .bits = 8};
  image->orientation = orientation_of(state);
  image->is_premultiplied = heif_image_handle_is_premultiplied_alpha(state->handle);
  return RMK_OK;
}

static rmk_status resize(bytes *content, size_t size) {
  content->size = size;
  return RESERVE(content->data, content->capacity, size + 1);
}

static rmk_status read_metadata(picture *image, heic_state *state) {
  picture_metadata *kept = &image->metadata;
  heif_item_id ids[MAX_ITEMS];
  int count = heif_image_handle_get_list_of_metadata_block_IDs(state->handle, NULL, ids, MAX_ITEMS);
  for (int i = 0; i < count; i++) {
    RMK_TRY(resize(&state->item, heif_image_handle_get_metadata_size(state->handle, ids[i])));
    RMK_TRY(explain(image, heif_image_handle_get_metadata(state->handle, ids[i], state->item.data)));
    if (!kept->exif.size && strcmp(heif_image_handle_get_metadata_type(state->handle, ids[i]), "Exif") == 0)
      RMK_TRY(exif_append(&kept->exif, state->item.data, state->item.size));
    else if (!kept->xmp.size &&
             strstr(heif_image_handle_get_metadata_content_type(state->handle, ids[i]), "rdf+xml"))
      RMK_TRY(bytes_append(&kept->xmp, state->item.data, state->item.size));
    else
      picture_note(image, "it lost its private metadata");
  }
  RMK_TRY(resize(&kept->icc, heif_image_handle_get_raw_color_profile_size(state->handle)));
  if (kept->icc.size)
    RMK_TRY(explain(image, heif_image_handle_get_raw_color_profile(state->handle, kept->icc.data)));
  if (picture_is_to_convert(image) && state->colours)
    heif_note_colours(image, state->colours->color_primaries, state->colours->transfer_characteristics);
  heif_note_losses(image);
  return RMK_OK;
}

static rmk_status decode(picture *image) {
  static pthread_once_t once = PTHREAD_ONCE_INIT;
  pthread_once(&once, start_library);
  heic_state *state;
  RMK_TRY(ALLOCATE(state, 1));
  image->state = state;
  state->source = heif_context_alloc();
  state->decoding = heif_decoding_options_alloc();
  if (!state->source || !state->decoding)
    return fail_for_memory();
  RMK_TRY(explain(image, heif_context_read_from_memory_without_copy(state->source, image->file->data,
                                                                    image->file->size, NULL)));
  RMK_TRY(choose_picture(image, state));
  int width = heif_image_handle_get_ispe_width(state->handle),
      height = heif_image_handle_get_ispe_height(state->handle);
  RMK_TRY(picture_admit(image, (size_t)width, (size_t)height));
  heif_context_set_maximum_image_size_limit(state->source, MAX(width, height) + CODED_PADDING);
  heif_image_handle_get_nclx_color_profile(state->handle, &state->colours);
  state->properties = heif_read_properties(image->file);
  state->is_made_upright = state->properties.is_cropped;
  state->decoding->ignore_transformations = !state->is_made_upright;
  if (picture_is_to_write(image))
    RMK_TRY(read_metadata(image, state));
  bool has_alpha = heif_image_handle_has_alpha_channel(state->handle);
  bool needs_colour = picture_is_to_show(image) || (picture_is_to_search(image) && has_alpha);
  return needs_colour ? read_pixels(image, state) : read_planes(image, state);
}

static struct heif_error write_bytes(struct heif_context *unused, const void *data, size_t size, void *file) {
  (void)unused;
  bool is_written = bytes_append(file, data, size) == RMK_OK;
  return (struct heif_error){.code = is_written ? heif_error_Ok : heif_error_Memory_allocation_error,
                             .subcode = heif_suberror_Unspecified,
                             .message = "out of memory"};
}

static rmk_status compress(const picture *image, heic_state *state) {
  enum heif_compression_format format =
      state->properties.is_av1 ? heif_compression_AV1 : heif_compression_HEVC;
  RMK_TRY(explain_writing(heif_context_get_encoder_for_format(state->target, format, &state->encoder)));
  heif_encoder_set_lossy_quality(state->encoder, QUALITY);
  // x265's fastest settings, aiming at the least error. An encoder that lacks one of them ignores it.
  heif_encoder_set_parameter(state->encoder, "preset", "ultrafast");
  heif_encoder_set_parameter(state->encoder, "tu-intra-depth", "1");
  heif_encoder_set_parameter(state->encoder, "tune", "psnr");
  enum heif_chroma chroma = heif_image_get_chroma_format(state->content);
  if (!is_rgb(state) && (chroma == heif_chroma_422 || chroma == heif_chroma_444))
    heif_encoder_set_parameter(state->encoder, "chroma", chroma == heif_chroma_422 ? "422" : "444");
  const bytes *icc = &image->metadata.icc;
  if (icc->size)
    RMK_TRY(explain_writing(heif_image_set_raw_color_profile(state->content, "prof", icc->data, icc->size)));
  if (state->colours)
    RMK_TRY(explain_writing(heif_image_set_nclx_color_profile(state->content, state->colours)));
  state->encoding->output_nclx_profile = state->colours;
  state->encoding->macOS_compatibility_workaround_no_nclx_profile = !state->colours;
  state->encoding->save_two_colr_boxes_when_ICC_and_nclx_available = true;
  state->encoding->image_orientation = (enum heif_orientation)orientation_of(state);
  return explain_writing(heif_context_encode_image(state->target, state->content, state->encoder,
                                                   state->encoding, &state->written));
}

static rmk_status encode(picture *image, bytes *file) {
  // One picture at a time: x265 has global state, and threads of its own.
  static pthread_mutex_t encoder_lock = PTHREAD_MUTEX_INITIALIZER;
  heic_state *state = image->state;
  picture_metadata *kept = &image->metadata;
  state->target = heif_context_alloc();
  state->encoding = heif_encoding_options_alloc();
  if (!state->target || !state->encoding)
    return fail_for_memory();
  if (is_rgb(state))
    planar_scatter(image, RGB_PLANES(state));
  if (state->is_made_upright && state->properties.orientation != ORIENTATION_UPRIGHT) {
    exif_set_upright(&kept->exif);
    picture_note(image, "it is now stored upright");
  }
  pthread_mutex_lock(&encoder_lock);
  rmk_status status = compress(image, state);
  heif_encoder_release(state->encoder);
  pthread_mutex_unlock(&encoder_lock);
  RMK_TRY(status);
  if (kept->exif.size)
    RMK_TRY(explain_writing(heif_context_add_exif_metadata(state->target, state->written, kept->exif.data,
                                                           (int)kept->exif.size)));
  if (kept->xmp.size)
    RMK_TRY(explain_writing(
        heif_context_add_XMP_metadata(state->target, state->written, kept->xmp.data, (int)kept->xmp.size)));
  struct heif_writer writer = {.writer_api_version = 1, .write = write_bytes};
  RMK_TRY(explain_writing(heif_context_write(state->target, &writer, file)));
  if (orientation_swaps_sides(orientation_of(state)))
    heif_mend_sizes(file, image->planes->width, image->planes->height);
  return RMK_OK;
}

static void release_target(heic_state *state) {
  heif_encoding_options_free(state->encoding);
  heif_image_handle_release(state->written);
  heif_context_free(state->target);
  state->encoding = NULL;
  state->written = NULL;
  state->target = NULL;
  state->encoder = NULL; // which encode() has released
}

// libheif may move a plane, to pad it for the encoder.
static bool end_encoding(picture *image) {
  heic_state *state = image->state;
  release_target(state);
  return is_rgb(state) || plane_of(state, heif_channel_Y).data == image->planes->pixels;
}

static void release(picture *image) {
  heic_state *state = image->state;
  bytes_free(&state->item);
  heif_image_release(state->content);
  heif_nclx_color_profile_free(state->colours);
  heif_decoding_options_free(state->decoding);
  release_target(state);
  heif_image_handle_release(state->handle);
  heif_context_free(state->source);
}
#endif

const codec codec_heic = {
    .name = "HEIC",
    .suffixes = {"heic", "heif", "hif"},
    .signatures = {SIGNATURE(4, "ftyphe"), SIGNATURE(4, "ftypmif1")},
    .library = "libheif",
#ifdef WITH_HEIC
    .decode = decode,
    .release = release,
    .encode = encode,
    .end_encoding = end_encoding,
#endif
};
