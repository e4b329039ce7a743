#include "mark/trace/registration.h"

#define SPLINE_SPAN 4     // knots each way that bear on a point
#define OVERLAP_PROBES 64 // each way
#define NODE_SPACING 8    // samples; between them a map is as good as linear
#define MIN_STEP 0.9      // the least of a leak's samples that are wanted for each of a warp's
#define SOFTENING 0.4     // of the samples between two that a warp takes, as a blur against aliasing
#define MAX_SOFTENING 3.0 // samples
#define INSET 1.5         // samples along a leak's edges that have too few neighbours
#define MAX_SHIFT 0.1     // of the longer side, that a knot is expected to move in one correction

registration registration_of(const pyramid *original, homography pose) {
  size_t longer = MAX(original->width, original->height);
  return (registration){.pose = pose,
                        .cell = (double)longer / BEND_CELLS,
                        .columns = divide_up(original->width * BEND_CELLS, longer) + SPLINE_SPAN - 1,
                        .rows = divide_up(original->height * BEND_CELLS, longer) + SPLINE_SPAN - 1};
}

// How far the next knot to the right is in the list, and the next one down.
static size_t step_across(const registration *map) { return map->rows < map->columns ? map->rows : 1; }
static size_t step_down(const registration *map) { return map->rows < map->columns ? 1 : map->columns; }

// The knots along one side that bear on a coordinate.
typedef struct {
  size_t first;
  double weights[SPLINE_SPAN];
} knot_span;

static knot_span span_of(double in_cells, size_t knots) {
  size_t first = in_cells > 0 ? MIN((size_t)in_cells, knots - SPLINE_SPAN) : 0;
  double t = in_cells - (double)first, s = 1 - t;
  return (knot_span){first,
                     {s * s * s / 6, (3 * t * t * t - 6 * t * t + 4) / 6, (3 * s * s * s - 6 * s * s + 4) / 6,
                      t * t * t / 6}};
}

// Those that bear on a point, in rising order.
typedef struct {
  size_t knots[SPLINE_SPAN * SPLINE_SPAN];
  double weights[SPLINE_SPAN * SPLINE_SPAN];
} knot_patch;

static knot_patch patch_of(const registration *map, point at) {
  knot_span across = span_of(at.x / map->cell, map->columns), down = span_of(at.y / map->cell, map->rows);
  bool runs_down_first = step_down(map) == 1;
  knot_patch patch;
  for (size_t i = 0; i < COUNT_OF(patch.knots); i++) {
    size_t x = runs_down_first ? i / SPLINE_SPAN : i % SPLINE_SPAN,
           y = runs_down_first ? i % SPLINE_SPAN : i / SPLINE_SPAN;
    patch.knots[i] = (across.first + x) * step_across(map) + (down.first + y) * step_down(map);
    patch.weights[i] = across.weights[x] * down.weights[y];
  }
  return patch;
}

point registration_apply(const registration *map, point at) {
  knot_patch patch = patch_of(map, at);
  for (size_t i = 0; i < COUNT_OF(patch.knots); i++) {
    at.x += patch.weights[i] * map->knots[patch.knots[i]].x;
    at.y += patch.weights[i] * map->knots[patch.knots[i]].y;
  }
  return homography_apply(&map->pose, at);
}

rmk_status registration_move(registration *map, const movement *wanted, size_t count, extent around) {
  homography change;
  RMK_TRY(correction_fit(wanted, count, around, &change));
  map->pose = homography_product(map->pose, change);
  return RMK_OK;
}

// A second difference of knots, which are in rising order.
typedef struct {
  size_t count, knots[4];
  double factors[4];
} knot_difference;

// Those that start at a knot: across, down and both ways. One that would pass the edge has no knots.
#define DIFFERENCES 3
static knot_difference difference_of(const registration *map, size_t x, size_t y, size_t kind) {
  size_t across = step_across(map), down = step_down(map), at = x * across + y * down;
  const knot_difference all[DIFFERENCES] = {
      {x + 2 < map->columns ? 3 : 0, {at, at + across, at + 2 * across}, {1, -2, 1}},
      {y + 2 < map->rows ? 3 : 0, {at, at + down, at + 2 * down}, {1, -2, 1}},
      {x + 1 < map->columns && y + 1 < map->rows ? 4 : 0,
       {at, at + MIN(across, down), at + MAX(across, down), at + across + down},
       {M_SQRT2, -M_SQRT2, -M_SQRT2, M_SQRT2}}};
  return all[kind];
}

static point value_of(const registration *map, const knot_difference *difference) {
  point sum = {0, 0};
  for (size_t i = 0; i < difference->count; i++) {
    sum.x += difference->factors[i] * map->knots[difference->knots[i]].x;
    sum.y += difference->factors[i] * map->knots[difference->knots[i]].y;
  }
  return sum;
}

// The unknowns are the changes of each knot's x and y.
static void expect_smoothness(const registration *map, double roughness, least_squares *problem) {
  for (size_t i = 0; i < map->columns * map->rows * DIFFERENCES; i++) {
    size_t knot = i / DIFFERENCES;
    knot_difference difference =
        difference_of(map, knot % map->columns, knot / map->columns, i % DIFFERENCES);
    point now = value_of(map, &difference);
    for (size_t axis = 0; axis < 2; axis++) {
      observation seen = {.value = axis ? -now.y : -now.x};
      for (size_t k = 0; k < difference.count; k++)
        observation_add(&seen, 2 * difference.knots[k] + axis, difference.factors[k]);
      least_squares_observe(problem, &seen, 1 / (roughness * roughness));
    }
  }
  for (size_t i = 0; i < problem->count; i++)
    least_squares_restrain(problem, i, pow(MAX_SHIFT * BEND_CELLS * map->cell, -2));
}

static void observe_movement(const registration *map, const movement *wanted, least_squares *problem) {
  knot_patch patch = patch_of(map, wanted->at);
  observation seen = {.value = wanted->amount};
  for (size_t i = 0; i < COUNT_OF(patch.knots); i++) {
    observation_add(&seen, 2 * patch.knots[i], patch.weights[i] * wanted->direction.x);
    observation_add(&seen, 2 * patch.knots[i] + 1, patch.weights[i] * wanted->direction.y);
  }
  least_squares_observe(problem, &seen, 1);
}

rmk_status registration_bend(registration *map, const movement *wanted, size_t count, double roughness) {
  size_t knots = map->columns * map->rows,
         band = (SPLINE_SPAN - 1) * MIN(map->columns, map->rows) + SPLINE_SPAN;
  least_squares problem;
  rmk_status status = least_squares_begin(2 * knots, 2 * band, &problem);
  if (status == RMK_OK) {
    for (size_t i = 0; i < count; i++)
      observe_movement(map, &wanted[i], &problem);
    expect_smoothness(map, roughness, &problem);
    least_squares_solve(&problem);
    for (size_t i = 0; i < knots; i++) {
      map->knots[i].x += problem.values[2 * i];
      map->knots[i].y += problem.values[2 * i + 1];
    }
  }
  least_squares_end(&problem);
  return status;
}

double registration_roughness(const registration *map, extent around) {
  double squares = 0, count = 0;
  for (size_t y = 0; y < map->rows; y++)
    for (size_t x = 0; x < map->columns; x++) {
      double away = hypot((double)x * map->cell - around.centre.x, (double)y * map->cell - around.centre.y);
      for (size_t kind = 0; kind < DIFFERENCES && away < 2 * around.radius; kind++) {
        knot_difference difference = difference_of(map, x, y, kind);
        point value = value_of(map, &difference);
        squares += value.x * value.x + value.y * value.y;
        count += difference.count ? 2 : 0;
      }
    }
  return sqrt(squares / fmax(count, 1));
}

overlap registration_overlap(const registration *map, const pyramid *original, const pyramid *leak) {
  point sum = {0, 0};
  double squares = 0, count = 0;
  for (int y = 0; y < OVERLAP_PROBES; y++)
    for (int x = 0; x < OVERLAP_PROBES; x++) {
      point at = {(x + 0.5) * (double)original->width / OVERLAP_PROBES,
                  (y + 0.5) * (double)original->height / OVERLAP_PROBES};
      point to = registration_apply(map, at);
      if (!(to.x >= 0 && to.y >= 0 && to.x <= (double)leak->width && to.y <= (double)leak->height))
        continue;
      sum = (point){sum.x + at.x, sum.y + at.y};
      squares += at.x * at.x + at.y * at.y;
      count++;
    }
  if (count < 2)
    return (overlap){.share = 0};
  point centre = {sum.x / count, sum.y / count};
  homography slope = homography_jacobian(&map->pose, centre);
  double zoom = sqrt(fabs(slope.m[0][0] * slope.m[1][1] - slope.m[0][1] * slope.m[1][0]));
  double radius = sqrt(squares / count - centre.x * centre.x - centre.y * centre.y);
  return (overlap){{centre, radius}, isnormal(zoom) ? count / (OVERLAP_PROBES * OVERLAP_PROBES) : 0, zoom};
}

// From the samples of one of the original's levels to those of one of the leak's.
typedef struct {
  const registration *map;
  double our_cell, their_cell;
} level_map;

static point apply_between_levels(const void *context, point at) {
  const level_map *levels = context;
  point to = registration_apply(levels->map, (point){at.x * levels->our_cell, at.y * levels->our_cell});
  return (point){to.x / levels->their_cell, to.y / levels->their_cell};
}

rmk_status registration_warp(filters *tools, const registration *map, double zoom, const pyramid *leak,
                             const pyramid *original, unsigned level, registered_leak *result) {
  const plane *frame = &original->levels[level];
  unsigned their_level = pyramid_level_for(leak, zoom * level_cell(level) / MIN_STEP);
  const plane *source = &leak->levels[their_level];
  level_map levels = {map, level_cell(level), level_cell(their_level)};
  double step = zoom * levels.our_cell / levels.their_cell;
  if (step > 1 / MIN_STEP) {
    RMK_TRY(filter_blur(tools, source, fmin(SOFTENING * sqrt(step * step - 1), MAX_SOFTENING),
                        &result->softened));
    source = &result->softened;
  }
  size_t in_cell = (size_t)(map->cell / levels.our_cell),
         spacing = MIN(in_cell / SPLINE_SPAN + 1, NODE_SPACING);
  RMK_TRY(filter_set_map(tools, (plane_map){apply_between_levels, &levels, spacing}, plane_width(frame),
                         plane_height(frame)));
  RMK_TRY(filter_remap(tools, source, &result->luma));
  return filter_mark_inside(tools, source, INSET * fmax(step, 1), &result->known);
}

void registered_leak_release(registered_leak *old) {
  planes_release(&old->luma, 1);
  planes_release(&old->known, 1);
  planes_release(&old->softened, 1);
}
