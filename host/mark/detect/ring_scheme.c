#include "mark/detect/ring_scheme.h"

#include "mark/detect/maps.h"
#include "mark/planes/whiten.h"

#define MIN_SCALE 0.8 // of the picture against its short side; a crop raises it, and a border lowers it
#define MAX_SCALE 1.5
#define LONGEST_SHORT_SIDE 768 // of the plane that is searched
// By Hoeffding's inequality a wrong key passes one pose with a chance below exp(-7.5^2 / 2). There are fewer
// than 450,000 poses, so a false find is rarer than 3 in 10^7. See docs/robustness.md, "False finds".
#define THRESHOLD 7.5

static unsigned searched_log_cell(const rmk_image *image) {
  unsigned log_cell = 0;
  while (image_short_side(image) >> log_cell > LONGEST_SHORT_SIDE &&
         (!image_is_blocks(image) || log_cell < LARGEST_LOG_CELL))
    log_cell++;
  return log_cell;
}

static double searched_short_side(const rmk_image *image) {
  return (double)image_short_side(image) / (1 << searched_log_cell(image));
}

// Leaves a peak for each angle of the map, and for each of its mirror image.
rmk_status ring_scheme_start_search(rmk_marker *marker, size_t index) {
  device_image *source = &marker->images[index];
  readback *peaks = &marker->circle_peaks[index];
  rmk_engine *engine = marker->engine;
  program kernels = plane_program(engine, "mark/detect/search.cl");
  RMK_TRY(whiten_image(marker, source, searched_log_cell(&source->image)));
  RMK_TRY(maps_make(marker));
  size_t size = marker->maps.size;
  double frequency = CIRCLE_RADIUS / searched_short_side(&source->image);
  cl_int2 shifts = {{(cl_int)maps_column(size, fmax(frequency / MAX_SCALE, POLAR_LOWEST)),
                     (cl_int)maps_column(size, fmin(frequency / MIN_SCALE, NYQUIST))}};
  RMK_TRY(readback_resize(engine, peaks, 2 * size * sizeof(peak)));
  RMK_TRY(LAUNCH(engine, &kernels, "match_circle", grid_of_groups(size, 2, 1), ARG(marker->maps.polar.memory),
                 ARG_INT(size), ARG_INT(marker->maps.radii), ARG(marker->circle_signs.memory), ARG(shifts),
                 ARG(peaks->device.memory)));
  return readback_fetch(engine, peaks);
}

void ring_scheme_report(const rmk_marker *marker, size_t index, rmk_detection *job) {
  const readback *fetched = &marker->circle_peaks[index];
  const peak *peaks = fetched->host;
  size_t angles = fetched->size / sizeof *peaks / 2, best = 0;
  for (size_t i = 1; i < 2 * angles; i++)
    if (peaks[i].score > peaks[best].score)
      best = i;
  job->score = fmax(peaks[best].score, 0);
  job->found = job->score >= THRESHOLD;
  if (!job->found)
    return;
  job->mirrored = best >= angles;
  // The peak is at the first bit, which lies half a bit's angle from the axis. Both are in half turns.
  double peak_angle = (double)best / (double)angles;
  double first_bit_angle = (job->mirrored ? -0.5 : 0.5) / CIRCLE_BITS;
  job->rotation = remainder(180 * (peak_angle - first_bit_angle), 180);
  job->scale = CIRCLE_RADIUS / searched_short_side(&job->image) / maps_frequency(angles, peaks[best].at);
  job->aspect = 1;
}

rmk_status ring_scheme_detect(rmk_marker *marker, rmk_detection *jobs, size_t count) {
  for (size_t i = 0; i < count; i++)
    RMK_TRY(ring_scheme_start_search(marker, i));
  RMK_TRY(engine_finish(marker->engine));
  for (size_t i = 0; i < count; i++)
    ring_scheme_report(marker, i, &jobs[i]);
  return RMK_OK;
}
