// WebP. A lossy picture is marked in its own luma plane, so its chroma is not resampled.
#include "image/codec.h"
#include <webp/decode.h>
#include <webp/encode.h>
#include <webp/mux.h>

#define FORMAT_LOSSY 1
#define LEAST_QUALITY 85 // below this the second compression shows, and takes the mark with it
#define SIZE_PASSES 4
#define LUMA_RANGE 219.0
#define LUMA_WHITE 235

typedef struct {
  WebPDecoderConfig decoder;
  WebPPicture canvas;
  WebPMemoryWriter encoded;
  WebPMux *container;
  WebPData assembled;
} webp_state;

static rmk_status explain(VP8StatusCode code) {
  if (code == VP8_STATUS_OUT_OF_MEMORY)
    return FAIL(RMK_ERROR_MEMORY, "out of memory for the WebP");
  return code == VP8_STATUS_OK ? RMK_OK
                               : FAIL(RMK_ERROR_FORMAT, "the WebP is %s",
                                      code == VP8_STATUS_NOT_ENOUGH_DATA ? "cut off" : "damaged");
}

static size_t container_size(const bytes *file) {
  const unsigned char *size = file->data + 4;
  return 8 + (size[0] | (size_t)size[1] << 8 | (size_t)size[2] << 16 | (size_t)size[3] << 24);
}

static rmk_status decode(picture *image) {
  webp_state *state;
  RMK_TRY(ALLOCATE(state, 1));
  image->state = state;
  WebPDecoderConfig *decoder = &state->decoder;
  const WebPBitstreamFeatures *features = &decoder->input;
  if (!WebPInitDecoderConfig(decoder) || !WebPPictureInit(&state->canvas))
    return FAIL(RMK_ERROR_FORMAT, "libwebp is not the version that Ringmark was built with");
  if (container_size(image->file) > image->file->size)
    return explain(VP8_STATUS_NOT_ENOUGH_DATA);
  RMK_TRY(explain(WebPGetFeatures(image->file->data, image->file->size, &decoder->input)));
  if (features->has_animation)
    return FAIL(SKIPPED, "the WebP is an animation, and only still images are supported");
  size_t width = (size_t)features->width, height = (size_t)features->height;
  RMK_TRY(picture_admit(image, width, height));
  image->lossy = features->format == FORMAT_LOSSY && picture_is_to_mark(image);
  image->gain = image->lossy ? LUMA_RANGE / 255 : 1;
  image->white = image->lossy ? LUMA_WHITE : 0;
  decoder->output.colorspace = image->lossy ? (features->has_alpha ? MODE_YUVA : MODE_YUV) : MODE_RGBA;
  RMK_TRY(explain(WebPDecode(image->file->data, image->file->size, decoder)));
  const WebPYUVABuffer *planar = &decoder->output.u.YUVA;
  const WebPRGBABuffer *packed = &decoder->output.u.RGBA;
  image->planes[0] =
      image->lossy ? (rmk_image){planar->y, width, height, (size_t)planar->y_stride, RMK_GREY, 8, NULL}
                   : (rmk_image){packed->rgba, width, height, (size_t)packed->stride, RMK_RGBA, 8, NULL};
  return RMK_OK;
}

// The file does not record its quality, so aim at a little over its size.
static void aim_lossy(const picture *image, webp_state *state, WebPConfig *config) {
  const WebPYUVABuffer *planar = &state->decoder.output.u.YUVA;
  WebPPicture *canvas = &state->canvas;
  canvas->colorspace = planar->a ? WEBP_YUV420A : WEBP_YUV420;
  canvas->y = planar->y, canvas->u = planar->u, canvas->v = planar->v, canvas->a = planar->a;
  canvas->y_stride = planar->y_stride, canvas->uv_stride = planar->u_stride,
  canvas->a_stride = planar->a_stride;
  config->target_size = (int)MIN(image->file->size / 4 * 5, INT32_MAX);
  config->pass = SIZE_PASSES;
  config->quality = 90;
  config->qmin = LEAST_QUALITY;
}

static bool compress(const picture *image, webp_state *state) {
  WebPPicture *canvas = &state->canvas;
  WebPConfig config;
  if (!WebPConfigInit(&config))
    return false;
  config.exact = 1; // keeps the colours of transparent pixels
  canvas->use_argb = config.lossless = !image->lossy;
  canvas->width = (int)image->planes->width;
  canvas->height = (int)image->planes->height;
  canvas->writer = WebPMemoryWrite;
  canvas->custom_ptr = &state->encoded;
  if (image->lossy)
    aim_lossy(image, state, &config);
  return (image->lossy || WebPPictureImportRGBA(canvas, image->planes->pixels, (int)image->planes->stride)) &&
         WebPEncode(&config, canvas);
}

static rmk_status encode(picture *image, bytes *file) {
  webp_state *state = image->state;
  const bytes *original = image->file;
  size_t end = container_size(original);
  if (!compress(image, state))
    return FAIL(RMK_ERROR_MEMORY, "libwebp failed to encode the picture, with error %d",
                state->canvas.error_code);
  state->container = WebPMuxCreate(&(WebPData){original->data, end}, false);
  if (!state->container ||
      WebPMuxSetImage(state->container, &(WebPData){state->encoded.mem, state->encoded.size}, false) !=
          WEBP_MUX_OK ||
      WebPMuxAssemble(state->container, &state->assembled) != WEBP_MUX_OK)
    return FAIL(RMK_ERROR_FORMAT, "the WebP's chunks are damaged, so its metadata cannot be kept");
  RMK_TRY(bytes_append(file, state->assembled.bytes, state->assembled.size));
  return bytes_append(file, original->data + end, original->size - end);
}

static void release(picture *image) {
  webp_state *state = image->state;
  WebPDataClear(&state->assembled);
  WebPMuxDelete(state->container);
  WebPMemoryWriterClear(&state->encoded);
  WebPPictureFree(&state->canvas);
  WebPFreeDecBuffer(&state->decoder.output);
}

const codec codec_webp = {"WebP", {"webp"}, {SIGNATURE(8, "WEBP")}, decode, encode, release};
