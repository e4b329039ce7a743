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
  JxlPixelFormat format = {(uint32_t)layout_channels(plane->layout), JXL_TYPE_UINT8, JXL_NATIVE_ENDIAN, 0};
  return JxlDecoderSetImageOutBuffer(decoder, &format, plane->pixels, plane->stride * plane->height) ==
         JXL_DEC_SUCCESS;
}

static rmk_status read_header(picture *image, jxl_state *state) {
  const JxlBasicInfo *info = &state->info;
  JxlDecoderGetBasicInfo(state->decoder, &state->info);
  RMK_TRY(picture_admit(image, info->xsize, info->ysize));
  JxlDecoderSkipFrames(state->decoder, image->request.frame);
  return picture_allocate(image, info->xsize, info->ysize,
                          (rmk_layout)(info->num_color_channels + (info->alpha_bits > 0)), 8);
}

static rmk_status decode(picture *image) {
  jxl_state *state;
  RMK_TRY(ALLOCATE(state, 1));
  image->state = state;
  JxlDecoder *decoder = state->decoder = JxlDecoderCreate(NULL);
  if (!decoder)
    return FAIL(RMK_ERROR_MEMORY, "out of memory for the JPEG XL");
  JxlDecoderSubscribeEvents(decoder, JXL_DEC_BASIC_INFO | JXL_DEC_FRAME | JXL_DEC_FULL_IMAGE);
  JxlDecoderSetInput(decoder, image->file->data, image->file->size);
  for (JxlFrameHeader frame;;) {
    JxlDecoderStatus event = JxlDecoderProcessInput(decoder);
    if (event == JXL_DEC_FULL_IMAGE)
      return RMK_OK;
    if (event == JXL_DEC_BASIC_INFO) {
      RMK_TRY(read_header(image, state));
    } else if (event == JXL_DEC_FRAME && JxlDecoderGetFrameHeader(decoder, &frame) == JXL_DEC_SUCCESS) {
      image->has_next_frame = !frame.is_last;
    } else if (event != JXL_DEC_NEED_IMAGE_OUT_BUFFER || !offer_pixels(image, decoder)) {
      bool is_cut = event == JXL_DEC_NEED_MORE_INPUT,
           has_part = is_cut && JxlDecoderFlushImage(decoder) == JXL_DEC_SUCCESS;
      image->has_next_frame = false;
      error_set("the JPEG XL is %s", is_cut ? "cut off" : "damaged");
      return has_part ? picture_keep_part(image, RMK_ERROR_FORMAT) : RMK_ERROR_FORMAT;
    }
  }
}

static void release(picture *image) { JxlDecoderDestroy(((jxl_state *)image->state)->decoder); }
#endif

const codec codec_jxl = {
    "JPEG XL",           {"jxl"},           {SIGNATURE(0, "\xff\x0a"), SIGNATURE(4, "JXL ")},
    .library = "libjxl",
#ifdef WITH_JXL
    .decode = decode,    .release = release
#endif
};
