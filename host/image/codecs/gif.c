// GIF, which is only read. Each frame is drawn over those before it.
#include "image/codecs/codec.h"

#ifdef WITH_GIF
#include <gif_lib.h>
#include <string.h>

typedef struct {
  GifFileType *gif;
  const bytes *file;
  size_t position, rows_read; // of the frame that is wanted
  int transparent;
  GifPixelType row[UINT16_MAX];
} gif_state;

static int read_bytes(GifFileType *gif, GifByteType *into, int size) {
  gif_state *state = gif->UserData;
  size_t count = MIN((size_t)size, state->file->size - state->position);
  memcpy(into, state->file->data + state->position, count);
  state->position += count;
  return (int)count;
}

static rmk_status explain(const gif_state *state, bool succeeded) {
  return succeeded ? RMK_OK
                   : FAIL(RMK_ERROR_FORMAT, "the GIF is %s",
                          state->position == state->file->size ? "cut off" : "damaged");
}

// Reads up to the next frame's header.
static bool find_frame(gif_state *state) {
  GifRecordType record = UNDEFINED_RECORD_TYPE;
  state->transparent = NO_TRANSPARENT_COLOR;
  while (DGifGetRecordType(state->gif, &record) && record == EXTENSION_RECORD_TYPE) {
    int code;
    GifByteType *block;
    GraphicsControlBlock control;
    if (!DGifGetExtension(state->gif, &code, &block))
      return false;
    if (code == GRAPHICS_EXT_FUNC_CODE && block && DGifExtensionToGCB(*block, block + 1, &control))
      state->transparent = control.TransparentColor;
    while (block)
      if (!DGifGetExtensionNext(state->gif, &block))
        return false;
  }
  return record == IMAGE_DESC_RECORD_TYPE;
}

static void draw_row(const gif_state *state, const rmk_image *canvas, size_t y) {
  const GifImageDesc *frame = &state->gif->Image;
  const ColorMapObject *palette = frame->ColorMap ? frame->ColorMap : state->gif->SColorMap;
  size_t left = (size_t)frame->Left;
  for (size_t x = 0; palette && y < canvas->height && x < (size_t)frame->Width && left + x < canvas->width;
       x++)
    if (state->row[x] != state->transparent && state->row[x] < palette->ColorCount) {
      GifColorType colour = palette->Colors[state->row[x]];
      memcpy((char *)canvas->pixels + y * canvas->stride + 4 * (left + x),
             (uint8_t[]){colour.Red, colour.Green, colour.Blue, UINT8_MAX}, 4);
    }
}

static rmk_status draw_frame(picture *image, gif_state *state) {
  static const int starts[] = {0, 4, 2, 1}, steps[] = {8, 8, 4, 2}; // of interlacing
  const GifImageDesc *frame = &state->gif->Image;
  state->rows_read = 0;
  RMK_TRY(explain(state, DGifGetImageDesc(state->gif) && frame->Width));
  RMK_TRY(picture_admit(image, (size_t)frame->Width, (size_t)frame->Height));
  for (int pass = 0; pass < (frame->Interlace ? 4 : 1); pass++)
    for (int y = starts[pass]; y < frame->Height;
         y += frame->Interlace ? steps[pass] : 1, state->rows_read++) {
      RMK_TRY(explain(state, DGifGetLine(state->gif, state->row, frame->Width)));
      draw_row(state, image->planes, (size_t)frame->Top + (size_t)y);
    }
  return RMK_OK;
}

static rmk_status decode(picture *image) {
  gif_state *state;
  RMK_TRY(ALLOCATE(state, 1));
  image->state = state;
  state->file = image->file;
  state->gif = DGifOpen(state, read_bytes, &(int){0});
  RMK_TRY(explain(state, state->gif && state->gif->SWidth && state->gif->SHeight));
  size_t width = (size_t)state->gif->SWidth, height = (size_t)state->gif->SHeight;
  RMK_TRY(picture_admit(image, width, height));
  RMK_TRY(picture_allocate(image, width, height, RMK_RGBA, 8));
  for (unsigned i = 0; i <= image->request.frame; i++) {
    RMK_TRY(explain(state, find_frame(state)));
    rmk_status status = draw_frame(image, state);
    if (status != RMK_OK)
      return state->rows_read ? picture_keep_part(image, status) : status;
  }
  image->has_next_frame = find_frame(state);
  return RMK_OK;
}

static void release(picture *image) { DGifCloseFile(((gif_state *)image->state)->gif, &(int){0}); }
#endif

const codec codec_gif = {"GIF",
                         {"gif"},
                         {SIGNATURE(0, "GIF8")},
                         .library = "giflib",
#ifdef WITH_GIF
                         .decode = decode,
                         .release = release
#endif
};
