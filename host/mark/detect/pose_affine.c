#include "mark/detect/pose_affine.h"

#include "mark/detect/maps.h"
#include <stdlib.h>

#define STEP (PI / COARSE_MAP)
#define MAX_TEMPLATES 1024
#define DISTINCT_STEPS 2.5 // by which two poses must differ
#define MAX_TRIALS (4 * 4 * 4 * 4)

// A stretch is a point of the plane: its distance from the origin is half the logarithm of the ratio, and its
// angle twice that of the direction. A spiral like a sunflower's spreads the templates evenly, one to a
// square STEP, with the mildest first.
static size_t template_count(double stretch) { return (size_t)(PI * pow(log(stretch) / 2 / STEP, 2)) + 1; }

static matrix template_matrix(size_t size, size_t index) {
  (void)size;
  double amount = STEP * sqrt((double)index / PI), direction = (double)index * PI * (3 - sqrt(5)) / 2;
  matrix along_x = matrix_product(matrix_scaling(exp(amount), exp(-amount)), matrix_rotation(-direction));
  return matrix_product(matrix_rotation(direction), along_x);
}

// Up to a half turn, which no magnitude shows.
static bool are_alike(matrix a, matrix b) {
  matrix change = matrix_product(matrix_inverse(a), b);
  float sign = change.xx + change.yy < 0 ? -1 : 1;
  return hypotf(hypotf(change.xx - sign, change.yy - sign), hypotf(change.xy, change.yx)) <
         DISTINCT_STEPS * sqrt(2) * STEP;
}

static rmk_status scan(rmk_marker *marker, scale_range scales, double stretch, scored_pose *poses,
                       size_t count) {
  template_peak peaks[MAX_TEMPLATES];
  size_t templates = template_count(stretch);
  if (!marker->stretch_templates.memory)
    RMK_TRY(pilots_upload_templates(marker, COARSE_MAP, 1, template_matrix, template_count(WIDEST_STRETCH),
                                    &marker->stretch_templates));
  RMK_TRY(maps_coarsen(marker));
  RMK_TRY(pilots_match(marker, true, &marker->stretch_templates, templates, scales, peaks));
  for (size_t kept = 0, left = templates; kept < count; left--) {
    size_t best = 0, other = 0;
    for (size_t i = 1; i < templates; i++)
      best = peaks[i].score > peaks[best].score ? i : best;
    double scale = exp(-peaks[best].shrink * STEP);
    matrix turn = matrix_product(matrix_scaling(scale, scale), matrix_rotation(peaks[best].turn * STEP));
    poses[kept] = (scored_pose){matrix_product(turn, template_matrix(COARSE_MAP, best)), peaks[best].score};
    peaks[best].score = -INFINITY;
    while (other < kept && !are_alike(poses[other].pose, poses[kept].pose))
      other++;
    kept += other == kept || left <= count - kept;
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
  if (marker->maps.size == PATCH_MAP) {
    RMK_TRY(refine(marker, 3, 0.5 * STEP, poses, count));
    return refine(marker, 3, 0.2 * STEP, poses, count);
  }
  RMK_TRY(refine(marker, 4, 0.4 * STEP, poses, count));
  RMK_TRY(refine(marker, 3, 0.2 * STEP, poses, divide_up(count, 2)));
  return refine(marker, 3, 0.08 * STEP, poses, divide_up(count, 4));
}
