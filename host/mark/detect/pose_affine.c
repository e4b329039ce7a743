#include "mark/detect/pose_affine.h"

#include "mark/detect/maps.h"
#include <stdlib.h>

#define STEP (PI / COARSE_MAP)     // of the coarse map: in radians, and in the logarithm of the scale
#define MAX_TEMPLATES 1024         // room for template_count(WIDEST_STRETCH)
#define DISTINCT_STEPS 2.5         // by which two poses must differ
#define MAX_TRIALS (4 * 4 * 4 * 4) // around one pose: up to four values for each entry of its matrix

// Think of each stretch as a point in a disc. Its distance from the centre is half the logarithm of the
// ratio, and its angle is twice that of the direction. The templates lie on a sunflower's spiral, which gives
// each an area of STEP^2 and puts the mildest first.
static size_t template_count(double stretch) { return (size_t)(PI * pow(log(stretch) / 2 / STEP, 2)) + 1; }

static matrix template_matrix(size_t size, size_t index) {
  (void)size;
  double amount = STEP * sqrt((double)index / PI);
  double direction = (double)index * PI * (3 - sqrt(5)) / 2; // half of the golden angle for each
  matrix along_x = matrix_product(matrix_scaling(exp(amount), exp(-amount)), matrix_rotation(-direction));
  return matrix_product(matrix_rotation(direction), along_x);
}

// Whether the change from one to the other is nearly none, or nearly a half turn, which no magnitude shows.
static bool are_alike(matrix a, matrix b) {
  matrix change = matrix_product(matrix_inverse(a), b);
  float sign = change.xx + change.yy < 0 ? -1 : 1;
  return hypotf(hypotf(change.xx - sign, change.yy - sign), hypotf(change.xy, change.yx)) <
         DISTINCT_STEPS * sqrt(2) * STEP;
}

static size_t best_peak(const template_peak *peaks, size_t count) {
  size_t best = 0;
  for (size_t i = 1; i < count; i++)
    if (peaks[i].score > peaks[best].score)
      best = i;
  return best;
}

static scored_pose pose_of_peak(template_peak found, size_t template_index) {
  double scale = exp(-found.shrink * STEP);
  matrix similarity = matrix_product(matrix_scaling(scale, scale), matrix_rotation(found.turn * STEP));
  return (scored_pose){matrix_product(similarity, template_matrix(COARSE_MAP, template_index)), found.score};
}

static bool is_distinct(matrix pose, const scored_pose *others, size_t count) {
  for (size_t i = 0; i < count; i++)
    if (are_alike(others[i].pose, pose))
      return false;
  return true;
}

// Gives the `count` best poses on the coarse map. They are distinct, unless too few templates are left for
// that.
static rmk_status scan(rmk_marker *marker, scale_range scales, double stretch, scored_pose *poses,
                       size_t count) {
  template_peak peaks[MAX_TEMPLATES];
  buffer *templates = &marker->coarse_map_templates;
  size_t tried = template_count(stretch);
  if (!templates->memory)
    RMK_TRY(pilots_upload_templates(marker, COARSE_MAP, template_matrix, template_count(WIDEST_STRETCH),
                                    templates));
  RMK_TRY(maps_coarsen(marker));
  RMK_TRY(pilots_match(marker, COARSE_MAP, templates, tried, scales, peaks));
  for (size_t kept = 0, left = tried; kept < count; left--) {
    size_t best = best_peak(peaks, tried);
    scored_pose next = pose_of_peak(peaks[best], best);
    peaks[best].score = -INFINITY;
    bool needs_all_the_rest = left <= count - kept;
    if (needs_all_the_rest || is_distinct(next.pose, poses, kept))
      poses[kept++] = next;
  }
  return RMK_OK;
}

// Tries `side` values, `step` apart, for each entry of a small change to each pose.
static rmk_status refine(rmk_marker *marker, size_t side, double step, scored_pose *poses, size_t count) {
  size_t each = side * side * side * side;
  matrix changes[MAX_TRIALS], *trials;
  for (size_t i = 0; i < each; i++) {
    float by[4];
    for (size_t k = 0, rest = i; k < 4; k++, rest /= side)
      by[k] = (float)(((double)(rest % side) - (double)(side - 1) / 2) * step);
    changes[i] = (matrix){1 + by[0], by[1], by[2], 1 + by[3]};
  }
  RMK_TRY(ALLOCATE(trials, count * each));
  for (size_t i = 0; i < count * each; i++)
    trials[i] = matrix_product(poses[i / each].pose, changes[i % each]);
  rmk_status status = pilots_choose(marker, trials, each, poses, count);
  free(trials);
  poses_sort(poses, count);
  return status;
}

rmk_status pose_find_affine(rmk_marker *marker, scale_range scales, double stretch, scored_pose *poses,
                            size_t count) {
  RMK_TRY(scan(marker, scales, stretch, poses, count));
  // Each round takes finer steps. A patch's map is too small to gain from a third.
  if (marker->maps.size == PATCH_MAP) {
    RMK_TRY(refine(marker, 3, 0.5 * STEP, poses, count));
    return refine(marker, 3, 0.2 * STEP, poses, count);
  }
  RMK_TRY(refine(marker, 4, 0.4 * STEP, poses, count));
  RMK_TRY(refine(marker, 3, 0.2 * STEP, poses, divide_up(count, 2)));
  return refine(marker, 3, 0.08 * STEP, poses, divide_up(count, 4));
}
