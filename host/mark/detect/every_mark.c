#include "mark/detect/every_mark.h"

#include "base/regions.h"
#include "mark/detect/page_layout.h"
#include "mark/detect/region.h"
#include "mark/detect/tile_report.h"
#include "mark/detect/tile_search.h"
#include "mark/planes/whiten.h"
#include <stdlib.h>
#include <string.h>

enum { WHOLE, CROP }; // in marker->images

#define MAX_CROPS 256       // that are searched, which bounds the time
#define SAME_CROP 0.85      // the share of each that two must have in common, for the second to be left out
#define SAME_EXTENT 0.85    // of a known find's region, from which another of its mark is as large
#define COVERED 0.6         // the share of a crop that finds must cover, for it to be left out
#define MIN_WINDOW_SIDE 224 // pixels

typedef enum { IF_UNCOVERED, EVEN_IF_COVERED } crop_rule;

typedef struct {
  rmk_marker *marker;
  const rmk_detection *job;
  void *pinned;
  find_list *list;
  int failed_tags;
  rmk_region searched[MAX_CROPS];
  size_t searched_count;
} page_search;

static rmk_status search_crop(page_search *work, rmk_region crop, crop_rule rule, rmk_search depth);

static bool was_searched(const page_search *work, rmk_region crop) {
  for (size_t i = 0; i < work->searched_count; i++) {
    size_t common = region_pixels(region_intersection(crop, work->searched[i]));
    if ((double)common >= SAME_CROP * (double)MAX(region_pixels(crop), region_pixels(work->searched[i])))
      return true;
  }
  return false;
}

static bool is_covered(const find_list *list, rmk_region crop) {
  size_t covered = 0;
  for (size_t i = 0; i < list->count; i++) {
    bool is_counted = false; // as another mark of the same picture
    for (size_t k = 0; k < i; k++)
      is_counted = is_counted || regions_coincide(list->finds[k].region, list->finds[i].region);
    if (!is_counted)
      covered += region_pixels(region_intersection(crop, list->finds[i].region));
  }
  return (double)covered >= COVERED * (double)region_pixels(crop);
}

// Of two finds of one mark. A pose is better if it holds over far more of the picture, or reads as much of it
// more clearly: in a page, one that is slightly wrong can pick out a single panel.
static bool has_better_pose(const rmk_detection *find, const rmk_detection *known) {
  double extent = (double)region_pixels(find->region) / (double)region_pixels(known->region);
  return extent > 2 || (extent >= SAME_EXTENT && find->period == known->period && find->score > known->score);
}

// Crops overlap, and a large picture has two tiles, so one mark is found many times. Gives whether this one
// is new.
static bool keep_find(find_list *list, const rmk_detection *find) {
  for (size_t i = 0; i < list->count; i++) {
    rmk_detection *known = &list->finds[i];
    if (memcmp(&known->payload, &find->payload, sizeof find->payload) != 0 ||
        !regions_coincide(known->region, find->region))
      continue;
    if (has_better_pose(find, known))
      *known = *find;
    return false;
  }
  if (list->count == list->room)
    return false;
  list->finds[list->count++] = *find;
  return true;
}

// Takes a mark from a crop to the whole image, of which its picture may fill more than the crop.
static rmk_status locate(page_search *work, rmk_region crop, tile_mark mark, rmk_detection *find,
                         rmk_region *hole) {
  rmk_marker *marker = work->marker;
  const rmk_image *image = &work->job->image;
  unsigned log_cell = mark.pose.log_cell;
  double cell = 1 << log_cell;
  mark.pose.to_plane =
      homography_product(homography_shift((double)crop.x / cell, (double)crop.y / cell), mark.pose.to_plane);
  area seed = region_in_samples(crop, log_cell);
  // A perspective cannot be trusted beyond where it was fitted.
  area matched = tile_pose_is_affine(&mark.pose) ? image_area(image, log_cell) : seed;
  RMK_TRY(whiten_image(marker, &marker->images[WHOLE], log_cell));
  RMK_TRY(squares_choose_pattern(marker, &mark.message, CARRIERS_ONLY));
  RMK_TRY(squares_match(marker, matched, homography_inverse(mark.pose.to_plane), &marker->squares[WHOLE]));
  RMK_TRY(engine_finish(marker->engine));
  matched_squares squares = {&marker->squares[WHOLE], matched, mark.pose.is_inverted};
  mark_extent extent;
  area lacking;
  RMK_TRY(region_find(&squares, seed, &extent));
  RMK_TRY(region_find_hole(&squares, extent.region, &lacking));
  *find = *work->job;
  find->region = region_in_pixels(extent.region, log_cell, image);
  tile_report(&mark, find->region, find);
  *hole = region_in_pixels(lacking, log_cell, image);
  return RMK_OK;
}

// For the crops that are many, and seldom hold a whole picture.
static rmk_search at_most_normal(rmk_search depth) {
  return depth == RMK_SEARCH_DEEP ? RMK_SEARCH_NORMAL : depth;
}

static rmk_status search_beside(page_search *work, rmk_region crop, rmk_region region) {
  rmk_region taken = region_intersection(crop, region);
  if (!region_pixels(taken))
    return RMK_OK;
  size_t right = taken.x + taken.width, bottom = taken.y + taken.height;
  const rmk_region sides[] = {{crop.x, crop.y, taken.x - crop.x, crop.height},
                              {right, crop.y, crop.x + crop.width - right, crop.height},
                              {crop.x, crop.y, crop.width, taken.y - crop.y},
                              {crop.x, bottom, crop.width, crop.y + crop.height - bottom}};
  for (size_t i = 0; i < COUNT_OF(sides); i++)
    RMK_TRY(search_crop(work, sides[i], IF_UNCOVERED, at_most_normal(work->job->search)));
  return RMK_OK;
}

// Keeps the marks of a crop, and searches the crops that the new ones add.
static rmk_status follow_marks(page_search *work, rmk_region crop, const tile_finding *finding) {
  rmk_region regions[MAX_MARKS_IN_SEARCH], holes[MAX_MARKS_IN_SEARCH];
  size_t added = 0;
  for (size_t i = 0; i < finding->count; i++) {
    rmk_detection find;
    RMK_TRY(locate(work, crop, finding->marks[i], &find, &holes[added]));
    if (keep_find(work->list, &find))
      regions[added++] = find.region;
  }
  for (size_t i = 0; i < added; i++) {
    RMK_TRY(search_crop(work, regions[i], EVEN_IF_COVERED, work->job->search));
    RMK_TRY(search_crop(work, holes[i], EVEN_IF_COVERED, work->job->search));
    RMK_TRY(search_beside(work, crop, regions[i]));
  }
  return RMK_OK;
}

static rmk_status search_image(page_search *work, size_t index, rmk_search depth, tile_finding *finding) {
  rmk_marker *marker = work->marker;
  *finding =
      (tile_finding){.goes_on = true, .tests = {.failed = work->failed_tags, .is_frugal = index == CROP}};
  RMK_TRY(tile_try_unedited(marker, &marker->images[index], 1, finding));
  RMK_TRY(tile_search(marker, &marker->images[index], depth, finding));
  work->failed_tags = finding->tests.failed;
  for (size_t i = 0; depth == RMK_SEARCH_DEEP && i < finding->count; i++)
    RMK_TRY(tile_widen_pose(marker, index, &finding->marks[i]));
  return engine_finish(marker->engine);
}

static rmk_status search_crop(page_search *work, rmk_region crop, crop_rule rule, rmk_search depth) {
  rmk_marker *marker = work->marker;
  bool is_over = work->list->count == work->list->room || work->searched_count == MAX_CROPS;
  if (is_over || MIN(crop.width, crop.height) < MIN_PANEL_SIDE || was_searched(work, crop) ||
      (rule == IF_UNCOVERED && is_covered(work->list, crop)))
    return RMK_OK;
  work->searched[work->searched_count++] = crop;
  rmk_image view = image_crop(&work->job->image, &crop);
  tile_finding finding;
  marker->whitened_image = NULL;
  RMK_TRY(image_open(marker->engine, marker->images, CROP, &view, TO_SEARCH, work->pinned));
  RMK_TRY(search_image(work, CROP, depth, &finding));
  return follow_marks(work, crop, &finding);
}

static rmk_status search_panels(page_search *work) {
  page_layout layout;
  RMK_TRY(page_layout_find(work->marker, &work->marker->images[WHOLE], &layout));
  for (size_t i = 0; i < layout.count; i++)
    if (!layout.panels[i].is_cut)
      RMK_TRY(search_crop(work, layout.panels[i].region, EVEN_IF_COVERED, work->job->search));
  for (size_t i = layout.count; i-- > 0;) // the smallest first
    RMK_TRY(search_crop(work, layout.panels[i].region, IF_UNCOVERED, at_most_normal(work->job->search)));
  return RMK_OK;
}

// How many windows of a side it takes to cover a length, if they overlap by about half.
static size_t windows_along(size_t length, size_t side) {
  return 1 + (4 * (length - side) + side) / (2 * side);
}

// Each is about a square, with 1 / `fraction`^2 of the image.
static rmk_status search_windows(page_search *work, size_t fraction) {
  const rmk_image *image = &work->job->image;
  size_t side = MAX((size_t)sqrt((double)(image->width * image->height)) / fraction, MIN_WINDOW_SIDE);
  size_t width = MIN(side, image->width), height = MIN(side, image->height);
  size_t across = windows_along(image->width, width), down = windows_along(image->height, height);
  for (size_t row = 0; row < down; row++)
    for (size_t column = 0; column < across; column++) {
      rmk_region window = {(image->width - width) * column / MAX(across - 1, 1),
                           (image->height - height) * row / MAX(down - 1, 1), width, height};
      RMK_TRY(search_crop(work, window, IF_UNCOVERED, at_most_normal(work->job->search)));
    }
  return RMK_OK;
}

static int compare_finds(const void *left, const void *right) {
  double a = ((const rmk_detection *)left)->score, b = ((const rmk_detection *)right)->score;
  return (a < b) - (a > b);
}

rmk_status every_mark_find(rmk_marker *marker, const rmk_detection *job, void *pinned, find_list *list) {
  rmk_region whole = image_region(&job->image);
  page_search work = {
      .marker = marker, .job = job, .pinned = pinned, .list = list, .searched = {whole}, .searched_count = 1};
  tile_finding finding;
  RMK_TRY(search_image(&work, WHOLE, job->search, &finding));
  list->best_miss = finding.best_miss;
  RMK_TRY(follow_marks(&work, whole, &finding));
  RMK_TRY(search_panels(&work));
  RMK_TRY(search_windows(&work, 2));
  // Most images that are searched hold no mark at all, so the smaller windows need a reason.
  if (list->count || job->search == RMK_SEARCH_DEEP)
    RMK_TRY(search_windows(&work, 3));
  qsort(list->finds, list->count, sizeof *list->finds, compare_finds);
  return RMK_OK;
}
