#include "mark/tile_search.h"

#include "mark/maps.h"
#include "mark/matrix.h"
#include <stdlib.h>

#define WIDEST_ASPECT 1.35   // sought only in images that are upright or turned by quarters
#define CANDIDATES 24        // peaks of the coarse search that are refined
#define NEIGHBOURHOOD 3      // steps within which two peaks are one
#define REFINE_SIDE 7        // trial poses each way around a candidate
#define SQUARE_ON_BONUS 1.0F // most edits do not turn a picture
#define REFINE_STEP 0.3
#define TRIALS (REFINE_SIDE * REFINE_SIDE)

// A pose in the map's steps of pi / size. The tile is turned by `angle`, then stretched across by the root of
// exp(aspect) and squeezed down by as much, then shrunk by exp(shrink).
typedef struct {
  double angle, aspect, shrink;
  float score;
} candidate;

// Templates are every angle at aspect 0, then every even aspect at no turn and at a quarter turn.
static size_t aspect_count(size_t size) {
  return 2 * (size_t)(log(WIDEST_ASPECT) * (double)size / PI / 2) + 1;
}
static size_t template_count(size_t size) { return size + 2 * aspect_count(size); }

static candidate template_pose(size_t size, size_t index) {
  if (index < size)
    return (candidate){.angle = (double)index};
  size_t aspects = aspect_count(size), quarter_turns = (index - size) / aspects;
  return (candidate){.angle = (double)(quarter_turns * size) / 2,
                     .aspect = (double)(2 * ((index - size) % aspects) + 1) - (double)aspects};
}

// With `sign` 1, from the tile's samples to the plane's; with -1, from the tile's frequencies to the plane's.
static matrix matrix_of(const candidate *pose, size_t size, double sign) {
  double step = PI / (double)size, scale = -sign * pose->shrink * step,
         stretch = sign * pose->aspect * step / 2;
  return matrix_product(matrix_scaling(exp(scale + stretch), exp(scale - stretch)),
                        matrix_rotation(pose->angle * step));
}

static rmk_status upload_templates(rmk_marker *marker, size_t size, buffer *target) {
  cl_int *offsets;
  RMK_TRY(ALLOCATE(offsets, template_count(size) * PILOTS));
  for (size_t index = 0; index < template_count(size); index++) {
    candidate pose = template_pose(size, index);
    matrix m = matrix_of(&pose, size, -1);
    for (size_t i = 0; i < PILOTS; i++) {
      const carrier *pilot = &marker->format.layout.pilots[i];
      float u = m.xx * (float)pilot->u + m.xy * (float)pilot->v,
            v = m.yx * (float)pilot->u + m.yy * (float)pilot->v;
      size_t row = (size_t)lround(atan2f(v, u) * (double)size / PI) % size;
      offsets[index * PILOTS + i] =
          (cl_int)(row * maps_radii(size)) + (cl_int)lround(maps_column(size, hypotf(u, v) / TILE));
    }
  }
  rmk_status status =
      buffer_replace(marker->engine, target, offsets, template_count(size) * PILOTS * sizeof *offsets);
  if (status != RMK_OK)
    buffer_release(target);
  free(offsets);
  return status;
}

static rmk_status match_templates(rmk_marker *marker, double least, double most, peak *peaks) {
  rmk_engine *engine = marker->engine;
  program kernels = plane_program(engine, "mark/search.cl");
  size_t size = marker->maps.size, count = template_count(size);
  buffer *templates = &marker->templates[size == LARGE_MAP];
  cl_int2 shifts = {{(cl_int)(-log(most) * (double)size / PI), (cl_int)(-log(least) * (double)size / PI)}};
  if (!templates->memory)
    RMK_TRY(upload_templates(marker, size, templates));
  RMK_TRY(buffer_reserve(engine, &marker->results, count * sizeof *peaks));
  RMK_TRY(LAUNCH(engine, &kernels, "match_pilots", grid_of_groups(count, 1, 1),
                 ARG(marker->maps.polar.memory), ARG(templates->memory), ARG(shifts),
                 ARG(marker->results.memory)));
  return buffer_download(engine, &marker->results, 0, peaks, count * sizeof *peaks);
}

static bool are_neighbours(const candidate *a, const candidate *b, size_t size) {
  return fabs(remainder(a->angle - b->angle, (double)size)) <= NEIGHBOURHOOD &&
         fabs(a->aspect - b->aspect) <= 2 * NEIGHBOURHOOD && fabs(a->shrink - b->shrink) <= NEIGHBOURHOOD;
}

static int compare_candidates(const void *left, const void *right) {
  float a = ((const candidate *)left)->score, b = ((const candidate *)right)->score;
  return (a < b) - (a > b);
}

// Leaves the best distinct candidates at the front of `all`.
static void keep_distinct(candidate *all, size_t count, size_t size) {
  qsort(all, count, sizeof *all, compare_candidates);
  for (size_t distinct = 1, i = 1; distinct < CANDIDATES && i < count; i++) {
    size_t other = 0;
    while (other < distinct && !are_neighbours(&all[i], &all[other], size))
      other++;
    if (other == distinct)
      all[distinct++] = all[i];
  }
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

static rmk_status refine(rmk_marker *marker, candidate *candidates) {
  rmk_engine *engine = marker->engine;
  program kernels = plane_program(engine, "mark/search.cl");
  size_t size = marker->maps.size;
  matrix trials[CANDIDATES * TRIALS];
  float scores[COUNT_OF(trials)];
  for (size_t i = 0; i < COUNT_OF(trials); i++) {
    candidate pose = trial_near(candidates[i / TRIALS], size, i % TRIALS);
    trials[i] = matrix_product(matrix_of(&pose, size, -1), matrix_scaling(1.0 / TILE, 1.0 / TILE));
  }
  RMK_TRY(buffer_replace(engine, &marker->scratch, trials, sizeof trials));
  RMK_TRY(buffer_reserve(engine, &marker->results, sizeof scores));
  RMK_TRY(LAUNCH(engine, &kernels, "score_poses", grid_of(engine, COUNT_OF(trials), 1, 1),
                 ARG(marker->maps.power.memory), ARG_INT(size), ARG(marker->layout.memory),
                 ARG(marker->scratch.memory), ARG_INT(COUNT_OF(trials)), ARG(marker->results.memory)));
  RMK_TRY(buffer_download(engine, &marker->results, 0, scores, sizeof scores));
  for (size_t i = 0; i < CANDIDATES; i++) {
    size_t best = 0;
    for (size_t trial = 1; trial < TRIALS; trial++)
      best = scores[i * TRIALS + trial] > scores[i * TRIALS + best] ? trial : best;
    candidates[i] = trial_near(candidates[i], size, best);
    candidates[i].score =
        scores[i * TRIALS + best] + (is_square_on(&candidates[i], size) ? SQUARE_ON_BONUS : 0);
  }
  qsort(candidates, CANDIDATES, sizeof *candidates, compare_candidates);
  return RMK_OK;
}

rmk_status tile_find_poses(rmk_marker *marker, double least, double most, matrix *poses, size_t count) {
  size_t size = marker->maps.size;
  peak peaks[2 * LARGE_MAP];
  candidate candidates[2 * LARGE_MAP];
  RMK_TRY(match_templates(marker, least, most, peaks));
  for (size_t i = 0; i < template_count(size); i++) {
    candidates[i] = template_pose(size, i);
    candidates[i].shrink = peaks[i].at;
    candidates[i].score = peaks[i].score + (is_square_on(&candidates[i], size) ? SQUARE_ON_BONUS : 0);
  }
  keep_distinct(candidates, template_count(size), size);
  RMK_TRY(refine(marker, candidates));
  for (size_t i = 0; i < count; i++)
    poses[i] = matrix_of(&candidates[i], size, 1);
  return RMK_OK;
}
