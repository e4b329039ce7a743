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
// The searches that have less to go on stop sooner.
#define FINEST_WARPED_SCALE 0.55
#define FINEST_AFFINE_SCALE 0.46

#define SAME_SCALE 1.03       // the ratio within which the pilots of one mark still stand out
#define POSES_BETWEEN_FINDS 2 // that are read; a faint second mark would not decode beside the first

// What is spent on a plane that deserves care.
#define AFFINE_POSES 24        // that are refined
#define FOLDED_SAMPLES 3000000 // of the tile's, over all poses that are read
#define HASTE 3                // any other plane gets this many times less
#define SMALL_PLANE 1500000    // samples; a larger plane does not deserve care
// The normal search spends that once, and the deep one this many times.
#define NORMAL_EFFORT 1
#define DEEP_EFFORT 3
#define AFFINE_SHARE 0.5 // of that, which goes again on reading stretched and sheared poses
#define SMALL_SHARE 0.6  // and on scales below MIN_SCALE
#define MAX_READ_POSES ((size_t)DEEP_EFFORT * TILES_AT_ONCE) // at a time

#define NEAR_MISS 7.0 // a reading's score that noise seldom reaches
#define NUDGE 1.0     // samples by which a trial around such a reading moves one corner against its opposite

// On the scores by magnitudes.
#define CLEAR_SCORE 6.5 // noise seldom reaches it, so the first two such poses are read whatever they cost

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

// In a small image a mark has few repeats, and may be so faint that its pose is not the best by magnitudes.
static bool deserves_care(const plane_search *work) {
  return work->log_cell == 0 && samples_of(work) <= SMALL_PLANE;
}

static size_t haste_of(const plane_search *work) { return deserves_care(work) ? 1 : HASTE; }

static rmk_status read_poses(const plane_search *work, const tile_pose *poses, size_t count) {
  rmk_marker *marker = work->marker;
  tile_finding *owners[MAX_READ_POSES];
  for (size_t i = 0; i < count; i++) {
    owners[i] = work->finding;
    RMK_TRY(fold_posed(marker, whitened_area(marker), poses[i].to_plane, TILE, i % TILES_AT_ONCE));
    RMK_TRY(tile_keep(marker, i, count));
  }
  return count ? tile_read(marker, count, MIRROR_SYMMETRIES, poses, owners) : RMK_OK;
}

// Magnitudes give a faint mark's pose only roughly. So this reads the eight turns and scalings around one
// whose pilots showed, but whose message did not decode.
static rmk_status try_around_miss(const plane_search *work) {
  plane_shape shape = work->marker->whitened.shape;
  double step = NUDGE / hypot(shape.width, shape.height);
  tile_pose missed = work->finding->missed_pose, poses[8];
  size_t count = 0;
  for (int turn = -1; turn <= 1; turn++)
    for (int growth = -1; growth <= 1; growth++) {
      double scale = exp(growth * step);
      matrix nudge = matrix_product(matrix_rotation(turn * step), matrix_scaling(scale, scale));
      if (turn || growth)
        poses[count++] =
            (tile_pose){.to_plane = homography_product(matrix_as_homography(nudge), missed.to_plane),
                        .log_cell = missed.log_cell};
    }
  return read_poses(work, poses, count);
}

// Reads as many of the poses as `effort` allows, in their order.
static rmk_status try_poses(const plane_search *work, const scored_pose *poses, size_t count, double effort) {
  if (tile_is_over(work->finding))
    return RMK_OK;
  tile_pose chosen[MAX_READ_POSES];
  size_t taken = 0, most = MIN((size_t)(effort * TILES_AT_ONCE), MAX_READ_POSES);
  double budget = effort * FOLDED_SAMPLES / (double)haste_of(work), earlier_miss = work->finding->best_miss;
  for (size_t i = 0; i < MIN(count, most); i++) {
    double cost = samples_of(work) / matrix_determinant(poses[i].pose);
    bool is_promising = poses[i].score >= CLEAR_SCORE && (double)i < 2 * effort;
    if (cost > budget && !is_promising)
      continue;
    budget -= cost;
    chosen[taken++] =
        (tile_pose){.to_plane = matrix_as_homography(poses[i].pose), .log_cell = work->log_cell};
  }
  RMK_TRY(read_poses(work, chosen, taken));
  bool came_near = !work->finding->count && work->finding->best_miss > fmax(earlier_miss, NEAR_MISS);
  return came_near ? try_around_miss(work) : RMK_OK;
}

static rmk_status try_upright(const plane_search *work) {
  tile_pose upright = tile_upright_pose(work->log_cell);
  RMK_TRY(fold_upright(work->marker, 0));
  RMK_TRY(tile_keep(work->marker, 0, 1));
  return tile_read(work->marker, 1, SYMMETRIES, &upright, &work->finding);
}

static rmk_status try_halving(const plane_search *work) {
  return try_poses(work, &(scored_pose){matrix_scaling(0.5, 0.5), CLEAR_SCORE}, 1, NORMAL_EFFORT);
}

// Noise favours the small scales, which are also the dearest to fold. So those have a budget of their own,
// and cannot use up that of a faint mark. Halving is common enough to try even where the pilots do not show
// it.
static rmk_status try_similar(const plane_search *work, const scored_pose *poses, double effort) {
  scored_pose usual[SIMILARITY_POSES], small[SIMILARITY_POSES];
  size_t usual_count = 0, small_count = 0;
  for (size_t i = 0; i < SIMILARITY_POSES; i++)
    if (matrix_determinant(poses[i].pose) < MIN_SCALE * MIN_SCALE)
      small[small_count++] = poses[i];
    else
      usual[usual_count++] = poses[i];
  RMK_TRY(try_poses(work, usual, usual_count, effort));
  RMK_TRY(try_poses(work, small, small_count, SMALL_SHARE * effort));
  bool is_cheap = work->log_cell == 0 && samples_of(work) * TILES_AT_ONCE <= FOLDED_SAMPLES;
  return is_cheap ? try_halving(work) : RMK_OK;
}

// Turns and scalings are read before any stretch or shear. Those are the best of far more trials, so in one
// ranking their noise would crowd out a faint mark that was merely turned.
static rmk_status try_affine(const plane_search *work, size_t effort) {
  scored_pose similar[SIMILARITY_POSES], others[STRETCHED_POSES + MAX_AFFINE_POSES],
      *affine = others + STRETCHED_POSES;
  size_t count = MIN(effort * AFFINE_POSES / haste_of(work), MAX_AFFINE_POSES);
  scale_range scales = deserves_care(work) ? (scale_range){FINEST_AFFINE_SCALE, work->scales.max}
                                           : (scale_range){MIN_SCALE, MAX_SCALE};
  RMK_TRY(maps_make(work->marker));
  RMK_TRY(pose_find_similarity(work->marker, work->scales, similar, others));
  RMK_TRY(try_similar(work, similar, (double)effort));
  if (tile_is_over(work->finding))
    return RMK_OK;
  RMK_TRY(pose_find_affine(work->marker, scales, WIDEST_STRETCH, affine, count));
  poses_sort(others, STRETCHED_POSES + count);
  return try_poses(work, others, STRETCHED_POSES + count, AFFINE_SHARE * (double)effort);
}

// The least scale above `floor` at which a mark has been found, in this plane's samples; or infinity.
static double next_found_scale(const plane_search *work, double floor) {
  double next = INFINITY;
  for (size_t i = 0; i < work->finding->count; i++) {
    const tile_pose *pose = &work->finding->marks[i].pose;
    const double(*m)[3] = pose->to_plane.m;
    double scale =
        ldexp(sqrt(fabs(m[0][0] * m[1][1] - m[0][1] * m[1][0])), (int)pose->log_cell - (int)work->log_cell);
    if (scale > floor)
      next = fmin(next, scale);
  }
  return next;
}

// Each angle proposes only its best scale. So in a copy that was resized and marked again, the stronger mark
// hides the other, until the scales on each side of it are searched apart.
static rmk_status try_between_finds(const plane_search *work) {
  if (next_found_scale(work, work->scales.min / SAME_SCALE) > work->scales.max * SAME_SCALE)
    return RMK_OK;
  double below = work->scales.min / SAME_SCALE;
  while (below < work->scales.max && !tile_is_over(work->finding)) {
    double above = next_found_scale(work, below);
    scale_range gap = {below * SAME_SCALE, fmin(above / SAME_SCALE, work->scales.max)};
    if (gap.min < gap.max) {
      scored_pose poses[SIMILARITY_POSES];
      RMK_TRY(pose_find_similarity(work->marker, gap, poses, NULL));
      RMK_TRY(try_poses(work, poses, POSES_BETWEEN_FINDS, NORMAL_EFFORT));
    }
    below = above;
  }
  return RMK_OK;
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
  return try_upright(work);
}

static rmk_status search_normally(const plane_search *work) {
  RMK_TRY(search_quickly(work));
  if (tile_is_over(work->finding))
    return RMK_OK;
  RMK_TRY(whiten_image(work->marker, work->source, work->log_cell));
  RMK_TRY(try_affine(work, NORMAL_EFFORT));
  return try_between_finds(work);
}

static rmk_status search_within_quadrilateral(const plane_search *work) {
  bool has_quadrilateral;
  homography to_plane;
  size_t found_before = work->finding->count;
  RMK_TRY(whiten_image(work->marker, work->source, work->log_cell));
  RMK_TRY(quadrilateral_straighten(work->marker, &has_quadrilateral, &to_plane));
  if (has_quadrilateral)
    RMK_TRY(try_affine(work, NORMAL_EFFORT));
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
  RMK_TRY(try_affine(work, DEEP_EFFORT));
  if (!tile_is_over(work->finding) && work->log_cell == finest_log_cell(&work->source->image)) {
    scored_pose poses[SIMILARITY_POSES];
    RMK_TRY(pose_find_similarity(marker, (scale_range){DEEPEST_SCALE, FINEST_SCALE}, poses, NULL));
    RMK_TRY(try_poses(work, poses, SIMILARITY_POSES, DEEP_EFFORT));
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
  RMK_TRY(whiten_with(marker, work->source, coarser.log_cell, blurred_weighting));
  marker->reach = BLURRED_REACH;
  RMK_TRY(try_halving(&coarser));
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
