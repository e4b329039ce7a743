#include "mark/detect/tile_report.h"

#include "mark/detect/pose_follow.h"
#include "mark/detect/squares.h"
#include "mark/planes/whiten.h"
#include <stdlib.h>
#include <string.h>

// A square belongs to the region if its match is over this share of what the mark gives on average.
#define MIN_SHARE 0.3
#define EMPTY_SQUARE_COST 0.02    // of an average square's match, so that a blank border is left out
#define ROUNDS 3                  // each takes that average from the region of the round before
#define HALF_TURN_TOLERANCE 0.005 // degrees, so that a half turn never prints as -180.00
#define NEARLY_ALL 0.9            // of a plane
#define CLEAR_GAIN 1.05           // in the match, for a perspective to replace an affine pose

rmk_status tile_start_locating(rmk_marker *marker, size_t index, const tile_finding *finding) {
  RMK_TRY(whiten_image(marker, &marker->images[index], finding->pose.log_cell));
  RMK_TRY(squares_choose_pattern(marker, &finding->message));
  return squares_match(marker, whitened_area(marker), homography_inverse(finding->pose.to_plane),
                       &marker->squares[index]);
}

typedef struct {
  const square_sums *sums;
  int across, down;
  double sign;
  double *columns; // a sum for each
} square_grid;

// The rectangle of squares with the greatest sum of match - gain * energy - cost, by Kadane's method.
static area best_rectangle(const square_grid *all, double gain, double cost) {
  area best = {0, 0, all->across, all->down};
  double best_sum = 0;
  for (int top = 0; top < all->down; top++) {
    memset(all->columns, 0, (size_t)all->across * sizeof *all->columns);
    for (int y = top; y < all->down; y++) {
      double sum = 0;
      for (int x = 0, left = 0; x < all->across; x++) {
        const square_sums *square = &all->sums[y * all->across + x];
        all->columns[x] += all->sign * square->match - gain * square->energy - cost;
        if (sum <= 0) { // nothing further left is worth keeping
          left = x;
          sum = 0;
        }
        sum += all->columns[x];
        if (sum > best_sum) {
          best_sum = sum;
          best = (area){left, top, x + 1, y + 1};
        }
      }
    }
  }
  return best;
}

static area find_region(const square_grid *all) {
  area region = {0, 0, all->across, all->down};
  for (int round = 0; round < ROUNDS; round++) {
    double match = 0, energy = 1e-9;
    double count = (double)(region.right - region.left) * (region.bottom - region.top);
    for (int y = region.top; y < region.bottom; y++)
      for (int x = region.left; x < region.right; x++) {
        match += all->sign * all->sums[y * all->across + x].match;
        energy += all->sums[y * all->across + x].energy;
      }
    region = best_rectangle(all, MIN_SHARE * match / energy, EMPTY_SQUARE_COST * match / count);
  }
  return region;
}

// In squares. `match` is that of the whole plane.
static rmk_status locate(const readback *sums, size_t across, const tile_pose *pose, area *region,
                         double *match) {
  size_t count = sums->size / sizeof(square_sums);
  square_grid all = {sums->host, (int)across, (int)(count / across), pose->is_inverted ? -1 : 1, NULL};
  RMK_TRY(ALLOCATE(all.columns, across));
  *region = find_region(&all);
  free(all.columns);
  *match = 0;
  for (size_t i = 0; i < count; i++)
    *match += all.sign * all.sums[i].match;
  return RMK_OK;
}

static rmk_status locate_now(rmk_marker *marker, size_t index, const tile_finding *finding, area *region,
                             double *match) {
  RMK_TRY(tile_start_locating(marker, index, finding));
  RMK_TRY(engine_finish(marker->engine));
  return locate(&marker->squares[index], squares_across(whitened_area(marker)), &finding->pose, region,
                match);
}

rmk_status tile_widen_pose(rmk_marker *marker, size_t index, tile_finding *finding) {
  area region;
  double before, after = 0;
  const double *depths = finding->pose.to_plane.m[2];
  if (depths[0] != 0 || depths[1] != 0) // it is a perspective already
    return RMK_OK;
  RMK_TRY(locate_now(marker, index, finding, &region, &before));
  area whole = whitened_area(marker);
  area part = {region.left * SQUARE, region.top * SQUARE, MIN(region.right * SQUARE, whole.right),
               MIN(region.bottom * SQUARE, whole.bottom)};
  if ((double)squares_in(part) > NEARLY_ALL * (double)squares_in(whole))
    return RMK_OK;
  tile_finding widened = *finding;
  bool is_followed;
  RMK_TRY(pose_follow(marker, part, &widened.pose, &is_followed));
  if (is_followed)
    RMK_TRY(locate_now(marker, index, &widened, &region, &after));
  if (after > CLEAR_GAIN * before)
    *finding = widened;
  return RMK_OK;
}

static rmk_status report_region(const readback *sums, const tile_pose *pose, rmk_detection *job) {
  size_t side = (size_t)SQUARE << pose->log_cell, width = job->image.width, height = job->image.height;
  area found;
  double match;
  RMK_TRY(locate(sums, divide_up(width, side), pose, &found, &match));
  size_t x = (size_t)found.left * side, y = (size_t)found.top * side;
  job->region = (rmk_region){x, y, MIN((size_t)found.right * side, width) - x,
                             MIN((size_t)found.bottom * side, height) - y};
  return RMK_OK;
}

// A sample's centre is half a cell from its corner. Of the repeats, it takes the one that starts nearest to
// the image's origin.
static homography map_of(const tile_finding *finding) {
  homography to_image =
      homography_product(homography_scaling(1 << finding->pose.log_cell), homography_shift(0.5, 0.5));
  homography map =
      homography_product(homography_product(to_image, finding->pose.to_plane), homography_shift(-0.5, -0.5));
  homography back = homography_inverse(map);
  point origin = homography_apply(&back, (point){0, 0});
  map =
      homography_product(map, homography_shift(TILE * round(origin.x / TILE), TILE * round(origin.y / TILE)));
  return homography_product(map, homography_scaling(1.0 / (1 << finding->message.log_cell)));
}

// slope = scaling * rotation * mirror.
static void report_slope(homography slope, rmk_detection *job) {
  job->mirrored = slope.m[0][0] * slope.m[1][1] < slope.m[0][1] * slope.m[1][0];
  double flip = job->mirrored ? -1 : 1;
  double xx = flip * slope.m[0][0], yx = flip * slope.m[1][0];
  double across = hypot(xx, slope.m[0][1]), down = hypot(yx, slope.m[1][1]);
  job->rotation = atan2(yx / down, xx / across) * 180 / PI;
  if (job->rotation < -180 + HALF_TURN_TOLERANCE)
    job->rotation = 180;
  job->scale = sqrt(across * down);
  job->aspect = across / down;
}

rmk_status tile_report(const rmk_marker *marker, size_t index, const tile_finding *finding,
                       rmk_detection *job) {
  job->found = finding->found;
  job->score = finding->score;
  if (!finding->found)
    return RMK_OK;
  job->payload = finding->message.payload;
  job->inverted = finding->pose.is_inverted;
  job->period = (size_t)TILE << finding->message.log_cell;
  homography map = map_of(finding), back = homography_inverse(map);
  for (int i = 0; i < 9; i++)
    job->map[i / 3][i % 3] = map.m[i / 3][i % 3] / map.m[2][2];
  point centre = {(double)job->image.width / 2, (double)job->image.height / 2};
  report_slope(homography_slope(&map, homography_apply(&back, centre)), job);
  return job->locates ? report_region(&marker->squares[index], &finding->pose, job) : RMK_OK;
}
