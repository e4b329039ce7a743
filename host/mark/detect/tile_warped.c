// The pilots' magnitudes give a few poses in each patch. Their phases tell which of those are real, and those
// are followed out to the plane's edges.
#include "mark/detect/tile_warped.h"

#include "mark/detect/maps.h"
#include "mark/detect/pose_affine.h"
#include "mark/detect/pose_follow.h"
#include "mark/detect/squares.h"
#include "mark/planes/whiten.h"
#include <stdlib.h>

#define PATCH_SIDE 160 // a larger one bends more than it gains
#define MAX_PATCHES 30 // each costs a transform and a search
#define POSES_IN_PATCH 3
#define PATCH_STRETCH 1.45 // the most that is sought in one
#define ALIGNED_SEEDS 32   // the best by magnitudes, whose phases are then read
#define FOLLOWED_SEEDS 4   // the best by phases, which are then followed
#define MIN_SEED_SCORE 5.4 // by phases, for that

// A pose that may hold in one patch.

typedef struct {
  area patch;
  tile_pose pose;
  float score;
} seed;

static int compare_seeds(const void *left, const void *right) {
  float a = ((const seed *)left)->score, b = ((const seed *)right)->score;
  return (a < b) - (a > b);
}

static int count_along(int length, int step) { return 1 + MAX(length - PATCH_SIDE + step / 2, 0) / step; }

// Spreads `count` patches evenly over a length, or centres a lone one. Each starts on a whole vector.
static int start_along(int length, int index, int count) {
  int room = MAX(length - PATCH_SIDE, 0);
  int start = count > 1 ? room * index / (count - 1) : room / 2;
  return start / CPU_LANES * CPU_LANES;
}

// They overlap by half, unless that would make too many.
static size_t place_patches(area whole, area patches[MAX_PATCHES]) {
  int step = PATCH_SIDE / 2;
  while (count_along(whole.right, step) * count_along(whole.bottom, step) > MAX_PATCHES)
    step += CPU_LANES;
  int across = count_along(whole.right, step), down = count_along(whole.bottom, step);
  for (int i = 0; i < across * down; i++) {
    int left = start_along(whole.right, i % across, across),
        top = start_along(whole.bottom, i / across, down);
    patches[i] = (area){left, top, MIN(left + PATCH_SIDE, whole.right), MIN(top + PATCH_SIDE, whole.bottom)};
  }
  return (size_t)across * (size_t)down;
}

static rmk_status find_seeds(rmk_marker *marker, unsigned log_cell, scale_range scales, seed *seeds,
                             size_t *count) {
  area patches[MAX_PATCHES] = {0};
  size_t patch_count = place_patches(whitened_area(marker), patches);
  *count = 0;
  for (size_t i = 0; i < patch_count; i++) {
    scored_pose poses[POSES_IN_PATCH];
    RMK_TRY(maps_make_of_patch(marker, patches[i]));
    RMK_TRY(pose_find_affine(marker, scales, PATCH_STRETCH, poses, POSES_IN_PATCH));
    for (size_t k = 0; k < POSES_IN_PATCH; k++)
      seeds[(*count)++] = (seed){patches[i],
                                 {.to_plane = matrix_as_homography(poses[k].pose), .log_cell = log_cell},
                                 poses[k].score};
  }
  qsort(seeds, *count, sizeof *seeds, compare_seeds);
  return RMK_OK;
}

static rmk_status align_seeds(rmk_marker *marker, seed *seeds, size_t count) {
  tile_pose poses[ALIGNED_SEEDS];
  float scores[ALIGNED_SEEDS];
  for (size_t i = 0; i < count; i++) {
    poses[i] = seeds[i].pose;
    RMK_TRY(fold_posed(marker, seeds[i].patch, poses[i].to_plane, TILE, i % TILES_AT_ONCE));
    RMK_TRY(tile_keep(marker, i, count));
  }
  RMK_TRY(tile_align(marker, count, MIRROR_SYMMETRIES, poses, scores));
  for (size_t i = 0; i < count; i++)
    seeds[i] = (seed){seeds[i].patch, poses[i], scores[i]};
  qsort(seeds, count, sizeof *seeds, compare_seeds);
  return RMK_OK;
}

rmk_status tile_search_warped(rmk_marker *marker, unsigned log_cell, scale_range scales,
                              tile_finding *finding) {
  seed seeds[MAX_PATCHES * POSES_IN_PATCH];
  size_t count;
  RMK_TRY(find_seeds(marker, log_cell, scales, seeds, &count));
  count = MIN(count, ALIGNED_SEEDS);
  RMK_TRY(align_seeds(marker, seeds, count));
  RMK_TRY(squares_choose_pattern(marker, NULL, PILOTS_ONLY));
  for (size_t i = 0;
       i < MIN(count, FOLLOWED_SEEDS) && seeds[i].score >= MIN_SEED_SCORE && !tile_is_over(finding); i++) {
    bool is_followed;
    RMK_TRY(pose_follow(marker, seeds[i].patch, &seeds[i].pose, &is_followed));
    if (!is_followed)
      continue;
    RMK_TRY(fold_posed(marker, whitened_area(marker), seeds[i].pose.to_plane, TILE, 0));
    RMK_TRY(tile_keep(marker, 0, 1));
    RMK_TRY(tile_read(marker, 1, 1, &seeds[i].pose, &finding)); // the pose has its symmetry already
  }
  return RMK_OK;
}
