#include "mark/detect/tile_search.h"

#include "mark/detect/maps.h"
#include "mark/detect/pose_affine.h"
#include "mark/detect/pose_similarity.h"
#include "mark/detect/quadrilateral.h"
#include "mark/detect/tile_warped.h"
#include "mark/planes/whiten.h"

#define MAX_SEARCHED_SAMPLES 6000000 // finer cells would mean a mark that covers little of the image
#define LAST_SHORT_SIDE 400          // a plane with a shorter side is not halved again
// Scales of the tile that are sought in a plane: an octave, and more in the finest and the coarsest.
#define MIN_SCALE 0.68
#define MAX_SCALE 1.47
#define FINEST_SCALE 0.38
#define COARSEST_SCALE 2.4
#define DEEPEST_SCALE 0.27 // half of the pilots are then past the Nyquist limit
#define FINEST_WARPED_SCALE 0.55
#define FINEST_AFFINE_SCALE 0.46
#define AFFINE_POSES 24      // refined in the finest plane, if it is small; in others, a third as many
#define SMALL_PLANE 1500000  // samples
#define BLURRED_ENERGY 0.02F // of the quietest places
#define BLURRED_REACH 22
#define AFFINE_HANDICAP 0.5F   // they are chosen from more, so noise scores higher
#define CLEAR_SCORE 6.5        // which noise seldom reaches; such a pose is tried whatever it costs
#define FOLDED_SAMPLES 3000000 // of the tile's, spent on other poses in one plane
#define DEEP_FACTOR 3          // on those, and on the count of poses

static unsigned coarsest_log_cell(const rmk_image *image) {
  unsigned log_cell = 0;
  while (image_short_side(image) >> log_cell >= LAST_SHORT_SIDE &&
         (image->layout != RMK_JPEG_BLOCKS || log_cell < LARGEST_LOG_CELL))
    log_cell++;
  return log_cell;
}

static unsigned finest_log_cell(const rmk_image *image) {
  unsigned log_cell = 0;
  while (image->width * image->height >> 2 * log_cell > MAX_SEARCHED_SAMPLES &&
         log_cell < coarsest_log_cell(image))
    log_cell++;
  return log_cell;
}

// One plane of the image.
typedef struct {
  rmk_marker *marker;
  device_image *source;
  unsigned log_cell;
  scale_range scales;
  tile_finding *finding;
} plane_search;

static double samples_of(const plane_search *work) {
  return (double)work->marker->whitened.shape.width * work->marker->whitened.shape.height;
}

// Where there is little to go on, a mark may be so faint that its pose is not the best by magnitudes.
static bool deserves_care(const plane_search *work) {
  return work->log_cell == 0 && samples_of(work) <= SMALL_PLANE;
}

// Folds as many of the poses as `effort` allows, in their order.
static rmk_status try_poses(const plane_search *work, const scored_pose *poses, size_t count, size_t effort) {
  rmk_marker *marker = work->marker;
  tile_pose chosen[DEEP_FACTOR * TILES_AT_ONCE];
  tile_finding *owners[COUNT_OF(chosen)];
  size_t taken = 0;
  double budget = (double)effort * FOLDED_SAMPLES / (deserves_care(work) ? 1 : 3);
  for (size_t i = 0; i < MIN(count, effort * TILES_AT_ONCE); i++) {
    double cost = samples_of(work) / matrix_determinant(poses[i].pose);
    if (cost > budget && (poses[i].score < CLEAR_SCORE || i >= 2 * effort))
      continue;
    budget -= cost;
    owners[taken] = work->finding;
    chosen[taken++] = (tile_pose){matrix_as_homography(poses[i].pose), work->log_cell, false};
  }
  for (size_t i = 0; i < taken; i++) {
    RMK_TRY(fold_posed(marker, whitened_area(marker), chosen[i].to_plane, TILE, i % TILES_AT_ONCE));
    RMK_TRY(tile_keep(marker, i, taken));
  }
  return taken ? tile_read(marker, taken, SYMMETRIES / 2, chosen, owners)
               : RMK_OK; // the pilots have told a quarter turn apart
}

static rmk_status try_upright(const plane_search *work) {
  RMK_TRY(fold_upright(work->marker, 0));
  RMK_TRY(tile_keep(work->marker, 0, 1));
  return tile_read(work->marker, 1, SYMMETRIES, &(tile_pose){homography_scaling(1), work->log_cell, false},
                   &work->finding);
}

static rmk_status try_affine(const plane_search *work, size_t effort) {
  scored_pose poses[SIMILARITY_POSES + MAX_AFFINE_POSES], *affine = poses + SIMILARITY_POSES;
  size_t count = MIN(effort * AFFINE_POSES / (deserves_care(work) ? 1 : 3), MAX_AFFINE_POSES);
  scale_range scales = deserves_care(work) ? (scale_range){FINEST_AFFINE_SCALE, work->scales.max}
                                           : (scale_range){MIN_SCALE, MAX_SCALE};
  RMK_TRY(maps_make(work->marker));
  RMK_TRY(pose_find_similarity(work->marker, work->scales, poses));
  RMK_TRY(pose_find_affine(work->marker, scales, WIDEST_STRETCH, affine, count));
  for (size_t i = 0; i < count; i++)
    affine[i].score -= AFFINE_HANDICAP;
  poses_sort(poses, SIMILARITY_POSES + count);
  // Halving is common enough to try even where the pilots do not show it.
  if (work->log_cell == 0 && samples_of(work) * TILES_AT_ONCE <= FOLDED_SAMPLES) {
    poses[TILES_AT_ONCE - 1] = (scored_pose){matrix_scaling(0.5, 0.5), poses[1].score};
    poses_sort(poses, TILES_AT_ONCE);
  }
  return try_poses(work, poses, SIMILARITY_POSES + count, effort);
}

static rmk_status search_quickly(const plane_search *work) {
  const rmk_image *image = &work->source->image;
  unsigned own = image_log_cell(image);
  if (work->log_cell == own || work->log_cell == own + image_may_coarsen(image))
    return RMK_OK;
  RMK_TRY(whiten_image(work->marker, work->source, work->log_cell));
  return try_upright(work);
}

static rmk_status search_normally(const plane_search *work) {
  RMK_TRY(search_quickly(work));
  if (work->finding->found)
    return RMK_OK;
  RMK_TRY(whiten_image(work->marker, work->source, work->log_cell));
  return try_affine(work, 1);
}

static rmk_status search_within_quadrilateral(const plane_search *work) {
  bool has_quadrilateral;
  homography to_plane;
  tile_pose *found = &work->finding->pose;
  RMK_TRY(whiten_image(work->marker, work->source, work->log_cell));
  RMK_TRY(quadrilateral_straighten(work->marker, &has_quadrilateral, &to_plane));
  if (has_quadrilateral)
    RMK_TRY(try_affine(work, 1));
  if (work->finding->found)
    found->to_plane = homography_product(to_plane, found->to_plane);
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
  RMK_TRY(try_affine(work, DEEP_FACTOR));
  if (!work->finding->found && work->scales.min == FINEST_SCALE) {
    scored_pose poses[SIMILARITY_POSES];
    RMK_TRY(pose_find_similarity(marker, (scale_range){DEEPEST_SCALE, FINEST_SCALE}, poses));
    RMK_TRY(try_poses(work, poses, SIMILARITY_POSES, DEEP_FACTOR));
  }
  return RMK_OK;
}

static bool has_coarser_plane(const plane_search *work) {
  return !image_is_blocks(&work->source->image) || work->log_cell < LARGEST_LOG_CELL;
}

// A small crop of a coarse tile has too little of it for the pilots' magnitudes to show the scale.
static rmk_status search_small_crop(const plane_search *work) {
  plane_search coarser = *work;
  if (work->log_cell != coarsest_log_cell(&work->source->image) || !has_coarser_plane(work))
    return RMK_OK;
  RMK_TRY(whiten_image(work->marker, work->source, ++coarser.log_cell));
  return try_upright(&coarser);
}

// A blur leaves only the lowest frequencies, which the next coarser plane has with less of the rounding's
// noise.
static rmk_status search_blurred(const plane_search *work) {
  rmk_marker *marker = work->marker;
  if (!has_coarser_plane(work))
    return RMK_OK;
  plane_search coarser = *work;
  coarser.log_cell++;
  RMK_TRY(whiten_with(marker, work->source, coarser.log_cell, (weighting){0.75F, BLURRED_ENERGY}));
  marker->reach = BLURRED_REACH;
  RMK_TRY(try_poses(&coarser, &(scored_pose){matrix_scaling(0.5, 0.5), CLEAR_SCORE}, 1, 1));
  marker->reach = 0;
  return RMK_OK;
}

// The image's own cell comes first, then its neighbours.
static rmk_status search_each_plane(plane_search work, rmk_status (*search)(const plane_search *)) {
  const rmk_image *image = &work.source->image;
  int own = (int)image_log_cell(image), finest = (int)finest_log_cell(image),
      coarsest = (int)coarsest_log_cell(image);
  for (int turn = 0; turn <= 2 * coarsest && !work.finding->found; turn++) {
    int log_cell = own + (turn % 2 ? (turn + 1) / 2 : -turn / 2);
    work.log_cell = (unsigned)log_cell;
    work.scales = (scale_range){log_cell == finest ? FINEST_SCALE : MIN_SCALE,
                                log_cell == coarsest ? COARSEST_SCALE : MAX_SCALE};
    if (log_cell >= finest && log_cell <= coarsest)
      RMK_TRY(search(&work));
  }
  return RMK_OK;
}

rmk_status tile_search(rmk_marker *marker, device_image *source, rmk_search depth, tile_finding *finding) {
  plane_search work = {.marker = marker, .source = source, .finding = finding};
  RMK_TRY(search_each_plane(work, depth == RMK_SEARCH_QUICK ? search_quickly : search_normally));
  // The cheapest come first.
  static rmk_status (*const deeper[])(const plane_search *) = {
      search_small_crop, search_blurred, search_within_quadrilateral, search_warped, search_harder};
  for (size_t i = 0; depth == RMK_SEARCH_DEEP && i < COUNT_OF(deeper); i++)
    RMK_TRY(search_each_plane(work, deeper[i]));
  return RMK_OK;
}
