#include "image/codecs/heif/canvas.h"

#include "base/threads.h"
#include "image/codecs/heif/roles.h"
#include <stdio.h>
#include <stdlib.h>

#define CODED_TYPES "hvc1 av01"
#define LAYER_PROPERTIES "a1op a1lx lsel tols oinf" // new data has one layer
#define BUILT_ON_CODED_DATA "pred exbl tbas"        // the references of items that are coded against another
#define FLAG_WIDE_SIDES 1                           // of a grid
#define MAX_OVERHANG 4                              // times the limit on pixels, that a grid's tiles may have

static bool is_plain_tile(const heif_file *file, const heif_item *item, box_name coding) {
  for (size_t i = 0; i < item->property_count; i++)
    if (name_is_among(heif_property_at(file, item, i)->name, TRANSFORMS))
      return false;
  return name_is(item->type, coding.text);
}

static bool is_tile_of(const heif_reference *reference, const heif_item *grid) {
  return reference->from == grid && name_is(reference->type, "dimg");
}

bool canvas_suits(const heif_file *file, const heif_item *stored) {
  if (!name_is(stored->type, "grid"))
    return name_is_among(stored->type, CODED_TYPES);
  box_name coding = heif_coding(file, stored);
  for (size_t i = 0; i < file->reference_count; i++)
    if (is_tile_of(&file->references[i], stored) && !is_plain_tile(file, file->references[i].to, coding))
      return false;
  return name_is_among(coding, CODED_TYPES);
}

static size_t tile_count(const heif_canvas *canvas) { return canvas->columns * canvas->rows; }

// A grid's data has a version (1), flags (1), its rows and its columns less one (1 each), a width and a
// height.
static rmk_status read_grid(const heif_file *file, const heif_item *grid, heif_canvas *canvas) {
  RMK_TRY(heif_check_data(file, grid));
  span fields = span_from(grid->data, 1);
  size_t side_size = (take_number(&fields, 1) & FLAG_WIDE_SIDES) ? 4 : 2, count = 0;
  size_t rows = take_number(&fields, 1) + 1, columns = take_number(&fields, 1) + 1;
  canvas->width = take_number(&fields, side_size);
  canvas->height = take_number(&fields, side_size);
  RMK_TRY(ALLOCATE(canvas->tiles, rows * columns));
  canvas->rows = rows;
  canvas->columns = columns;
  for (size_t i = 0; i < file->reference_count && count < tile_count(canvas); i++)
    if (is_tile_of(&file->references[i], grid))
      canvas->tiles[count++].id = file->references[i].to->id;
  if (count < tile_count(canvas) || !canvas->width || !canvas->height)
    return heif_fail(file, "its grid lacks a tile or a size");
  return RMK_OK;
}

static rmk_status list_tiles(const heif_file *file, const heif_item *stored, heif_canvas *canvas) {
  if (name_is(stored->type, "grid"))
    return read_grid(file, stored, canvas);
  RMK_TRY(ALLOCATE(canvas->tiles, 1));
  canvas->rows = canvas->columns = 1;
  canvas->tiles->id = stored->id;
  return RMK_OK;
}

static planar_picture place_of(const heif_canvas *canvas, size_t index) {
  return planar_part(&canvas->planes, (rmk_region){index % canvas->columns * canvas->tile_width,
                                                   index / canvas->columns * canvas->tile_height,
                                                   canvas->tile_width, canvas->tile_height});
}

// Work on every tile from `first` on, on all cores. A message is its thread's own, so the first is kept here.
typedef struct tile_loop {
  rmk_status (*work)(const struct tile_loop *loop, size_t index);
  const heif_file *file;
  heif_canvas *canvas;
  size_t first, max_side;
  bool is_lossless;
  _Atomic rmk_status status;
  char message[MESSAGE_SIZE];
} tile_loop;

static void work_on_tile(void *context, size_t index) {
  tile_loop *loop = context;
  rmk_status none = RMK_OK, status = loop->status == RMK_OK ? loop->work(loop, loop->first + index) : RMK_OK;
  if (status != RMK_OK && atomic_compare_exchange_strong(&loop->status, &none, status))
    snprintf(loop->message, sizeof loop->message, "%s", rmk_error_message());
}

static rmk_status work_on_tiles(tile_loop *loop) {
  loop_run(work_on_tile, loop, tile_count(loop->canvas) - loop->first);
  return loop->status == RMK_OK ? RMK_OK : FAIL(loop->status, "%s", loop->message);
}

static rmk_status decode_tile(const tile_loop *loop, size_t index, planar_picture *planes) {
  const heif_item *tile = heif_item_numbered(loop->file, loop->canvas->tiles[index].id);
  return loop->canvas->coder->decode_planes(loop->file, tile, loop->max_side, planes);
}

static rmk_status decode_into_place(const tile_loop *loop, size_t index) {
  planar_picture tile = {0}, place = place_of(loop->canvas, index);
  rmk_status status = decode_tile(loop, index, &tile);
  if (status == RMK_OK && !planar_is_alike(&tile, &place))
    status = FAIL(SKIPPED, "a grid whose tiles differ in size or kind is not supported");
  if (status == RMK_OK)
    planar_copy(&tile, &place);
  planar_free(&tile);
  return status;
}

// The first tile shows what all are like.
static rmk_status spread_out(const heif_file *file, const planar_picture *first, size_t max_pixels,
                             heif_canvas *canvas) {
  canvas->tile_width = first->width;
  canvas->tile_height = first->height;
  size_t width = canvas->columns * first->width, height = canvas->rows * first->height;
  if (width < canvas->width || height < canvas->height)
    return heif_fail(file, "its tiles do not fill its grid");
  if (saturating_product(width, height) / MAX_OVERHANG > max_pixels)
    return FAIL(RMK_ERROR_RANGE, "its tiles of %zux%zu in all are over the limit of %zu pixels", width,
                height, max_pixels);
  if ((canvas->columns > 1 && first->width % first->chroma_across) ||
      (canvas->rows > 1 && first->height % first->chroma_down))
    return FAIL(SKIPPED, "a grid whose tiles split their colour samples is not supported");
  canvas->planes = *first;
  RMK_TRY(planar_allocate(&canvas->planes, width, height));
  planar_picture place = place_of(canvas, 0);
  planar_copy(first, &place);
  canvas->width = canvas->width ? canvas->width : width;
  canvas->height = canvas->height ? canvas->height : height;
  return RMK_OK;
}

rmk_status canvas_decode(const heif_file *file, const heif_item *stored, const heif_coder *coder,
                         size_t max_pixels, heif_canvas *canvas) {
  canvas->coder = coder;
  RMK_TRY(list_tiles(file, stored, canvas));
  rmk_region size = heif_stated_size(file, heif_item_numbered(file, canvas->tiles->id));
  if (saturating_product(size.width, size.height) / MAX_OVERHANG > max_pixels)
    return FAIL(RMK_ERROR_RANGE, "a tile of %zux%zu is over the limit of %zu pixels", size.width, size.height,
                max_pixels);
  tile_loop loop = {.work = decode_into_place,
                    .file = file,
                    .canvas = canvas,
                    .first = 1,
                    .max_side = MAX(size.width, size.height) + CODED_PADDING};
  planar_picture first = {0};
  rmk_status status = decode_tile(&loop, 0, &first);
  if (status == RMK_OK)
    status = spread_out(file, &first, max_pixels, canvas);
  planar_free(&first);
  return status == RMK_OK ? work_on_tiles(&loop) : status;
}

static rmk_status check_tiles(const heif_canvas *canvas, const heif_file *file, bool *is_tile) {
  for (size_t i = 0; i < tile_count(canvas); i++) {
    bool *own = &is_tile[heif_item_numbered(file, canvas->tiles[i].id) - file->items];
    if (*own)
      return FAIL(SKIPPED, "its grid shows one tile in several places, which would each need another mark");
    *own = true;
  }
  for (size_t i = 0; i < file->reference_count; i++) {
    const heif_reference *each = &file->references[i];
    if (name_is_among(each->type, BUILT_ON_CODED_DATA) &&
        (is_tile[each->to - file->items] || is_tile[each->from - file->items]))
      return FAIL(SKIPPED, "its pictures are coded against each other, so none can change alone");
  }
  return RMK_OK;
}

rmk_status canvas_check_replaceable(const heif_canvas *canvas, const heif_file *file) {
  bool *is_tile;
  RMK_TRY(ALLOCATE(is_tile, file->item_count));
  rmk_status status = check_tiles(canvas, file, is_tile);
  free(is_tile);
  return status;
}

static rmk_status encode_from_place(const tile_loop *loop, size_t index) {
  planar_picture place = place_of(loop->canvas, index);
  bytes *encoded = &loop->canvas->tiles[index].encoded;
  encoded->size = 0;
  return loop->canvas->coder->encode_planes(&place, loop->is_lossless, encoded);
}

// An encoder that pads a picture wraps it in a grid or crops it, and its data would not fit the old item.
static rmk_status transplant(const heif_canvas *canvas, const heif_file *made, heif_file *file,
                             heif_item *tile) {
  const heif_item *coded = made->primary;
  const box *configuration = heif_property(made, coded, canvas->coder->configuration);
  if (!configuration || heif_property(made, coded, "clap") || !name_is(coded->type, tile->type.text))
    return FAIL(SKIPPED,
                "the encoder cannot make a picture or tile of exactly %zux%zu; --format converts it instead",
                canvas->tile_width, canvas->tile_height);
  RMK_TRY(heif_check_data(made, coded));
  bytes_free(&tile->joined);
  RMK_TRY(bytes_append(&tile->joined, coded->data.data, coded->data.size));
  tile->data = span_of(&tile->joined);
  heif_remove_properties(file, tile, LAYER_PROPERTIES);
  return heif_replace_property(file, tile, configuration);
}

rmk_status canvas_encode(heif_canvas *canvas, bool is_lossless, heif_file *file) {
  RMK_TRY(
      work_on_tiles(&(tile_loop){.work = encode_from_place, .canvas = canvas, .is_lossless = is_lossless}));
  for (const canvas_tile *tile = canvas->tiles; tile < canvas->tiles + tile_count(canvas); tile++) {
    heif_file made;
    rmk_status status = heif_read(span_of(&tile->encoded), "encoder's output", &made);
    if (status == RMK_OK)
      status = transplant(canvas, &made, file, heif_item_numbered(file, tile->id));
    heif_release(&made);
    RMK_TRY(status);
  }
  return RMK_OK;
}

void canvas_release(heif_canvas *canvas) {
  for (size_t i = 0; i < tile_count(canvas); i++)
    bytes_free(&canvas->tiles[i].encoded);
  free(canvas->tiles);
  planar_free(&canvas->planes);
}
