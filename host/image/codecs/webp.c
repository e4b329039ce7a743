// WebP. A lossy picture is marked in its own luma plane, so its chroma is not resampled.
#include "image/codecs/codec.h"
#include "image/codecs/exif.h"
#include "image/codecs/planar.h"
#include "image/codecs/raw_bytes.h"
#include "image/previews/stripping.h"
#include <string.h>
#include <webp/decode.h>
#include <webp/demux.h>
#include <webp/encode.h>
#include <webp/mux.h>

#define FORMAT_LOSSY 1 // as WebPBitstreamFeatures numbers it
#define MIN_QUALITY 85 // below this the second compression shows, and takes the mark with it
#define SIZE_PASSES 4  // in the encoder's search for a file size; more come closer, but take longer
#define RGBA_SIZE 4
#define BORROW_DATA 0 // as the `copy_data` of libwebpmux

// A chunk is a name, the content's little-endian length, the content, and a byte of padding if the length is
// odd. The file is one chunk, "RIFF", whose content is "WEBP" and then the other chunks.
#define CHUNK_NAME_SIZE 4
#define CHUNK_LENGTH_SIZE 4
#define CHUNK_HEADER_SIZE (CHUNK_NAME_SIZE + CHUNK_LENGTH_SIZE)
#define FIRST_CHUNK_AT 12
#define FLAGS_AT (FIRST_CHUNK_AT + CHUNK_HEADER_SIZE) // if the first chunk is VP8X: which others there are

typedef struct {
  bytes mended;    // the whole chunks of a file that is cut off
  WebPData chunks; // `mended`, or else the file up to the end of its RIFF chunk
  WebPDecoderConfig decoder;
  WebPAnimDecoder *animation;
  WebPPicture canvas;
  WebPMemoryWriter encoded;
  WebPMux *container;
  WebPData assembled;
} webp_state;

static rmk_status explain(VP8StatusCode code) {
  if (code == VP8_STATUS_OUT_OF_MEMORY)
    return FAIL(RMK_ERROR_MEMORY, "out of memory for the WebP");
  if (code == VP8_STATUS_OK)
    return RMK_OK;
  return FAIL(RMK_ERROR_FORMAT, "the WebP is %s", code == VP8_STATUS_NOT_ENOUGH_DATA ? "cut off" : "damaged");
}

// With its header, and without its padding.
static size_t chunk_size(const unsigned char *chunk) {
  return CHUNK_HEADER_SIZE + read_little_endian(chunk + CHUNK_NAME_SIZE, CHUNK_LENGTH_SIZE);
}

static bool is_chunk(const unsigned char *chunk, const char *name) {
  return memcmp(chunk, name, CHUNK_NAME_SIZE) == 0;
}

// Metadata and later frames come last, so a file that is cut off may still have a whole picture.
static rmk_status keep_whole_chunks(const bytes *file, webp_state *state) {
  size_t end = FIRST_CHUNK_AT;
  unsigned lost = EXIF_FLAG | XMP_FLAG; // until their chunks are met
  while (end + CHUNK_HEADER_SIZE <= file->size) {
    const unsigned char *chunk = file->data + end;
    size_t padded_size = round_up(chunk_size(chunk), 2);
    if (padded_size > file->size - end)
      break;
    if (is_chunk(chunk, "EXIF"))
      lost &= ~(unsigned)EXIF_FLAG;
    if (is_chunk(chunk, "XMP "))
      lost &= ~(unsigned)XMP_FLAG;
    end += padded_size;
  }
  RMK_TRY(bytes_append(&state->mended, file->data, end));
  unsigned char *data = state->mended.data;
  write_little_endian(data + CHUNK_NAME_SIZE, CHUNK_LENGTH_SIZE, end - CHUNK_HEADER_SIZE);
  if (end > FLAGS_AT && is_chunk(data + FIRST_CHUNK_AT, "VP8X"))
    data[FLAGS_AT] &= (unsigned char)~lost;
  state->chunks = (WebPData){data, end};
  return RMK_OK;
}

static rmk_status read_frame(picture *image, webp_state *state, size_t width, size_t height) {
  uint8_t *canvas = NULL;
  int timestamp;
  state->animation = WebPAnimDecoderNew(&state->chunks, NULL);
  for (unsigned i = 0; i <= image->request.frame; i++)
    if (!state->animation || !WebPAnimDecoderGetNext(state->animation, &canvas, &timestamp))
      return explain(state->mended.size ? VP8_STATUS_NOT_ENOUGH_DATA : VP8_STATUS_BITSTREAM_ERROR);
  image->planes[0] = (rmk_image){.pixels = canvas,
                                 .width = width,
                                 .height = height,
                                 .stride = RGBA_SIZE * width,
                                 .layout = RMK_RGBA,
                                 .bits = 8};
  image->has_next_frame = WebPAnimDecoderHasMoreFrames(state->animation);
  return picture_keep_part(image, state->mended.size ? explain(VP8_STATUS_NOT_ENOUGH_DATA) : RMK_OK);
}

// Row by row, so that those before any damage are there.
static rmk_status read_pixels(picture *image, size_t width, size_t height) {
  RMK_TRY(picture_allocate(image, width, height, RMK_RGBA, 8));
  size_t stride = image->planes[0].stride;
  WebPIDecoder *rows = WebPINewRGB(MODE_RGBA, image->pixels, stride * height, (int)stride);
  VP8StatusCode code =
      rows ? WebPIUpdate(rows, image->file->data, image->file->size) : VP8_STATUS_OUT_OF_MEMORY;
  WebPIDelete(rows);
  rmk_status status = explain(code == VP8_STATUS_SUSPENDED ? VP8_STATUS_NOT_ENOUGH_DATA : code);
  bool has_pixels = !is_all_zeros(image->pixels, stride * height);
  return has_pixels ? picture_keep_part(image, status) : status;
}

static rmk_status read_luma(picture *image, webp_state *state, size_t width, size_t height) {
  WebPDecoderConfig *decoder = &state->decoder;
  const WebPYUVABuffer *planar = &decoder->output.u.YUVA;
  image->lossy = true;
  decoder->output.colorspace = decoder->input.has_alpha ? MODE_YUVA : MODE_YUV;
  VP8StatusCode code = WebPDecode(state->chunks.bytes, state->chunks.size, decoder);
  RMK_TRY(explain(code != VP8_STATUS_OK && state->mended.size ? VP8_STATUS_NOT_ENOUGH_DATA : code));
  planar_use_luma(image, &(planar_picture){.width = width,
                                           .height = height,
                                           .depth = 8,
                                           .colours.is_full_range = false,
                                           .planes = {{planar->y, (size_t)planar->y_stride}}});
  return RMK_OK;
}

static rmk_status read_metadata(webp_state *state, picture_metadata *kept) {
  WebPData found;
  state->container = WebPMuxCreate(&state->chunks, BORROW_DATA);
  if (WebPMuxGetChunk(state->container, "EXIF", &found) == WEBP_MUX_OK)
    RMK_TRY(exif_append(&kept->exif, found.bytes, found.size));
  if (WebPMuxGetChunk(state->container, "XMP ", &found) == WEBP_MUX_OK)
    RMK_TRY(bytes_append(&kept->xmp, found.bytes, found.size));
  if (WebPMuxGetChunk(state->container, "ICCP", &found) == WEBP_MUX_OK)
    RMK_TRY(bytes_append(&kept->icc, found.bytes, found.size));
  return RMK_OK;
}

static rmk_status make_state(picture *image) {
  webp_state *state;
  RMK_TRY(ALLOCATE(state, 1));
  image->state = state;
  if (!WebPInitDecoderConfig(&state->decoder) || !WebPPictureInit(&state->canvas))
    return FAIL(RMK_ERROR_UNSUPPORTED, "libwebp is not the version that Ringmark was built with");
  return RMK_OK;
}

static rmk_status decode(picture *image) {
  RMK_TRY(make_state(image));
  webp_state *state = image->state;
  const bytes *file = image->file;
  WebPBitstreamFeatures *features = &state->decoder.input;
  state->chunks = (WebPData){file->data, chunk_size(file->data)};
  if (state->chunks.size > file->size)
    RMK_TRY(keep_whole_chunks(file, state));
  RMK_TRY(explain(WebPGetFeatures(file->data, file->size, features)));
  if (features->has_animation && !picture_is_to_search(image))
    return FAIL(SKIPPED, "the WebP is an animation, which can only be searched");
  size_t width = (size_t)features->width, height = (size_t)features->height;
  RMK_TRY(picture_admit(image, width, height));
  if (features->has_animation)
    return read_frame(image, state, width, height);
  if (state->mended.size && picture_is_to_write(image))
    picture_note(image, "its end, after the pixels, was missing");
  if (picture_is_to_show(image))
    RMK_TRY(read_metadata(state, &image->metadata));
  if (features->format == FORMAT_LOSSY && picture_is_to_mark(image))
    return read_luma(image, state, width, height);
  return read_pixels(image, width, height);
}

// Gives the encoder the decoder's planes, of which the luma has been marked.
static void use_decoded_planes(webp_state *state) {
  const WebPYUVABuffer *planar = &state->decoder.output.u.YUVA;
  WebPPicture *canvas = &state->canvas;
  canvas->colorspace = planar->a ? WEBP_YUV420A : WEBP_YUV420;
  canvas->y = planar->y;
  canvas->u = planar->u;
  canvas->v = planar->v;
  canvas->a = planar->a;
  canvas->y_stride = planar->y_stride;
  canvas->uv_stride = planar->u_stride;
  canvas->a_stride = planar->a_stride;
}

// The file does not record its quality, so aim at a quarter over its size.
static void aim_at_size(const bytes *original, WebPConfig *config) {
  config->target_size = (int)MIN(original->size / 4 * 5, INT32_MAX);
  config->pass = SIZE_PASSES;
  config->qmin = MIN_QUALITY;
}

static bool import_pixels(WebPPicture *canvas, const rmk_image *plane) {
  if (plane->layout == RMK_RGB)
    return WebPPictureImportRGB(canvas, plane->pixels, (int)plane->stride);
  return WebPPictureImportRGBA(canvas, plane->pixels, (int)plane->stride);
}

static rmk_status compress(const picture *image, webp_state *state) {
  WebPPicture *canvas = &state->canvas;
  const rmk_image *plane = image->planes;
  WebPConfig config;
  if (MAX(plane->width, plane->height) > WEBP_MAX_DIMENSION)
    return FAIL(RMK_ERROR_RANGE, "a WebP may have at most %d pixels on a side", WEBP_MAX_DIMENSION);
  bool is_ready = WebPConfigInit(&config);
  config.exact = 1; // keeps the colours of transparent pixels
  canvas->use_argb = config.lossless = !image->lossy;
  canvas->width = (int)plane->width;
  canvas->height = (int)plane->height;
  canvas->writer = WebPMemoryWrite;
  canvas->custom_ptr = &state->encoded;
  if (image->lossy)
    config.quality = CREATED_QUALITY;
  if (plane->layout == RMK_GREY) { // from read_luma()
    use_decoded_planes(state);
    aim_at_size(image->file, &config);
  } else {
    is_ready = is_ready && import_pixels(canvas, plane);
  }
  if (!is_ready || !WebPEncode(&config, canvas))
    return FAIL(RMK_ERROR_MEMORY, "libwebp failed to encode the picture, with error %d", canvas->error_code);
  return RMK_OK;
}

static rmk_status assemble(webp_state *state, bytes *file) {
  WebPData encoded = {state->encoded.mem, state->encoded.size};
  if (!state->container || WebPMuxSetImage(state->container, &encoded, BORROW_DATA) != WEBP_MUX_OK ||
      WebPMuxAssemble(state->container, &state->assembled) != WEBP_MUX_OK)
    return FAIL(RMK_ERROR_FORMAT, "the WebP's chunks are damaged, so its metadata cannot be kept");
  return bytes_append(file, state->assembled.bytes, state->assembled.size);
}

static rmk_status encode(picture *image, bytes *file) {
  webp_state *state = image->state;
  const bytes *original = image->file;
  size_t end = MIN(chunk_size(original->data), original->size); // what follows is kept as it is
  RMK_TRY(compress(image, state));
  state->container = WebPMuxCreate(&state->chunks, BORROW_DATA);
  RMK_TRY(assemble(state, file));
  return bytes_append(file, original->data + end, original->size - end);
}

static bool add_chunk(WebPMux *container, const char *name, const bytes *content) {
  return !content->size || WebPMuxSetChunk(container, name, &(WebPData){content->data, content->size},
                                           BORROW_DATA) == WEBP_MUX_OK;
}

static rmk_status create(picture *image, bytes *file) {
  RMK_TRY(make_state(image));
  webp_state *state = image->state;
  const picture_metadata *kept = &image->metadata;
  RMK_TRY(compress(image, state));
  state->container = WebPMuxNew();
  if (!add_chunk(state->container, "EXIF", &kept->exif) || !add_chunk(state->container, "XMP ", &kept->xmp) ||
      !add_chunk(state->container, "ICCP", &kept->icc))
    return explain(VP8_STATUS_OUT_OF_MEMORY);
  return assemble(state, file);
}

static void end_encoding(picture *image) {
  webp_state *state = image->state;
  WebPDataClear(&state->assembled);
  WebPMuxDelete(state->container);
  state->container = NULL;
  WebPMemoryWriterClear(&state->encoded);
  WebPPictureFree(&state->canvas);
}

static void release(picture *image) {
  webp_state *state = image->state;
  end_encoding(image);
  WebPFreeDecBuffer(&state->decoder.output);
  WebPAnimDecoderDelete(state->animation);
  bytes_free(&state->mended);
}

const codec codec_webp = {
    .name = "WebP",
    .suffixes = {"webp"},
    .signatures = {SIGNATURE(8, "WEBP")},
    .decode = decode,
    .release = release,
    .encode = encode,
    .strip = strip_webp,
    .end_encoding = end_encoding,
    .create = create,
    .creates_alpha = true,
};
