#include "mark/detect/plane_search.h"

#include "mark/detect/maps.h"
#include "mark/detect/pose_affine.h"
#include "mark/detect/pose_similarity.h"
#include "mark/planes/whiten.h"

#define FINEST_AFFINE_SCALE 0.46 // that search has less to go on, and stops sooner
#define SAME_SCALE 1.03          // the ratio within which the pilots of one mark still stand out
#define POSES_BETWEEN_FINDS 2    // that are read; a faint second mark would not decode beside the first

// What is spent on a plane that deserves care.
#define AFFINE_POSES 24        // that are refined
#define FOLDED_SAMPLES 3000000 // of the tile's, over all poses that are read
#define HASTE 3                // any other plane gets this many times less
#define SMALL_PLANE 1500000    // samples; a larger plane does not deserve care
// The shares of that which go again on two kinds of pose.
#define AFFINE_SHARE 0.5                                     // stretched and sheared ones
#define SMALL_SHARE 0.6                                      // scales below MIN_SCALE
#define MAX_READ_POSES ((size_t)DEEP_EFFORT * TILES_AT_ONCE) // at a time

#define NEAR_MISS 7.0 // a reading's score that noise seldom reaches
#define NUDGE 1.0     // samples by which a trial around such a reading moves one corner against its opposite

// On the scores by magnitudes.
#define CLEAR_SCORE 6.5 // noise seldom reaches it, so the first two such poses are read whatever they cost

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

rmk_status plane_try_poses(const plane_search *work, const scored_pose *poses, size_t count, double effort) {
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

rmk_status plane_try_upright(const plane_search *work) {
  tile_pose upright = tile_upright_pose(work->log_cell);
  RMK_TRY(fold_upright(work->marker, 0));
  RMK_TRY(tile_keep(work->marker, 0, 1));
  return tile_read(work->marker, 1, SYMMETRIES, &upright, &work->finding);
}

rmk_status plane_try_halving(const plane_search *work) {
  return plane_try_poses(work, &(scored_pose){matrix_scaling(0.5, 0.5), CLEAR_SCORE}, 1, NORMAL_EFFORT);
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
  RMK_TRY(plane_try_poses(work, usual, usual_count, effort));
  RMK_TRY(plane_try_poses(work, small, small_count, SMALL_SHARE * effort));
  bool is_cheap = work->log_cell == 0 && samples_of(work) * TILES_AT_ONCE <= FOLDED_SAMPLES;
  return is_cheap ? plane_try_halving(work) : RMK_OK;
}

// Turns and scalings are read before any stretch or shear. Those are the best of far more trials, so in one
// ranking their noise would crowd out a faint mark that was merely turned.
rmk_status plane_try_affine(const plane_search *work, size_t effort) {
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
  return plane_try_poses(work, others, STRETCHED_POSES + count, AFFINE_SHARE * (double)effort);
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
rmk_status plane_try_between_finds(const plane_search *work) {
  if (next_found_scale(work, work->scales.min / SAME_SCALE) > work->scales.max * SAME_SCALE)
    return RMK_OK;
  double below = work->scales.min / SAME_SCALE;
  while (below < work->scales.max && !tile_is_over(work->finding)) {
    double above = next_found_scale(work, below);
    scale_range gap = {below * SAME_SCALE, fmin(above / SAME_SCALE, work->scales.max)};
    if (gap.min < gap.max) {
      scored_pose poses[SIMILARITY_POSES];
      RMK_TRY(pose_find_similarity(work->marker, gap, poses, NULL));
      RMK_TRY(plane_try_poses(work, poses, POSES_BETWEEN_FINDS, NORMAL_EFFORT));
    }
    below = above;
  }
  return RMK_OK;
}
