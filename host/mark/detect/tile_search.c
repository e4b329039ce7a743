#include "mark/detect/tile_search.h"

#include "mark/detect/plane_search.h"
#include "mark/detect/pose_similarity.h"
#include "mark/detect/quadrilateral.h"
#include "mark/detect/tile_warped.h"
#include "mark/planes/whiten.h"

#define MAX_SEARCHED_SAMPLES 6000000 // finer cells would mean a mark that covers little of the image
#define LAST_SHORT_SIDE 400          // a plane with a shorter side is not halved again
// The finest and the coarsest plane are searched for more than their octave of scales.
#define FINEST_SCALE 0.38
#define COARSEST_SCALE 2.4
#define DEEPEST_SCALE 0.27       // half of the pilots are then past the Nyquist limit
#define FINEST_WARPED_SCALE 0.55 // that search has less to go on, and stops sooner

// A blurred copy is smooth, so its quietest places have little energy, and only its inner bins are left.
static const weighting blurred_weighting = {.power = 0.75F, .min_energy = 0.02F};
#define BLURRED_REACH 22

static unsigned coarsest_log_cell(const rmk_image *image) {
  unsigned log_cell = 0;
  while (image_short_side(image) >> log_cell >= LAST_SHORT_SIDE &&
         (!image_is_blocks(image) || log_cell < LARGEST_LOG_CELL))
    log_cell++;
  return log_cell;
}

static unsigned finest_log_cell(const rmk_image *image) {
  unsigned log_cell = 0;
  while (image_samples(image, log_cell) > MAX_SEARCHED_SAMPLES && log_cell < coarsest_log_cell(image))
    log_cell++;
  return log_cell;
}

typedef enum { OWN_CELL, NEXT_CELL } cell_to_try;

static rmk_status try_unedited_at(rmk_marker *marker, device_image *images, size_t total, cell_to_try cell,
                                  tile_finding *findings) {
  size_t chosen[MAX_BATCH_IMAGES], count = 0;
  for (size_t i = 0; i < total; i++)
    if (!tile_is_over(&findings[i]) && (cell == OWN_CELL || image_may_coarsen(&images[i].image)))
      chosen[count++] = i;
  tile_pose poses[MAX_BATCH_IMAGES] = {0};
  tile_finding *owners[MAX_BATCH_IMAGES] = {0};
  for (size_t i = 0; i < count; i++) {
    device_image *source = &images[chosen[i]];
    unsigned log_cell = image_log_cell(&source->image) + (cell == NEXT_CELL ? 1 : 0);
    RMK_TRY(whiten_image(marker, source, log_cell));
    RMK_TRY(fold_upright(marker, i % TILES_AT_ONCE));
    RMK_TRY(tile_keep(marker, i, count));
    poses[i] = tile_upright_pose(log_cell);
    owners[i] = &findings[chosen[i]];
  }
  return count ? tile_read(marker, count, SYMMETRIES, poses, owners) : RMK_OK;
}

rmk_status tile_try_unedited(rmk_marker *marker, device_image *images, size_t count, tile_finding *findings) {
  RMK_TRY(try_unedited_at(marker, images, count, OWN_CELL, findings));
  return try_unedited_at(marker, images, count, NEXT_CELL, findings);
}

// Whether tile_try_unedited() has read this plane as it lies.
static bool was_tried_upright(const plane_search *work) {
  const rmk_image *image = &work->source->image;
  unsigned own = image_log_cell(image);
  return work->log_cell == own || (image_may_coarsen(image) && work->log_cell == own + 1);
}

static rmk_status search_quickly(const plane_search *work) {
  if (was_tried_upright(work))
    return RMK_OK;
  RMK_TRY(whiten_image(work->marker, work->source, work->log_cell));
  return plane_try_upright(work);
}

static rmk_status search_normally(const plane_search *work) {
  RMK_TRY(search_quickly(work));
  if (tile_is_over(work->finding))
    return RMK_OK;
  RMK_TRY(whiten_image(work->marker, work->source, work->log_cell));
  RMK_TRY(plane_try_affine(work, NORMAL_EFFORT));
  return plane_try_between_finds(work);
}

static rmk_status search_within_quadrilateral(const plane_search *work) {
  bool has_quadrilateral;
  homography to_plane;
  size_t found_before = work->finding->count;
  RMK_TRY(whiten_image(work->marker, work->source, work->log_cell));
  RMK_TRY(quadrilateral_straighten(work->marker, &has_quadrilateral, &to_plane));
  if (has_quadrilateral)
    RMK_TRY(plane_try_affine(work, NORMAL_EFFORT));
  for (size_t i = found_before; i < work->finding->count; i++) {
    tile_pose *found = &work->finding->marks[i].pose;
    found->to_plane = homography_product(to_plane, found->to_plane);
  }
  return RMK_OK;
}

static rmk_status search_warped(const plane_search *work) {
  RMK_TRY(whiten_image(work->marker, work->source, work->log_cell));
  scale_range scales = {fmax(work->scales.min, FINEST_WARPED_SCALE), work->scales.max};
  return tile_search_warped(work->marker, work->log_cell, scales, work->finding);
}

// For a mark that is faint or tiny.
static rmk_status search_harder(const plane_search *work) {
  rmk_marker *marker = work->marker;
  RMK_TRY(whiten_image(marker, work->source, work->log_cell));
  RMK_TRY(plane_try_affine(work, DEEP_EFFORT));
  if (!tile_is_over(work->finding) && work->log_cell == finest_log_cell(&work->source->image)) {
    scored_pose poses[SIMILARITY_POSES];
    RMK_TRY(pose_find_similarity(marker, (scale_range){DEEPEST_SCALE, FINEST_SCALE}, poses, NULL));
    RMK_TRY(plane_try_poses(work, poses, SIMILARITY_POSES, DEEP_EFFORT));
  }
  return RMK_OK;
}

static bool has_coarser_plane(const plane_search *work) {
  return !image_is_blocks(&work->source->image) || work->log_cell < LARGEST_LOG_CELL;
}

// A small crop of a coarse tile has too little of it for the pilots' magnitudes to show the scale.
static rmk_status search_small_crop(const plane_search *work) {
  if (work->log_cell != coarsest_log_cell(&work->source->image) || !has_coarser_plane(work))
    return RMK_OK;
  plane_search coarser = *work;
  coarser.log_cell++;
  RMK_TRY(whiten_image(work->marker, work->source, coarser.log_cell));
  return plane_try_upright(&coarser);
}

// A blur leaves only the lowest frequencies, which the next coarser plane has with less of the rounding's
// noise.
static rmk_status search_blurred(const plane_search *work) {
  rmk_marker *marker = work->marker;
  if (!has_coarser_plane(work))
    return RMK_OK;
  plane_search coarser = *work;
  coarser.log_cell++;
  RMK_TRY(whiten_with(marker, work->source, coarser.log_cell, blurred_weighting));
  marker->reach = BLURRED_REACH;
  RMK_TRY(plane_try_halving(&coarser));
  marker->reach = 0;
  return RMK_OK;
}

typedef rmk_status search_step(const plane_search *work);

// Does nothing once the search is over, or if the image has no plane to search at that cell.
static rmk_status search_plane(plane_search work, int log_cell, search_step *search) {
  const rmk_image *image = &work.source->image;
  int finest = (int)finest_log_cell(image), coarsest = (int)coarsest_log_cell(image);
  if (tile_is_over(work.finding) || log_cell < finest || log_cell > coarsest)
    return RMK_OK;
  work.log_cell = (unsigned)log_cell;
  work.scales.min = log_cell == finest ? FINEST_SCALE : MIN_SCALE;
  work.scales.max = log_cell == coarsest ? COARSEST_SCALE : MAX_SCALE;
  return search(&work);
}

// The image's own cell comes first, then its neighbours, the coarser before the finer.
static rmk_status search_each_plane(plane_search work, search_step *search) {
  int own = (int)image_log_cell(&work.source->image), coarsest = (int)coarsest_log_cell(&work.source->image);
  RMK_TRY(search_plane(work, own, search));
  for (int distance = 1; distance <= coarsest; distance++) {
    RMK_TRY(search_plane(work, own + distance, search));
    RMK_TRY(search_plane(work, own - distance, search));
  }
  return RMK_OK;
}

rmk_status tile_search(rmk_marker *marker, device_image *source, rmk_search depth, tile_finding *finding) {
  plane_search work = {.marker = marker, .source = source, .finding = finding};
  RMK_TRY(search_each_plane(work, depth == RMK_SEARCH_QUICK ? search_quickly : search_normally));
  // The cheapest come first.
  static search_step *const deeper[] = {search_small_crop, search_blurred, search_within_quadrilateral,
                                        search_warped, search_harder};
  for (size_t i = 0; depth == RMK_SEARCH_DEEP && i < COUNT_OF(deeper); i++)
    RMK_TRY(search_each_plane(work, deeper[i]));
  return RMK_OK;
}
