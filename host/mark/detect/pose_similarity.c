#include "mark/detect/pose_similarity.h"

#include "mark/detect/pose_affine.h"
#include <stdlib.h>

#define MILD_ASPECT 1.35 // a change of shape that ranks with the turns. Wider ones are ranked apart.
#define NEIGHBOURHOOD 3  // steps within which two peaks are one
#define REFINE_SIDE 7    // trial poses each way around a candidate
#define REFINE_STEP 0.3  // between those, in steps of the map
// A prior on the ranking, in standard deviations: most edits leave a picture upright, or turn it by quarters.
#define SQUARE_ON_BONUS 1.0F
#define TRIALS (REFINE_SIDE * REFINE_SIDE)

// A pose in the map's steps of pi / size. The tile is turned by `angle`, then stretched across by the root of
// exp(aspect) and squeezed down by as much, then shrunk by exp(shrink).
typedef struct {
  double angle, aspect, shrink;
  float score;
} candidate;

// Templates are every angle at aspect 0, and then the even aspects, from the mildest on. Each of those comes
// four times: as a stretch and as a squeeze, at no turn and at a quarter turn. Under the widest, a pilot may
// fall before its row of the map. It then reads the blank end of the row above, since no pilot lies on an
// axis.
static size_t template_count(size_t size, double aspect) {
  return size + 4 * (size_t)(log(aspect) * (double)size / PI / 2);
}

static candidate template_pose(size_t size, size_t index) {
  if (index < size)
    return (candidate){.angle = (double)index};
  size_t rank = (index - size) / 4 + 1, quarter_turns = index % 2;
  double sign = index % 4 < 2 ? 1 : -1;
  return (candidate){.angle = (double)(quarter_turns * size) / 2, .aspect = sign * 2 * (double)rank};
}

static matrix matrix_of(candidate pose, size_t size) {
  double step = PI / (double)size, scale = -pose.shrink * step, stretch = pose.aspect * step / 2;
  return matrix_product(matrix_scaling(exp(scale + stretch), exp(scale - stretch)),
                        matrix_rotation(pose.angle * step));
}

static matrix template_matrix(size_t size, size_t index) {
  return matrix_of(template_pose(size, index), size);
}

static bool are_neighbours(const candidate *a, const candidate *b, size_t size) {
  return fabs(remainder(a->angle - b->angle, (double)size)) <= NEIGHBOURHOOD &&
         fabs(a->aspect - b->aspect) <= 2 * NEIGHBOURHOOD && fabs(a->shrink - b->shrink) <= NEIGHBOURHOOD;
}

static int compare_candidates(const void *left, const void *right) {
  float a = ((const candidate *)left)->score, b = ((const candidate *)right)->score;
  return (a < b) - (a > b);
}

static bool has_neighbour(const candidate *pose, const candidate *others, size_t count, size_t size) {
  for (size_t i = 0; i < count; i++)
    if (are_neighbours(pose, &others[i], size))
      return true;
  return false;
}

// Leaves the best distinct candidates at the front of `all`.
static void keep_distinct(candidate *all, size_t count, size_t size, size_t wanted) {
  qsort(all, count, sizeof *all, compare_candidates);
  size_t distinct = 1;
  for (size_t i = 1; i < count && distinct < wanted; i++)
    if (!has_neighbour(&all[i], all, distinct, size))
      all[distinct++] = all[i];
}

static bool is_square_on(const candidate *pose, size_t size) {
  return remainder(pose->angle, (double)size / 2) == 0;
}

// A square-on pose varies its aspect; any other, its angle.
static candidate trial_near(candidate pose, size_t size, size_t trial) {
  int across = (int)(trial % REFINE_SIDE) - REFINE_SIDE / 2,
      down = (int)(trial / REFINE_SIDE) - REFINE_SIDE / 2;
  pose.shrink += across * REFINE_STEP;
  if (is_square_on(&pose, size))
    pose.aspect += 2 * down * REFINE_STEP;
  else
    pose.angle += down * REFINE_STEP;
  return pose;
}

// Refines the `wanted` best of some candidates.
static rmk_status choose(rmk_marker *marker, candidate *candidates, size_t count, scored_pose *poses,
                         size_t wanted) {
  size_t size = marker->maps.size;
  matrix trials[SIMILARITY_POSES * TRIALS];
  keep_distinct(candidates, count, size, wanted);
  for (size_t i = 0; i < wanted * TRIALS; i++)
    trials[i] = matrix_of(trial_near(candidates[i / TRIALS], size, i % TRIALS), size);
  RMK_TRY(pilots_choose(marker, trials, TRIALS, poses, wanted));
  for (size_t i = 0; i < wanted; i++)
    poses[i].score += is_square_on(&candidates[i], size) ? SQUARE_ON_BONUS : 0;
  poses_sort(poses, wanted);
  return RMK_OK;
}

rmk_status pose_find_similarity(rmk_marker *marker, scale_range scales, scored_pose poses[SIMILARITY_POSES],
                                scored_pose *stretched) {
  size_t size = marker->maps.size, mild = template_count(size, MILD_ASPECT),
         all = template_count(size, WIDEST_STRETCH);
  size_t count = stretched ? all : mild;
  buffer *templates = size == LARGE_MAP ? &marker->large_map_templates : &marker->small_map_templates;
  template_peak peaks[2 * LARGE_MAP];
  candidate candidates[2 * LARGE_MAP] = {0};
  if (!templates->memory)
    RMK_TRY(pilots_upload_templates(marker, size, template_matrix, all, templates));
  RMK_TRY(pilots_match(marker, size, templates, count, scales, peaks));
  for (size_t i = 0; i < count; i++) {
    candidates[i] = template_pose(size, i);
    candidates[i].shrink = peaks[i].shrink;
    candidates[i].score = peaks[i].score + (is_square_on(&candidates[i], size) ? SQUARE_ON_BONUS : 0);
  }
  RMK_TRY(choose(marker, candidates, mild, poses, SIMILARITY_POSES));
  return stretched ? choose(marker, candidates + mild, all - mild, stretched, STRETCHED_POSES) : RMK_OK;
}
