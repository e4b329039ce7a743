#include "mark/detect/page_layout.h"

#include "mark/detect/region.h"
#include "mark/planes/whiten.h"
#include <stdlib.h>

#define MAX_GUTTER_SPREAD 2.0F // in levels; a JPEG's ringing leaves about so much
#define MIN_SEAM_SHARE 0.6F    // a line within a picture has steps at about a quarter of its places

typedef enum { ROWS, COLUMNS } direction;
typedef enum { GUTTERS, SEAMS } cut_kind;

// As measure_lines gives it.
typedef struct {
  float spread, seam_share;
} line_measure;

typedef struct {
  rmk_marker *marker;
  const rmk_image *image;
  unsigned log_cell;
  page_layout *layout;
  area blocks[MAX_PANELS]; // the panels, in samples
  line_measure *lines[2];  // of the block in hand, in each direction
} page_cutter;

static int lines_in(area block, direction way) {
  return way == COLUMNS ? block.right - block.left : block.bottom - block.top;
}

static rmk_status measure(const page_cutter *work, area block, direction way) {
  rmk_marker *marker = work->marker;
  rmk_engine *engine = marker->engine;
  program kernels = plane_program(engine, "mark/detect/page_layout.cl");
  size_t count = (size_t)lines_in(block, way);
  RMK_TRY(buffer_reserve(engine, &marker->results, count * sizeof(line_measure)));
  RMK_TRY(LAUNCH(engine, &kernels, "measure_lines", grid_of(engine, count, 1, 1), ARG_PLANE(&marker->luma),
                 ARG(block), ARG_INT(way == COLUMNS), ARG(marker->results.memory)));
  return buffer_download(engine, &marker->results, 0, work->lines[way], count * sizeof(line_measure));
}

// Adds the lines of a block from `first` up to `end`, unless they make too small a panel.
static void add_panel(page_cutter *work, area block, direction way, int first, int end) {
  area piece = way == COLUMNS ? (area){block.left + first, block.top, block.left + end, block.bottom}
                              : (area){block.left, block.top + first, block.right, block.top + end};
  page_layout *layout = work->layout;
  if (first == end || layout->count == MAX_PANELS)
    return;
  rmk_region region = region_in_pixels(piece, work->log_cell, work->image);
  if (MIN(region.width, region.height) < MIN_PANEL_SIDE)
    return;
  work->blocks[layout->count] = piece;
  layout->panels[layout->count++] = (panel){.region = region};
}

// The block's own border is a seam too, but none to cut along.
static bool is_cut_line(const page_cutter *work, area block, direction way, cut_kind kind, int line) {
  const line_measure *measured = &work->lines[way][line];
  if (kind == GUTTERS)
    return measured->spread <= MAX_GUTTER_SPREAD;
  int from_border = MIN(line, lines_in(block, way) - line);
  return measured->seam_share >= MIN_SEAM_SHARE && from_border > SQUARE;
}

// Gives whether the block has such lines.
static bool cut(page_cutter *work, area block, direction way, cut_kind kind) {
  int count = lines_in(block, way), first = 0;
  for (int line = 0; line < count; line++)
    if (is_cut_line(work, block, way, kind, line)) {
      add_panel(work, block, way, first, line);
      first = line + 1;
    }
  if (first)
    add_panel(work, block, way, first, count);
  return first != 0;
}

static rmk_status cut_all(page_cutter *work) {
  for (size_t i = 0; i < work->layout->count; i++) {
    area block = work->blocks[i];
    size_t before = work->layout->count;
    RMK_TRY(measure(work, block, ROWS));
    RMK_TRY(measure(work, block, COLUMNS));
    bool has_lines = cut(work, block, ROWS, GUTTERS) || cut(work, block, COLUMNS, GUTTERS) ||
                     cut(work, block, ROWS, SEAMS) || cut(work, block, COLUMNS, SEAMS);
    work->layout->panels[i].is_cut = has_lines && work->layout->count > before;
  }
  return RMK_OK;
}

rmk_status page_layout_find(rmk_marker *marker, device_image *source, page_layout *layout) {
  page_cutter work = {.marker = marker,
                      .image = &source->image,
                      .log_cell = image_log_cell(&source->image),
                      .layout = layout};
  area whole = work.blocks[0] = image_area(work.image, work.log_cell);
  layout->panels[0] = (panel){.region = image_region(work.image)};
  layout->count = 1;
  RMK_TRY(whiten_image(marker, source, work.log_cell)); // for its luma
  RMK_TRY(ALLOCATE(work.lines[ROWS], (size_t)(whole.bottom + whole.right)));
  work.lines[COLUMNS] = work.lines[ROWS] + whole.bottom;
  rmk_status status = cut_all(&work);
  free(work.lines[ROWS]);
  return status;
}
