// Both pictures are reduced to their detail, at an even contrast, so that no change of tone matters. Each
// square of them then tells how far it should move along its slopes, and the less it differs the more it is
// trusted.
#include "mark/trace/alignment.h"

#include <stdlib.h>

// The radius of what the pictures share, in samples of a level: at the level where a refinement starts, and
// where the likeness is measured.
#define FIRST_RADIUS 11
#define JUDGED_RADIUS 40
#define MIN_SHORTER_SIDE 10   // samples, that a panorama keeps at any level
#define MIN_RADIUS 8          // in pixels of either picture
#define MAX_MAGNIFICATION 2.9 // of the leak, at the finest level

#define SQUARES_IN_RADIUS 16
#define MIN_SQUARE 3      // samples on a side
#define MIN_VARIANCE 0.03 // that the detail of two copies is taken to differ by
#define SAMPLES_ALIKE 8   // that vary together, and so count as one

// Second differences of the bend's knots, in their cells: what a bend of 1% has, and the least that is
// expected.
#define BENT_ROUGHNESS 0.1
#define MIN_ROUGHNESS 0.02
#define ROUGHNESS_MARGIN 1.5 // a fit is smoother than the truth

// Steps of each kind at the first level, at the second, and at each after those.
static const struct { int moves, bends; } schedule[] = {{4, 2}, {1, 3}, {0, 2}};

void aligner_release(aligner *work) {
  registered_leak_release(&work->warped);
  planes_release(&work->ours, 1);
  planes_release(&work->theirs, 1);
  planes_release(&work->scratch, 1);
  readback_release(&work->squares);
  free(work->wanted);
}

// The squares of one level.
typedef struct {
  const alignment_sums *sums;
  size_t side, columns, rows;
  double cell;
} measurement;

static rmk_status measure(aligner *work, const alignment *now, unsigned level, measurement *result) {
  rmk_engine *engine = work->tools->engine;
  program kernels = plane_program(engine, "mark/trace/alignment.cl");
  if (!work->ours.data.memory || work->our_level != level)
    RMK_TRY(filter_even_detail(work->tools, &work->original->levels[level], &work->scratch, &work->ours));
  work->our_level = level;
  RMK_TRY(registration_warp(work->tools, &now->map, now->seen.zoom, work->leak, work->original, level,
                            &work->warped));
  RMK_TRY(filter_even_detail(work->tools, &work->warped.luma, &work->scratch, &work->theirs));
  size_t side = (size_t)fmax(now->seen.around.radius / level_cell(level) / SQUARES_IN_RADIUS, MIN_SQUARE);
  size_t columns = divide_up(plane_width(&work->ours), side),
         rows = divide_up(plane_height(&work->ours), side);
  RMK_TRY(readback_resize(engine, &work->squares, columns * rows * sizeof(alignment_sums)));
  RMK_TRY(LAUNCH(engine, &kernels, "sum_alignment", grid_of(engine, columns, rows, 1),
                 ARG(work->ours.data.memory), ARG(work->theirs.data.memory), ARG_PLANE(&work->warped.known),
                 ARG_INT(side), ARG_INT(columns), ARG(work->squares.device.memory)));
  RMK_TRY(readback_fetch(engine, &work->squares));
  *result = (measurement){work->squares.host, side, columns, rows, level_cell(level)};
  return engine_finish(engine);
}

static double likeness_of(const measurement *squares) {
  double ours = 0, theirs = 0, both = 0;
  for (size_t i = 0; i < squares->columns * squares->rows; i++) {
    ours += squares->sums[i].ours;
    theirs += squares->sums[i].theirs;
    both += squares->sums[i].both;
  }
  return ours * theirs > 0 ? both / sqrt(ours * theirs) : 0;
}

// A square's two normal equations are those of two movements, by Cholesky's factor.
static void add_movements(const alignment_sums *sums, point at, double cell, movement wanted[2]) {
  double variance = fmax((double)sums->ours + sums->theirs - 2 * sums->both, 0) / sums->count;
  double trust = 1 / sqrt(SAMPLES_ALIKE * (variance + MIN_VARIANCE));
  double least = 1e-4 * sums->count; // so that a flat square divides nothing by zero
  double xx = sqrt(sums->xx + least), xy = sums->xy / xx, yy = sqrt(fmax(sums->yy - xy * xy, 0) + least);
  double across = sums->xt / xx, down = (sums->yt - xy * across) / yy;
  wanted[0] = (movement){at, {trust * xx / cell, trust * xy / cell}, trust * across};
  wanted[1] = (movement){at, {0, trust * yy / cell}, trust * down};
}

// Leaves them in work->wanted.
static rmk_status find_movements(aligner *work, const alignment *now, unsigned level, size_t *count) {
  measurement squares;
  RMK_TRY(measure(work, now, level, &squares));
  RMK_TRY(RESERVE(work->wanted, work->wanted_capacity, 2 * squares.columns * squares.rows));
  double side = (double)squares.side * squares.cell;
  *count = 0;
  for (size_t y = 0; y < squares.rows; y++)
    for (size_t x = 0; x < squares.columns; x++) {
      const alignment_sums *sums = &squares.sums[y * squares.columns + x];
      if (sums->count > 0) {
        add_movements(sums, (point){((double)x + 0.5) * side, ((double)y + 0.5) * side}, squares.cell,
                      work->wanted + *count);
        *count += 2;
      }
    }
  return RMK_OK;
}

// Brings the rest up to date with the map, and says whether enough overlaps.
static bool survey_overlap(const aligner *work, alignment *now) {
  now->seen = registration_overlap(&now->map, work->original, work->leak);
  if (now->seen.share == 0)
    return false;
  unsigned sharp = pyramid_level_for(work->original, 2 / (MAX_MAGNIFICATION * now->seen.zoom));
  now->level = MAX(sharp, work->finest_level);
  return now->seen.around.radius * fmin(now->seen.zoom, 1) >= MIN_RADIUS;
}

static unsigned level_with_radius(const aligner *work, const alignment *now, double radius) {
  double shorter_side = (double)MIN(work->original->height, work->original->width);
  unsigned level = pyramid_level_for(work->original,
                                     fmin(now->seen.around.radius / radius, shorter_side / MIN_SHORTER_SIDE));
  return MAX(level, now->level);
}

static rmk_status judge(aligner *work, const alignment *now, unsigned level, double *likeness) {
  measurement squares;
  RMK_TRY(measure(work, now, level, &squares));
  *likeness = likeness_of(&squares);
  return RMK_OK;
}

static rmk_status judge_pose(aligner *work, homography pose, double radius, alignment *result) {
  *result = (alignment){.map = registration_of(work->original, pose)};
  if (!survey_overlap(work, result))
    return RMK_OK;
  return judge(work, result, level_with_radius(work, result, radius), &result->likeness);
}

rmk_status alignment_glance(aligner *work, homography pose, double *likeness) {
  alignment glanced;
  RMK_TRY(judge_pose(work, pose, FIRST_RADIUS, &glanced));
  *likeness = glanced.likeness;
  return RMK_OK;
}

rmk_status alignment_keep(aligner *work, homography pose, alignment *result) {
  return judge_pose(work, pose, JUDGED_RADIUS, result);
}

// `stage` counts the levels before this one. A bend that has stayed smooth so far is expected to stay so,
// which keeps noise from bending the parts that have no detail.
static rmk_status refine_level(aligner *work, unsigned level, size_t stage, alignment *now) {
  size_t row = MIN(stage, COUNT_OF(schedule) - 1), count;
  registration *map = &now->map;
  for (int i = 0; i < schedule[row].moves; i++) {
    RMK_TRY(find_movements(work, now, level, &count));
    RMK_TRY(registration_move(map, work->wanted, count, now->seen.around));
  }
  for (int i = 0; i < schedule[row].bends; i++) {
    double seen = ROUGHNESS_MARGIN * registration_roughness(map, now->seen.around) / map->cell;
    double roughness = stage ? fmin(seen + MIN_ROUGHNESS, 2 * BENT_ROUGHNESS) : BENT_ROUGHNESS;
    RMK_TRY(find_movements(work, now, level, &count));
    RMK_TRY(registration_bend(map, work->wanted, count, roughness * map->cell));
  }
  return RMK_OK;
}

rmk_status alignment_refine(aligner *work, homography pose, alignment *result) {
  *result = (alignment){.map = registration_of(work->original, pose)};
  if (!survey_overlap(work, result))
    return RMK_OK;
  unsigned first = level_with_radius(work, result, FIRST_RADIUS),
           judged = level_with_radius(work, result, JUDGED_RADIUS);
  for (unsigned stage = 0, stages = first - result->level + 1; stage < stages; stage++) {
    unsigned level = first - stage;
    RMK_TRY(refine_level(work, level, stage, result));
    if (!survey_overlap(work, result)) {
      result->likeness = 0;
      break;
    }
    if (level == judged)
      RMK_TRY(judge(work, result, level, &result->likeness));
    if (level == judged && result->likeness < MIN_LIKENESS)
      break;
  }
  return RMK_OK;
}
