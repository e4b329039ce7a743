#include "mark/detect/ring_scheme.h"

#include "device/fft/fft.h"
#include "mark/detect/maps.h"
#include "mark/embed/insertion.h"
#include "mark/planes/matrix.h"
#include "mark/planes/whiten.h"

#define MIN_SCALE 0.8 // of the picture against its short side; a crop raises it, and a border lowers it
#define MAX_SCALE 1.5
#define LONGEST_SHORT_SIDE 768 // of the plane that is searched
// By Hoeffding's inequality a wrong key passes one pose with a chance below exp(-7.5^2 / 2). There are fewer
// than 450,000 poses, so a false find is rarer than 3 in 10^7.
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
static rmk_status start_search(rmk_marker *marker, device_image *source, readback *peaks) {
  rmk_engine *engine = marker->engine;
  program kernels = plane_program(engine, "mark/detect/search.cl");
  RMK_TRY(whiten_image(marker, source, searched_log_cell(&source->image)));
  RMK_TRY(maps_make(marker));
  size_t size = marker->maps.size;
  double frequency = CIRCLE_RADIUS / searched_short_side(&source->image);
  cl_int2 shifts = {{(cl_int)maps_column(size, fmax(frequency / MAX_SCALE, POLAR_LOWEST)),
                     (cl_int)maps_column(size, fmin(frequency / MIN_SCALE, 0.5))}};
  RMK_TRY(readback_resize(engine, peaks, 2 * size * sizeof(peak)));
  RMK_TRY(LAUNCH(engine, &kernels, "match_circle", grid_of_groups(size, 2, 1), ARG(marker->maps.polar.memory),
                 ARG_INT(size), ARG_INT(marker->maps.radii), ARG(marker->circle_signs.memory), ARG(shifts),
                 ARG(peaks->device.memory)));
  return readback_fetch(engine, peaks);
}

static void report(const readback *found, rmk_detection *job) {
  const peak *peaks = found->host;
  size_t size = found->size / sizeof *peaks / 2, best = 0;
  for (size_t i = 1; i < 2 * size; i++)
    best = peaks[i].score > peaks[best].score ? i : best;
  job->score = fmax(peaks[best].score, 0);
  job->found = job->score >= THRESHOLD;
  if (job->found) {
    job->mirrored = best >= size;
    job->rotation =
        remainder(180 * ((double)best / (double)size - (job->mirrored ? -0.5 : 0.5) / CIRCLE_BITS), 180);
    job->scale = CIRCLE_RADIUS / searched_short_side(&job->image) / maps_frequency(size, peaks[best].at);
    job->aspect = 1;
  }
}

rmk_status ring_scheme_detect(rmk_marker *marker, rmk_detection *jobs, size_t count) {
  for (size_t i = 0; i < count; i++)
    RMK_TRY(start_search(marker, &marker->images[i], &marker->circle_peaks[i]));
  RMK_TRY(engine_finish(marker->engine));
  for (size_t i = 0; i < count; i++)
    report(&marker->circle_peaks[i], &jobs[i]);
  return RMK_OK;
}

// Leaves a pattern of unit power in marker->tiles.
static rmk_status make_pattern(rmk_marker *marker, double scale) {
  rmk_engine *engine = marker->engine;
  program kernels = plane_program(engine, "mark/embed/ring_scheme.cl");
  fft_shape canvas = marker_square(marker, CIRCLE_CANVAS);
  size_t bytes = (size_t)CIRCLE_CANVAS * CIRCLE_CANVAS * sizeof(cl_float2), set_bits = 0;
  for (size_t bit = 0; bit < CIRCLE_BITS; bit++)
    set_bits += marker->format.circle_signs[bit] > 0;
  RMK_TRY(fold_posed(marker, whitened_area(marker), homography_scaling(scale), CIRCLE_CANVAS, 0));
  RMK_TRY(fft_forward(engine, canvas, &marker->tiles, 1));
  RMK_TRY(buffer_fill(engine, &marker->scratch, 0, bytes));
  RMK_TRY(LAUNCH(engine, &kernels, "write_circle", grid_of(engine, CIRCLE_BITS, 1, 1),
                 ARG(marker->tiles.memory), ARG(marker->circle_signs.memory),
                 ARG_FLOAT(1 / sqrt(2 * (double)set_bits)), ARG(marker->scratch.memory)));
  buffer picture = marker->tiles;
  marker->tiles = marker->scratch;
  marker->scratch = picture;
  return fft_inverse(engine, canvas, &marker->tiles, 1);
}

static rmk_status start_insertion(rmk_marker *marker, size_t index, const mask *amplitude) {
  device_image *image = &marker->images[index];
  unsigned log_cell = amplitude->survey->log_cell;
  double scale = (double)image_short_side(&image->image) / (CIRCLE_CANVAS << log_cell);
  RMK_TRY(whiten_image(marker, image, log_cell));
  RMK_TRY(make_pattern(marker, scale));
  return insertion_start(marker, index, amplitude, NULL, (pattern){0, CIRCLE_CANVAS, 1 / scale});
}

rmk_status ring_scheme_embed(rmk_marker *marker, rmk_embedding *jobs, size_t count) {
  mask masks[MAX_BATCH_IMAGES];
  for (size_t i = 0; i < count; i++) {
    if (!jobs[i].remark)
      RMK_TRY(start_search(marker, &marker->images[i], &marker->circle_peaks[i]));
    RMK_TRY(whiten_image(marker, &marker->images[i], image_log_cell(&jobs[i].image)));
    RMK_TRY(mask_survey(marker, &marker->surveys[i]));
  }
  RMK_TRY(engine_finish(marker->engine));
  for (size_t i = 0; i < count; i++) {
    rmk_detection existing = {.image = jobs[i].image};
    if (!jobs[i].remark)
      report(&marker->circle_peaks[i], &existing);
    jobs[i].already_marked = existing.found;
    masks[i] = mask_of(&marker->surveys[i], jobs[i].strength);
    if (!existing.found)
      RMK_TRY(start_insertion(marker, i, &masks[i]));
  }
  return insertion_finish(marker, jobs, masks, count);
}
