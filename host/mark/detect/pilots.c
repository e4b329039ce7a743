#include "mark/detect/pilots.h"

#include "mark/detect/maps.h"
#include <sodium.h>
#include <stdlib.h>

// From the tile's bins to the plane's frequencies.
static matrix frequency_matrix(matrix pose) {
  matrix back = matrix_inverse(pose);
  return (matrix){back.xx / TILE, back.yx / TILE, back.xy / TILE, back.yy / TILE};
}

// The byte of the log-polar map of `size` that holds a frequency.
static cl_int offset_in_map(size_t size, size_t radii, float u, float v) {
  float steps = (float)((double)size / PI); // in a radian, and in a factor of e
  size_t spare_rows = size == COARSE_MAP ? 1 : 0;
  size_t row = spare_rows + (size_t)lroundf(atan2f(v, u) * steps) % size;
  long column = lroundf(logf((u * u + v * v) / (POLAR_LOWEST * POLAR_LOWEST)) / 2 * steps);
  return (cl_int)(row * radii) + (cl_int)column;
}

rmk_status pilots_upload_templates(rmk_marker *marker, size_t size,
                                   matrix (*pose_of)(size_t size, size_t index), size_t count,
                                   buffer *templates) {
  cl_int *offsets;
  RMK_TRY(ALLOCATE(offsets, count * PILOTS));
  size_t radii = maps_radii(size);
  for (size_t index = 0; index < count; index++) {
    matrix m = frequency_matrix(pose_of(size, index));
    for (size_t i = 0; i < PILOTS; i++) {
      const carrier *pilot = &marker->format.layout.pilots[i];
      float u = m.xx * (float)pilot->u + m.xy * (float)pilot->v;
      float v = m.yx * (float)pilot->u + m.yy * (float)pilot->v;
      offsets[index * PILOTS + i] = offset_in_map(size, radii, u, v);
    }
  }
  rmk_status status = buffer_replace(marker->engine, templates, offsets, count * PILOTS * sizeof *offsets);
  if (status != RMK_OK)
    buffer_release(templates);
  sodium_memzero(offsets, count * PILOTS * sizeof *offsets);
  free(offsets);
  return status;
}

rmk_status pilots_match(rmk_marker *marker, size_t size, const buffer *templates, size_t count,
                        scale_range scales, template_peak *peaks) {
  rmk_engine *engine = marker->engine;
  program kernels = plane_program(engine, "mark/detect/search.cl");
  bool is_coarse = size == COARSE_MAP;
  unsigned log_turns = is_coarse ? log2_down(COARSE_MAP) : 0;
  cl_mem map = is_coarse ? marker->maps.coarse.memory : marker->maps.polar.memory;
  cl_int2 shifts = {
      {(cl_int)(-log(scales.max) * (double)size / PI), (cl_int)(-log(scales.min) * (double)size / PI) + 1}};
  peak found[2 * LARGE_MAP];
  RMK_TRY(buffer_reserve(engine, &marker->results, count * sizeof *found));
  RMK_TRY(LAUNCH(engine, &kernels, "match_pilots", grid_of_groups(count, 1, 1), ARG(map),
                 ARG_INT(maps_radii(size)), ARG(templates->memory), ARG(shifts), ARG_INT(log_turns),
                 ARG(marker->results.memory)));
  RMK_TRY(buffer_download(engine, &marker->results, 0, found, count * sizeof *found));
  for (size_t i = 0; i < count; i++) {
    // match_pilots packs both into `at`.
    int turn = found[i].at / (2 * MAX_SHIFTS), shrink = found[i].at % (2 * MAX_SHIFTS) - MAX_SHIFTS;
    peaks[i] = (template_peak){found[i].score, turn, MIN(MAX(shrink, shifts.s[0]), shifts.s[1])};
  }
  return RMK_OK;
}

static rmk_status score_trials(rmk_marker *marker, const matrix *trials, size_t count, matrix *frequencies,
                               float *scores) {
  rmk_engine *engine = marker->engine;
  program kernels = plane_program(engine, "mark/detect/search.cl");
  for (size_t i = 0; i < count; i++)
    frequencies[i] = frequency_matrix(trials[i]);
  RMK_TRY(buffer_replace(engine, &marker->scratch, frequencies, count * sizeof *frequencies));
  RMK_TRY(buffer_reserve(engine, &marker->results, count * sizeof *scores));
  RMK_TRY(LAUNCH(engine, &kernels, "score_poses", grid_of(engine, count, 1, 1),
                 ARG(marker->maps.power.memory), ARG_INT(marker->maps.size), ARG(marker->pilot_bins.memory),
                 ARG(marker->scratch.memory), ARG_INT(count), ARG(marker->results.memory)));
  return buffer_download(engine, &marker->results, 0, scores, count * sizeof *scores);
}

rmk_status pilots_choose(rmk_marker *marker, const matrix *trials, size_t each, scored_pose *candidates,
                         size_t count) {
  matrix *frequencies = allocate(count * each, sizeof *frequencies);
  float *scores = allocate(count * each, sizeof *scores);
  rmk_status status = frequencies && scores ? score_trials(marker, trials, count * each, frequencies, scores)
                                            : RMK_ERROR_MEMORY;
  for (size_t i = 0; status == RMK_OK && i < count; i++) {
    size_t best = i * each;
    for (size_t trial = best + 1; trial < (i + 1) * each; trial++)
      if (scores[trial] > scores[best])
        best = trial;
    candidates[i] = (scored_pose){trials[best], scores[best]};
  }
  free(frequencies);
  free(scores);
  return status;
}

static int compare_poses(const void *left, const void *right) {
  float a = ((const scored_pose *)left)->score, b = ((const scored_pose *)right)->score;
  return (a < b) - (a > b);
}

void poses_sort(scored_pose *poses, size_t count) { qsort(poses, count, sizeof *poses, compare_poses); }
