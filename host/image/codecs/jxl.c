// JPEG XL, which is only read.
#include "image/codecs/codec.h"

#ifdef WITH_JXL
#include <jxl/decode.h>

typedef struct {
  JxlDecoder *decoder;
  JxlBasicInfo info;
} jxl_state;

static bool offer_pixels(const picture *image, JxlDecoder *decoder) {
  const rmk_image *plane = image->planes;
  JxlPixelFormat format = {.num_channels = (uint32_t)layout_channels(plane->layout),
                           .data_type = JXL_TYPE_UINT8,
                           .endianness = JXL_NATIVE_ENDIAN};
  return JxlDecoderSetImageOutBuffer(decoder, &format, plane->pixels, plane->stride * plane->height) ==
         JXL_DEC_SUCCESS;
}

static rmk_layout layout_of(const JxlBasicInfo *info) {
  if (info->num_color_channels == 1)
    return info->alpha_bits ? RMK_GREY_ALPHA : RMK_GREY;
  return info->alpha_bits ? RMK_RGBA : RMK_RGB;
}

static rmk_status read_header(picture *image, jxl_state *state) {
  const JxlBasicInfo *info = &state->info;
  JxlDecoderGetBasicInfo(state->decoder, &state->info);
  RMK_TRY(picture_admit(image, info->xsize, info->ysize));
  image->is_premultiplied = info->alpha_premultiplied;
  JxlDecoderSkipFrames(state->decoder, image->request.frame);
  return picture_allocate(image, info->xsize, info->ysize, layout_of(info), 8);
}

// A lossy file can be decoded into any colour space. If its own is an ICC profile, libjxl would choose linear
// light, in which 8 bits are too few for the shadows. Should it refuse sRGB, its own choice still gives a
// picture.
static void ask_for_srgb(const jxl_state *state) {
  const JxlColorEncoding srgb = {.color_space = state->info.num_color_channels == 1 ? JXL_COLOR_SPACE_GRAY
                                                                                    : JXL_COLOR_SPACE_RGB,
                                 .white_point = JXL_WHITE_POINT_D65,
                                 .primaries = JXL_PRIMARIES_SRGB,
                                 .transfer_function = JXL_TRANSFER_FUNCTION_SRGB,
                                 .rendering_intent = JXL_RENDERING_INTENT_RELATIVE};
  if (!state->info.uses_original_profile)
    JxlDecoderSetPreferredColorProfile(state->decoder, &srgb);
}

// For an event that ends decoding early. A file that is cut off may still give a coarse or partial picture.
static rmk_status stop_at(picture *image, JxlDecoder *decoder, JxlDecoderStatus event) {
  bool is_cut_off = event == JXL_DEC_NEED_MORE_INPUT;
  bool has_part = is_cut_off && JxlDecoderFlushImage(decoder) == JXL_DEC_SUCCESS;
  image->has_next_frame = false;
  rmk_status status = FAIL(RMK_ERROR_FORMAT, "the JPEG XL is %s", is_cut_off ? "cut off" : "damaged");
  return has_part ? picture_keep_part(image, status) : status;
}

static rmk_status decode(picture *image) {
  jxl_state *state;
  RMK_TRY(ALLOCATE(state, 1));
  image->state = state;
  JxlDecoder *decoder = state->decoder = JxlDecoderCreate(NULL);
  if (!decoder)
    return FAIL(RMK_ERROR_MEMORY, "out of memory for the JPEG XL");
  JxlDecoderSubscribeEvents(decoder,
                            JXL_DEC_BASIC_INFO | JXL_DEC_COLOR_ENCODING | JXL_DEC_FRAME | JXL_DEC_FULL_IMAGE);
  JxlDecoderSetInput(decoder, image->file->data, image->file->size);
  for (;;) {
    JxlDecoderStatus event = JxlDecoderProcessInput(decoder);
    JxlFrameHeader frame;
    switch (event) {
    case JXL_DEC_BASIC_INFO:
      RMK_TRY(read_header(image, state));
      break;
    case JXL_DEC_COLOR_ENCODING:
      ask_for_srgb(state);
      break;
    case JXL_DEC_FRAME:
      if (JxlDecoderGetFrameHeader(decoder, &frame) != JXL_DEC_SUCCESS)
        return stop_at(image, decoder, event);
      image->has_next_frame = !frame.is_last;
      break;
    case JXL_DEC_NEED_IMAGE_OUT_BUFFER:
      if (!offer_pixels(image, decoder))
        return stop_at(image, decoder, event);
      break;
    case JXL_DEC_FULL_IMAGE:
      return RMK_OK;
    default:
      return stop_at(image, decoder, event);
    }
  }
}

static void release(picture *image) { JxlDecoderDestroy(((jxl_state *)image->state)->decoder); }
#endif

// The signatures are those of a bare codestream and of the container.
const codec codec_jxl = {
    .name = "JPEG XL",
    .suffixes = {"jxl"},
    .signatures = {SIGNATURE(0, "\xff\x0a"), SIGNATURE(4, "JXL ")},
    .library = "libjxl",
#ifdef WITH_JXL
    .decode = decode,
    .release = release,
#endif
};
