// The find's map brings the picture into the marked image's frame, but for whole periods of the tile. Each
// such shift is tried, by correlating slopes of brightness, which edits of tone leave much alike.
#include "image/likeness.h"

#include "base/homography.h"
#include "image/upright.h"
#include <stdlib.h>
#include <string.h>

#define TAPS 3            // each way, for one point
#define MAX_POINTS 400000 // of a region, which may be far larger than the picture in it
#define MIN_OVERLAP 0.6   // of the region or the thumbnail, whichever is smaller
#define SOFTENING 2.0F    // levels; no slope counts for more, so that no edge or caption decides
// For a match. docs/robustness.md, "The ledger's verdicts", has the rates that these give.
#define MIN_CORRELATION 0.5
#define MIN_SIGNIFICANCE 6.5 // in standard deviations
// A region tells that it is another picture only with so many independent points, and slopes of so many
// levels.
#define TELLING_POINTS 150
#define TELLING_SLOPE 0.4

static float brightness_at(const picture *image, size_t x, size_t y) {
  float colour[3];
  upright_colour_at(image, x, y, colour);
  return 255 * (0.299F * colour[0] + 0.587F * colour[1] + 0.114F * colour[2]);
}

static rmk_status grid_allocate(slope_grid *grid, int width, int height) {
  size_t points = (size_t)width * (size_t)height;
  free(grid->slopes[0]);
  *grid = (slope_grid){.width = width, .height = height};
  RMK_TRY(ALLOCATE(grid->slopes[0], 2 * points));
  grid->slopes[1] = grid->slopes[0] + points;
  return RMK_OK;
}

static float softened(float slope) { return slope / (1 + fabsf(slope) / SOFTENING); }

// slopes[0] holds the brightness at first. Each slope is that of a square of four points.
static void differentiate(slope_grid *grid) {
  for (int y = 0, i = 0; y < grid->height; y++)
    for (int x = 0; x < grid->width; x++, i++) {
      const float *top = grid->slopes[0] + i, *bottom = top + grid->width;
      bool is_last = x + 1 == grid->width || y + 1 == grid->height;
      grid->slopes[1][i] = is_last ? NAN : softened((bottom[0] + bottom[1] - top[0] - top[1]) / 2);
      grid->slopes[0][i] = is_last ? NAN : softened((top[1] + bottom[1] - top[0] - bottom[0]) / 2);
    }
}

// The mean brightness at one point of the probe's grid, or NAN if that is not wholly in the find's region.
static float sample_region(const likeness_probe *probe, const homography *map, int column, int row) {
  const rmk_region *region = &probe->find->region;
  const rmk_image *plane = probe->image->planes;
  size_t reduction = probe->image->reduction;
  float sum = 0;
  for (int down = 0; down < TAPS; down++)
    for (int across = 0; across < TAPS; across++) {
      point at =
          homography_apply(map, (point){probe->origin[0] + (column + (across + 0.5) / TAPS) * probe->steps[0],
                                        probe->origin[1] + (row + (down + 0.5) / TAPS) * probe->steps[1]});
      if (!(at.x >= (double)region->x && at.y >= (double)region->y &&
            at.x < (double)(region->x + region->width) && at.y < (double)(region->y + region->height)))
        return NAN;
      sum += brightness_at(probe->image, MIN((size_t)at.x / reduction, plane->width - 1),
                           MIN((size_t)at.y / reduction, plane->height - 1));
    }
  return (probe->find->inverted ? -sum : sum) / (TAPS * TAPS);
}

static rmk_status straighten_region(likeness_probe *probe, const double steps[2]) {
  const rmk_region *region = &probe->find->region;
  homography map;
  memcpy(map.m, probe->find->map, sizeof map.m);
  homography back = homography_inverse(map);
  double low[2] = {INFINITY, INFINITY}, high[2] = {-INFINITY, -INFINITY}, counts[2];
  for (size_t corner = 0; corner < 4; corner++) {
    size_t x = region->x + corner % 2 * region->width, y = region->y + corner / 2 * region->height;
    point at = homography_apply(&back, (point){(double)x, (double)y});
    low[0] = fmin(low[0], at.x);
    low[1] = fmin(low[1], at.y);
    high[0] = fmax(high[0], at.x);
    high[1] = fmax(high[1], at.y);
  }
  for (int axis = 0; axis < 2; axis++) {
    probe->steps[axis] = steps[axis];
    probe->origin[axis] = floor(low[axis] / steps[axis]) * steps[axis];
    counts[axis] = ceil((high[axis] - probe->origin[axis]) / steps[axis]);
  }
  bool is_sane = counts[0] >= 1 && counts[1] >= 1 && counts[0] * counts[1] <= MAX_POINTS;
  slope_grid *grid = &probe->grid;
  RMK_TRY(grid_allocate(grid, is_sane ? (int)counts[0] : 1, is_sane ? (int)counts[1] : 1));
  for (int i = 0; is_sane && i < grid->width * grid->height; i++)
    grid->slopes[0][i] = sample_region(probe, &map, i % grid->width, i / grid->width);
  differentiate(grid);
  return RMK_OK;
}

// Of a grid's slopes: how many points have them, their spread, and how like its neighbours each is.
typedef struct {
  double count, spread, smoothness;
} grid_summary;

static grid_summary summarise(const slope_grid *grid) {
  double count = 0, sums[2] = {0}, squares = 0, products = 0;
  for (int i = 0; i + grid->width < grid->width * grid->height; i++)
    for (int axis = 0; axis < 2; axis++) {
      const float *at = grid->slopes[axis] + i;
      if (isnan(at[0] + at[1] + at[grid->width]))
        continue;
      count += 0.5; // a point has two slopes
      sums[axis] += *at;
      squares += *at * *at;
      products += *at * (at[1] + at[grid->width]) / 2;
    }
  double means = (sums[0] * sums[0] + sums[1] * sums[1]) / fmax(count, 1),
         variance = fmax(squares - means, 1e-9);
  return (grid_summary){count, sqrt(variance / fmax(2 * count, 1)),
                        fmin(fmax((products - means) / variance, 0), 1)};
}

// With the region's first point at (left, top) of the thumbnail's grid. Gives the count of points in both.
static double correlate(const slope_grid *region, const slope_grid *thumbnail, double left, double top,
                        double *correlation) {
  int column = (int)floor(left), row = (int)floor(top);
  float across = (float)(left - column), down = (float)(top - row);
  double count = 0, sums[2][2] = {{0}}, ours = 0, theirs = 0, both = 0;
  for (int y = MAX(0, -row); y < MIN(region->height, thumbnail->height - 2 - row); y++)
    for (int x = MAX(0, -column); x < MIN(region->width, thumbnail->width - 2 - column); x++)
      for (int axis = 0; axis < 2 && !isnan(region->slopes[0][y * region->width + x]); axis++) {
        const float *upper = &thumbnail->slopes[axis][(y + row) * thumbnail->width + x + column],
                    *lower = upper + thumbnail->width;
        float a = region->slopes[axis][y * region->width + x];
        float b = (1 - down) * (upper[0] + across * (upper[1] - upper[0])) +
                  down * (lower[0] + across * (lower[1] - lower[0]));
        count += 0.5;
        sums[0][axis] += a;
        sums[1][axis] += b;
        ours += a * a;
        theirs += b * b;
        both += a * b;
      }
  for (int axis = 0; count > 0 && axis < 2; axis++) {
    ours -= sums[0][axis] * sums[0][axis] / count;
    theirs -= sums[1][axis] * sums[1][axis] / count;
    both -= sums[0][axis] * sums[1][axis] / count;
  }
  *correlation = both / sqrt(fmax(ours * theirs, 1e-9));
  return count;
}

// Neighbouring points are not independent (Bartlett, 1935).
static double independent_points(double count, double smoothness, double other_smoothness) {
  return 2 * count * pow((1 - smoothness * other_smoothness) / (1 + smoothness * other_smoothness), 2);
}

static rmk_match judge_shifts(const likeness_probe *probe, const slope_grid *thumbnail, double *score) {
  const slope_grid *region = &probe->grid;
  grid_summary ours = summarise(region), theirs = summarise(thumbnail);
  double periods[2], firsts[2], overlap = 0;
  for (int axis = 0; axis < 2; axis++) {
    periods[axis] = (double)probe->find->period / probe->steps[axis];
    double start = probe->origin[axis] / probe->steps[axis];
    double end = start + (axis == 0 ? region->width : region->height);
    firsts[axis] =
        start - periods[axis] * floor(end / periods[axis]); // the first shift at which the two meet
  }
  *score = -1;
  for (int down = 0; firsts[1] + down * periods[1] < thumbnail->height; down++)
    for (int across = 0; firsts[0] + across * periods[0] < thumbnail->width; across++) {
      double correlation;
      double count = correlate(region, thumbnail, firsts[0] + across * periods[0],
                               firsts[1] + down * periods[1], &correlation);
      if (count >= MIN_OVERLAP * fmin(ours.count, theirs.count) && correlation > *score) {
        *score = correlation;
        overlap = count;
      }
    }
  double points = independent_points(overlap, ours.smoothness, theirs.smoothness);
  if (*score >= MIN_CORRELATION && atanh(fmin(*score, 0.999)) * sqrt(points) >= MIN_SIGNIFICANCE)
    return RMK_MATCH_YES;
  bool tells = independent_points(ours.count, ours.smoothness, theirs.smoothness) >= TELLING_POINTS &&
               ours.spread >= TELLING_SLOPE;
  return tells && *score < MIN_CORRELATION ? RMK_MATCH_NO : RMK_MATCH_UNKNOWN;
}

rmk_status likeness_judge(likeness_probe *probe, const picture *thumbnail, size_t width, size_t height,
                          rmk_match *match, double *score) {
  const rmk_image *plane = thumbnail->planes;
  double steps[] = {(double)width / (double)plane->width, (double)height / (double)plane->height};
  if (steps[0] != probe->steps[0] || steps[1] != probe->steps[1])
    RMK_TRY(straighten_region(probe, steps));
  slope_grid recorded = {0};
  RMK_TRY(grid_allocate(&recorded, (int)plane->width, (int)plane->height));
  for (size_t i = 0; i < plane->width * plane->height; i++)
    recorded.slopes[0][i] = brightness_at(thumbnail, i % plane->width, i / plane->width);
  differentiate(&recorded);
  *match = judge_shifts(probe, &recorded, score);
  free(recorded.slopes[0]);
  return RMK_OK;
}

void likeness_release(likeness_probe *probe) { free(probe->grid.slopes[0]); }
