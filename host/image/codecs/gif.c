// GIF, which is only read. Each frame is drawn over those before it.
#include "image/codecs/codec.h"

#ifdef WITH_GIF
#include <gif_lib.h>
#include <string.h>

typedef struct {
  GifFileType *gif;
  const bytes *file;
  size_t position;              // in the file
  size_t rows_read;             // of the frame that is being drawn
  int transparent;              // the index in that frame's palette, or NO_TRANSPARENT_COLOR
  GifPixelType row[UINT16_MAX]; // a width has 16 bits
} gif_state;

// The rows that one pass over a frame holds.
typedef struct {
  int first, step;
} row_pass;

static int read_bytes(GifFileType *gif, GifByteType *into, int size) {
  gif_state *state = gif->UserData;
  size_t count = MIN((size_t)size, state->file->size - state->position);
  memcpy(into, state->file->data + state->position, count);
  state->position += count;
  return (int)count;
}

static rmk_status explain(const gif_state *state, bool succeeded) {
  if (succeeded)
    return RMK_OK;
  return FAIL(RMK_ERROR_FORMAT, "the GIF is %s",
              state->position == state->file->size ? "cut off" : "damaged");
}

// Reads up to the next frame's header.
static bool find_frame(gif_state *state) {
  GifRecordType record = UNDEFINED_RECORD_TYPE;
  state->transparent = NO_TRANSPARENT_COLOR;
  while (DGifGetRecordType(state->gif, &record) && record == EXTENSION_RECORD_TYPE) {
    int code;
    GifByteType *block; // its length in one byte, and then its data
    GraphicsControlBlock control;
    if (!DGifGetExtension(state->gif, &code, &block))
      return false;
    if (code == GRAPHICS_EXT_FUNC_CODE && block && DGifExtensionToGCB(block[0], block + 1, &control))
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
  if (!palette || y >= canvas->height)
    return;
  size_t left = (size_t)frame->Left;
  for (size_t x = 0; x < (size_t)frame->Width && left + x < canvas->width; x++) {
    int index = state->row[x];
    if (index == state->transparent || index >= palette->ColorCount)
      continue;
    GifColorType colour = palette->Colors[index];
    uint8_t rgba[] = {colour.Red, colour.Green, colour.Blue, UINT8_MAX};
    memcpy((char *)canvas->pixels + y * canvas->stride + (left + x) * sizeof rgba, rgba, sizeof rgba);
  }
}

static rmk_status draw_pass(picture *image, gif_state *state, row_pass pass) {
  const GifImageDesc *frame = &state->gif->Image;
  for (int y = pass.first; y < frame->Height; y += pass.step) {
    RMK_TRY(explain(state, DGifGetLine(state->gif, state->row, frame->Width)));
    draw_row(state, image->planes, (size_t)frame->Top + (size_t)y);
    state->rows_read++;
  }
  return RMK_OK;
}

static rmk_status draw_frame(picture *image, gif_state *state) {
  static const row_pass every_row = {0, 1}, interlaced[] = {{0, 8}, {4, 8}, {2, 4}, {1, 2}};
  const GifImageDesc *frame = &state->gif->Image;
  state->rows_read = 0;
  RMK_TRY(explain(state, DGifGetImageDesc(state->gif) && frame->Width));
  RMK_TRY(picture_admit(image, (size_t)frame->Width, (size_t)frame->Height));
  if (!frame->Interlace)
    return draw_pass(image, state, every_row);
  for (size_t i = 0; i < COUNT_OF(interlaced); i++)
    RMK_TRY(draw_pass(image, state, interlaced[i]));
  return RMK_OK;
}

static rmk_status decode(picture *image) {
  gif_state *state;
  RMK_TRY(ALLOCATE(state, 1));
  image->state = state;
  state->file = image->file;
  int unused_error;
  state->gif = DGifOpen(state, read_bytes, &unused_error);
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

static void release(picture *image) {
  gif_state *state = image->state;
  int unused_error;
  DGifCloseFile(state->gif, &unused_error);
}
#endif

const codec codec_gif = {
    .name = "GIF",
    .suffixes = {"gif"},
    .signatures = {SIGNATURE(0, "GIF8")},
    .library = "giflib",
#ifdef WITH_GIF
    .decode = decode,
    .release = release,
#endif
};
