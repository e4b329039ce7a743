// Most images are first tried as they are, together; then each of the rest is searched
// at every cell that could suit it.
#include "mark/tile_detect.h"

#include "mark/maps.h"
#include "mark/matrix.h"
#include "mark/tile_read.h"
#include "mark/tile_search.h"
#include "mark/whiten.h"

#define MOST_SEARCHED_SAMPLES 6000000 // finer cells would mean a mark that covers little of the image
#define LAST_SHORT_SIDE 400           // a plane with a shorter side is not halved again
// Scales of the tile that are sought in a plane: an octave, and more in the finest and the coarsest.
#define LEAST_SCALE 0.68
#define MOST_SCALE 1.47
#define FINEST_SCALE 0.38
#define COARSEST_SCALE 2.4
#define FOLDED_SAMPLES 3000000 // spent on trying poses in one plane

static unsigned coarsest_log_cell(const rmk_image *image) {
  unsigned log_cell = 0;
  while (image_short_side(image) >> log_cell >= LAST_SHORT_SIDE &&
         (image->layout != RMK_JPEG_BLOCKS || log_cell < LARGEST_LOG_CELL))
    log_cell++;
  return log_cell;
}

static unsigned finest_log_cell(const rmk_image *image) {
  unsigned log_cell = 0;
  while (image->width * image->height >> 2 * log_cell > MOST_SEARCHED_SAMPLES &&
         log_cell < coarsest_log_cell(image))
    log_cell++;
  return log_cell;
}

static matrix cell_scaling(unsigned log_cell) { return matrix_scaling(1 << log_cell, 1 << log_cell); }

static rmk_status try_poses(rmk_marker *marker, const rmk_image *image, unsigned log_cell,
                            tile_finding *finding) {
  size_t samples = image->width * image->height >> 2 * log_cell;
  size_t count = samples * TILES <= FOLDED_SAMPLES ? TILES : samples * 4 <= FOLDED_SAMPLES ? 4 : 2;
  matrix poses[TILES] = {0};
  tile_finding *owners[TILES] = {0};
  RMK_TRY(maps_make(marker));
  RMK_TRY(tile_find_poses(marker, log_cell == finest_log_cell(image) ? FINEST_SCALE : LEAST_SCALE,
                          log_cell == coarsest_log_cell(image) ? COARSEST_SCALE : MOST_SCALE, poses, count));
  if (log_cell == 0 && count == TILES) // halving is common enough to try even where the pilots do not show it
    poses[count - 1] = matrix_scaling(0.5, 0.5);
  for (size_t i = 0; i < count; i++) {
    RMK_TRY(fold_posed(marker, poses[i], TILE, i));
    RMK_TRY(tile_keep(marker, i, count));
    poses[i] = matrix_product(cell_scaling(log_cell), poses[i]);
    owners[i] = finding;
  }
  return tile_read(marker, count, SYMMETRIES / 2, poses, owners); // the search has told a quarter turn apart
}

static rmk_status try_upright(rmk_marker *marker, unsigned log_cell, tile_finding *finding) {
  matrix pose = cell_scaling(log_cell);
  RMK_TRY(fold_upright(marker, 0));
  RMK_TRY(tile_keep(marker, 0, 1));
  return tile_read(marker, 1, SYMMETRIES, &pose, &finding);
}

// The image's own cell comes first, then its neighbours.
static rmk_status search(rmk_marker *marker, device_image *source, tile_finding *finding) {
  const rmk_image *image = &source->image;
  int own = (int)image_log_cell(image), finest = (int)finest_log_cell(image),
      coarsest = (int)coarsest_log_cell(image);
  int also_tried = own + image_may_coarsen(image);
  for (int turn = 0; turn <= 2 * coarsest && !finding->found; turn++) {
    int log_cell = own + (turn % 2 ? -(turn + 1) / 2 : turn / 2);
    if (log_cell < finest || log_cell > coarsest)
      continue;
    RMK_TRY(whiten_image(marker, source, (unsigned)log_cell));
    if (log_cell != own && log_cell != also_tried)
      RMK_TRY(try_upright(marker, (unsigned)log_cell, finding));
    if (!finding->found)
      RMK_TRY(try_poses(marker, image, (unsigned)log_cell, finding));
  }
  return RMK_OK;
}

// pose = scaling * rotation * mirror.
static void report(const tile_finding *finding, rmk_detection *job) {
  job->found = finding->found;
  job->score = finding->score;
  if (!finding->found)
    return;
  matrix pose = finding->pose;
  job->payload = finding->message.payload;
  job->mirrored = matrix_determinant(pose) < 0;
  pose = matrix_product(pose, matrix_scaling(job->mirrored ? -1 : 1, 1));
  double across = hypotf(pose.xx, pose.xy), down = hypotf(pose.yx, pose.yy);
  job->rotation = atan2(pose.yx / down, pose.xx / across) * 180 / PI;
  job->rotation = job->rotation < -179.995 ? 180 : job->rotation;
  job->scale = sqrt(across * down) / (1 << finding->message.log_cell);
  job->aspect = across / down;
}

// Tries the chosen images together, each at its own cell or at the next coarser one.
static rmk_status try_as_they_are(rmk_marker *marker, const size_t *chosen, size_t count, bool coarser,
                                  tile_finding *findings) {
  matrix poses[BATCH] = {0};
  tile_finding *owners[BATCH] = {0};
  for (size_t i = 0; i < count; i++) {
    device_image *source = &marker->images[chosen[i]];
    unsigned log_cell = image_log_cell(&source->image) + coarser;
    RMK_TRY(whiten_image(marker, source, log_cell));
    RMK_TRY(fold_upright(marker, i % TILES));
    RMK_TRY(tile_keep(marker, i, count));
    poses[i] = cell_scaling(log_cell);
    owners[i] = &findings[chosen[i]];
  }
  return count ? tile_read(marker, count, SYMMETRIES, poses, owners) : RMK_OK;
}

rmk_status tile_detect(rmk_marker *marker, rmk_detection *jobs, size_t count) {
  tile_finding findings[BATCH] = {0};
  for (int coarser = 0; coarser < 2; coarser++) {
    size_t chosen[BATCH], taken = 0;
    for (size_t i = 0; i < count; i++)
      if (!findings[i].found && (!coarser || image_may_coarsen(&jobs[i].image)))
        chosen[taken++] = i;
    RMK_TRY(try_as_they_are(marker, chosen, taken, coarser, findings));
  }
  for (size_t i = 0; i < count; i++) {
    RMK_TRY(search(marker, &marker->images[i], &findings[i]));
    report(&findings[i], &jobs[i]);
  }
  return RMK_OK;
}
