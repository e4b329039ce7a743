// HEIC: libheif encodes the pictures and gives their pixels, and heif/ does the rest.
#include "image/codecs/heif/heif.h"

#ifdef WITH_HEIC
#include "image/codecs/hevc_decoding.h"
#include <libheif/heif.h>
#include <pthread.h>

#define QUALITY 64 // of 100; a lower one smooths the mark away

static const enum heif_channel channels[] = {heif_channel_Y, heif_channel_Cb, heif_channel_Cr};

// Starts zeroed. Always follow with end_call().
typedef struct {
  struct heif_context *context;
  struct heif_image_handle *handle;
  struct heif_decoding_options *decoding;
  struct heif_color_profile_nclx *colours;
  struct heif_image *content;
  struct heif_encoder *encoder;
} library_call;

static rmk_status fail_for_memory(void) { return FAIL(RMK_ERROR_MEMORY, "out of memory for the HEIC"); }

static void start_library(void) { heif_init(NULL); }

static rmk_status begin_call(library_call *call) {
  static pthread_once_t once = PTHREAD_ONCE_INIT;
  pthread_once(&once, start_library);
  call->context = heif_context_alloc();
  return call->context ? RMK_OK : fail_for_memory();
}

static void end_call(library_call *call) {
  heif_encoder_release(call->encoder);
  heif_image_release(call->content);
  heif_nclx_color_profile_free(call->colours);
  heif_decoding_options_free(call->decoding);
  heif_image_handle_release(call->handle);
  heif_context_free(call->context);
}

// libheif has the same error for damaged data and for some that its decoder merely cannot read.
static rmk_status explain(struct heif_error error) {
  if (error.code == heif_error_Ok)
    return RMK_OK;
  if (error.code == heif_error_Decoder_plugin_error || error.code == heif_error_Invalid_input)
    return FAIL(RMK_ERROR_FORMAT, "the HEIC's picture is damaged, or is beyond libheif %s: %s",
                heif_get_version(), error.message);
  return FAIL(SKIPPED, "libheif %s cannot read this kind of HEIC: %s", heif_get_version(), error.message);
}

static rmk_status explain_writing(struct heif_error error) {
  return error.code == heif_error_Ok
             ? RMK_OK
             : FAIL(RMK_ERROR_UNSUPPORTED, "libheif failed to encode the picture: %s", error.message);
}

static rmk_status open_file(library_call *call, const bytes *file, size_t max_side) {
  RMK_TRY(begin_call(call));
  call->decoding = heif_decoding_options_alloc();
  if (!call->decoding)
    return fail_for_memory();
  heif_context_set_maximum_image_size_limit(call->context, (int)MIN(max_side, INT32_MAX));
  RMK_TRY(explain(heif_context_read_from_memory_without_copy(call->context, file->data, file->size, NULL)));
  return explain(heif_context_get_primary_image_handle(call->context, &call->handle));
}

static sample_plane plane_of(const library_call *call, enum heif_channel channel) {
  int stride = 0;
  unsigned char *data = heif_image_get_plane(call->content, channel, &stride);
  return (sample_plane){data, (size_t)stride};
}

static rmk_status read_pixels(library_call *call, picture *image) {
  bool has_alpha = heif_image_handle_has_alpha_channel(call->handle);
  call->decoding->convert_hdr_to_8bit = true;
  if (picture_is_to_convert(image) && heif_image_handle_get_luma_bits_per_pixel(call->handle) > 8)
    picture_note(image, "its samples were cut to 8 bits");
  enum heif_chroma chroma = has_alpha ? heif_chroma_interleaved_RGBA : heif_chroma_interleaved_RGB;
  RMK_TRY(
      explain(heif_decode_image(call->handle, &call->content, heif_colorspace_RGB, chroma, call->decoding)));
  sample_plane pixels = plane_of(call, heif_channel_interleaved);
  if (!pixels.data)
    return fail_for_memory();
  RMK_TRY(picture_allocate(image, (size_t)heif_image_get_width(call->content, heif_channel_interleaved),
                           (size_t)heif_image_get_height(call->content, heif_channel_interleaved),
                           has_alpha ? RMK_RGBA : RMK_RGB, 8));
  const rmk_image *plane = image->planes;
  for (size_t y = 0; y < plane->height; y++)
    memcpy((char *)plane->pixels + y * plane->stride, pixels.data + y * pixels.stride, plane->stride);
  image->is_premultiplied = heif_image_handle_is_premultiplied_alpha(call->handle);
  return RMK_OK;
}

static rmk_status decode_pixels(const bytes *file, size_t max_side, picture *image) {
  library_call call = {0};
  rmk_status status = open_file(&call, file, max_side);
  if (status == RMK_OK)
    status = read_pixels(&call, image);
  end_call(&call);
  return status;
}

static enum heif_chroma chroma_of(const planar_picture *planes) {
  if (planes->is_grey)
    return heif_chroma_monochrome;
  if (planes->chroma_down == 2)
    return heif_chroma_420;
  return planes->chroma_across == 2 ? heif_chroma_422 : heif_chroma_444;
}

static rmk_status make_content(library_call *call, const planar_picture *planes) {
  RMK_TRY(
      explain_writing(heif_image_create((int)planes->width, (int)planes->height,
                                        planes->is_grey ? heif_colorspace_monochrome : heif_colorspace_YCbCr,
                                        chroma_of(planes), &call->content)));
  planar_picture view = *planes;
  for (size_t i = 0; i < planar_count(planes); i++) {
    rmk_region size = planar_size(planes, i);
    RMK_TRY(explain_writing(heif_image_add_plane(call->content, channels[i], (int)size.width,
                                                 (int)size.height, (int)planes->depth)));
    view.planes[i] = plane_of(call, channels[i]);
  }
  planar_copy(planes, &view);
  call->colours = heif_nclx_color_profile_alloc();
  if (!call->colours)
    return fail_for_memory();
  call->colours->color_primaries = (enum heif_color_primaries)planes->colours.primaries;
  call->colours->transfer_characteristics = (enum heif_transfer_characteristics)planes->colours.transfer;
  call->colours->matrix_coefficients = (enum heif_matrix_coefficients)planes->colours.matrix;
  call->colours->full_range_flag = planes->colours.is_full_range;
  return explain_writing(heif_image_set_nclx_color_profile(call->content, call->colours));
}

static rmk_status make_encoder(library_call *call, const planar_picture *planes, bool is_lossless) {
  // x265's fastest settings, aiming at the least error. Its pool of threads would lower their priority, and
  // starve on a busy machine. An encoder that lacks one of these ignores it.
  static const char *const settings[][2] = {{"preset", "ultrafast"},
                                            {"tu-intra-depth", "1"},
                                            {"tune", "psnr"},
                                            {"x265:pools", "none"},
                                            {"x265:frame-threads", "1"}};
  static const char *const chroma_names[] = {[heif_chroma_monochrome] = "420",
                                             [heif_chroma_420] = "420",
                                             [heif_chroma_422] = "422",
                                             [heif_chroma_444] = "444"};
  if (heif_context_get_encoder_for_format(call->context, heif_compression_HEVC, &call->encoder).code !=
      heif_error_Ok)
    return FAIL(RMK_ERROR_UNSUPPORTED,
                "libheif has no encoder for HEIC: install its plugin for x265, or give --format");
  RMK_TRY(explain_writing(heif_encoder_set_lossy_quality(call->encoder, QUALITY)));
  RMK_TRY(explain_writing(heif_encoder_set_lossless(call->encoder, is_lossless)));
  for (size_t i = 0; i < COUNT_OF(settings); i++)
    heif_encoder_set_parameter(call->encoder, settings[i][0], settings[i][1]);
  // Without this, libheif would subsample every picture to 4:2:0.
  struct heif_error error =
      heif_encoder_set_parameter(call->encoder, "chroma", chroma_names[chroma_of(planes)]);
  return planes->is_grey || planes->chroma_down == 2 ? RMK_OK : explain_writing(error);
}

// x265 sets up global tables on its first picture of each depth, and no other thread may meet them half made.
static rmk_status run_encoder(library_call *call, unsigned depth,
                              const struct heif_encoding_options *options) {
  static pthread_mutex_t first_use = PTHREAD_MUTEX_INITIALIZER;
  static bool is_set_up[MAX_CODED_DEPTH + 1];
  pthread_mutex_lock(&first_use);
  bool is_first = !is_set_up[depth];
  if (!is_first)
    pthread_mutex_unlock(&first_use);
  struct heif_error error =
      heif_context_encode_image(call->context, call->content, call->encoder, options, &call->handle);
  if (is_first) {
    is_set_up[depth] = error.code == heif_error_Ok;
    pthread_mutex_unlock(&first_use);
  }
  return explain_writing(error);
}

static struct heif_error write_bytes(struct heif_context *unused, const void *data, size_t size, void *file) {
  (void)unused;
  bool is_written = bytes_append(file, data, size) == RMK_OK;
  return (struct heif_error){.code = is_written ? heif_error_Ok : heif_error_Memory_allocation_error,
                             .subcode = heif_suberror_Unspecified,
                             .message = "out of memory"};
}

// From version 1.16 on, libheif converts the samples unless it is told to keep their colours.
static rmk_status write_planes(library_call *call, const planar_picture *planes, bool is_lossless,
                               bytes *file) {
  RMK_TRY(begin_call(call));
  RMK_TRY(make_content(call, planes));
  RMK_TRY(make_encoder(call, planes, is_lossless));
  struct heif_encoding_options *options = heif_encoding_options_alloc();
  if (!options)
    return fail_for_memory();
  options->output_nclx_profile = call->colours;
  rmk_status status = run_encoder(call, planes->depth, options);
  heif_encoding_options_free(options);
  RMK_TRY(status);
  struct heif_writer writer = {.writer_api_version = 1, .write = write_bytes};
  return explain_writing(heif_context_write(call->context, &writer, file));
}

static rmk_status encode_planes(const planar_picture *planes, bool is_lossless, bytes *file) {
  library_call call = {0};
  rmk_status status = write_planes(&call, planes, is_lossless, file);
  end_call(&call);
  return status;
}

const heif_coder hevc_coder = {"hvcC", hevc_decode_planes, decode_pixels, encode_planes};
#endif

const codec codec_heic = {
    .name = "HEIC",
    .suffixes = {"heic", "heif", "hif"},
    .signatures = {SIGNATURE(4, "ftyphe"), SIGNATURE(4, "ftypmif")},
    .library = "libheif and libde265",
#ifdef WITH_HEIC
    .decode = heif_decode,
    .release = heif_release_state,
    .encode = heif_encode,
    .survey = heif_survey,
    .strip = heif_strip,
    .was_written_whole = true,
#endif
};
