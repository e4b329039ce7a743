#include "mark/detect/tile_report.h"

#include "mark/detect/pose_follow.h"
#include "mark/detect/region.h"
#include "mark/planes/whiten.h"

#define NEARLY_ALL 0.9  // of a plane
#define CLEAR_GAIN 1.05 // in the match, for a perspective to replace an affine pose

rmk_status tile_start_locating(rmk_marker *marker, size_t index, const tile_mark *mark) {
  RMK_TRY(whiten_image(marker, &marker->images[index], mark->pose.log_cell));
  RMK_TRY(squares_choose_pattern(marker, &mark->message, WHOLE_MARK));
  return squares_match(marker, whitened_area(marker), homography_inverse(mark->pose.to_plane),
                       &marker->squares[index]);
}

static rmk_status find_extent(const rmk_marker *marker, size_t index, const tile_mark *mark,
                              mark_extent *extent) {
  area whole = image_area(&marker->images[index].image, mark->pose.log_cell);
  matched_squares squares = {&marker->squares[index], whole, mark->pose.is_inverted};
  return region_find(&squares, whole, extent);
}

rmk_status tile_finish_locating(const rmk_marker *marker, size_t index, const tile_mark *mark,
                                rmk_region *region) {
  mark_extent extent;
  RMK_TRY(find_extent(marker, index, mark, &extent));
  *region = region_in_pixels(extent.region, mark->pose.log_cell, &marker->images[index].image);
  return RMK_OK;
}

static rmk_status locate_now(rmk_marker *marker, size_t index, const tile_mark *mark, mark_extent *extent) {
  RMK_TRY(tile_start_locating(marker, index, mark));
  RMK_TRY(engine_finish(marker->engine));
  return find_extent(marker, index, mark, extent);
}

rmk_status tile_widen_pose(rmk_marker *marker, size_t index, tile_mark *mark) {
  mark_extent before, after = {.match = 0};
  if (!tile_pose_is_affine(&mark->pose))
    return RMK_OK;
  RMK_TRY(locate_now(marker, index, mark, &before));
  if ((double)squares_in(before.region) > NEARLY_ALL * (double)squares_in(whitened_area(marker)))
    return RMK_OK;
  tile_mark widened = *mark;
  bool is_followed;
  RMK_TRY(pose_follow(marker, before.region, &widened.pose, &is_followed));
  if (is_followed)
    RMK_TRY(locate_now(marker, index, &widened, &after));
  if (after.match > CLEAR_GAIN * before.match)
    *mark = widened;
  return RMK_OK;
}

// A sample's centre is half a cell from its corner. Of the repeats, it takes the one that starts nearest to
// the image's origin.
static homography map_of(const tile_mark *mark) {
  homography to_image =
      homography_product(homography_scaling(1 << mark->pose.log_cell), homography_shift(0.5, 0.5));
  homography map =
      homography_product(homography_product(to_image, mark->pose.to_plane), homography_shift(-0.5, -0.5));
  homography back = homography_inverse(map);
  point origin = homography_apply(&back, (point){0, 0});
  map =
      homography_product(map, homography_shift(TILE * round(origin.x / TILE), TILE * round(origin.y / TILE)));
  return homography_product(map, homography_scaling(1.0 / (1 << mark->message.log_cell)));
}

static void report_slope(homography slope, rmk_detection *job) {
  map_parts parts = homography_parts(slope);
  job->mirrored = parts.is_mirrored;
  job->rotation = parts.rotation;
  job->scale = sqrt(parts.across * parts.down);
  job->aspect = parts.across / parts.down;
}

void tile_report(const tile_mark *mark, rmk_region around, rmk_detection *job) {
  job->found = true;
  job->score = mark->score;
  job->payload = mark->message.payload;
  job->inverted = mark->pose.is_inverted;
  job->period = (size_t)TILE << mark->message.log_cell;
  homography map = map_of(mark), back = homography_inverse(map);
  for (int i = 0; i < 9; i++)
    job->map[i / 3][i % 3] = map.m[i / 3][i % 3] / map.m[2][2];
  point centre = {(double)around.x + (double)around.width / 2, (double)around.y + (double)around.height / 2};
  report_slope(homography_jacobian(&map, homography_apply(&back, centre)), job);
}
