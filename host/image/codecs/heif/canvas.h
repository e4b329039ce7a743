// The planes of a stored picture, which is one coded item or a grid of them, and their way back into those
// items.
#ifndef IMAGE_CODECS_HEIF_CANVAS_H
#define IMAGE_CODECS_HEIF_CANVAS_H

#include "image/codecs/heif/coder.h"
#include "image/codecs/heif/items.h"

#define CODED_PADDING 512 // pixels by which a coded picture may exceed the size that the file states

typedef struct {
  size_t id;
  bytes encoded; // a small file of its own
} canvas_tile;

// Starts zeroed. Always follow with canvas_release().
typedef struct {
  const heif_coder *coder;
  size_t columns, rows;
  size_t width, height; // of the picture, which the tiles may overhang
  canvas_tile *tiles;
  size_t tile_width, tile_height;
  planar_picture planes; // of all tiles
} heif_canvas;

// Whether the item is coded, or a grid of coded items that are neither turned nor cropped.
bool canvas_suits(const heif_file *file, const heif_item *stored);

rmk_status canvas_decode(const heif_file *file, const heif_item *stored, const heif_coder *coder,
                         size_t max_pixels, heif_canvas *canvas);

// Fails if the tiles cannot be given new data.
rmk_status canvas_check_replaceable(const heif_canvas *canvas, const heif_file *file);

// Gives the file's tiles new data, which lives in the canvas until this is called again.
rmk_status canvas_encode(heif_canvas *canvas, bool is_lossless, heif_file *file);

void canvas_release(heif_canvas *canvas);

#endif
