// The ring scheme: keyed bits on a circle in the spectrum of the image, scaled so that its short side is
// RING_CANVAS. Along the long side the pattern repeats.
#include "mark/marker.h"
#include "mark/matrix.h"

#define LEAST_SCALE 0.8 // of the picture against its short side; a crop raises it, and a border lowers it
#define MOST_SCALE 1.5
#define LONGEST_SHORT_SIDE 768 // of the plane that is searched
// By Hoeffding's inequality a wrong key passes one pose with a chance below exp(-7.5^2 / 2). There are fewer
// than 450,000 poses, so a false find is rarer than 3 in 10^7.
#define THRESHOLD 7.5

static const program insertion = {.file = "mark/ring.cl"}, search = {.file = "mark/search.cl"};
static const fft_shape canvas = {RING_CANVAS, RING_CANVAS, false};

static rmk_status match_ring(rmk_marker *marker, double short_side, peak *peaks) {
  rmk_engine *engine = marker->engine;
  size_t size = marker->maps.size;
  cl_int2 shifts = {{(cl_int)maps_column(size, fmax(RING_RADIUS / short_side / MOST_SCALE, POLAR_LOWEST)),
                     (cl_int)maps_column(size, fmin(RING_RADIUS / short_side / LEAST_SCALE, 0.5))}};
  RMK_TRY(buffer_reserve(engine, &marker->results, 2 * size * sizeof *peaks));
  RMK_TRY(LAUNCH(engine, &search, "match_ring", grid_of(engine, size, 2, 1), ARG(marker->maps.polar.memory),
                 ARG_INT(size), ARG_INT(marker->maps.radii), ARG(marker->ring_signs.memory), ARG(shifts),
                 ARG(marker->results.memory)));
  return buffer_download(engine, &marker->results, 0, peaks, 2 * size * sizeof *peaks);
}

static rmk_status detect_one(rmk_marker *marker, device_image *source, rmk_detection *job) {
  unsigned log_cell = 0;
  while (image_short_side(&source->image) >> log_cell > LONGEST_SHORT_SIDE &&
         (source->image.layout != RMK_JPEG_BLOCKS || log_cell < LARGEST_LOG_CELL))
    log_cell++;
  double short_side = (double)image_short_side(&source->image) / (1 << log_cell);
  peak peaks[2 * LARGE_MAP];
  RMK_TRY(whiten_image(marker, source, log_cell));
  RMK_TRY(maps_make(marker));
  RMK_TRY(match_ring(marker, short_side, peaks));
  size_t size = marker->maps.size, best = 0;
  for (size_t i = 1; i < 2 * size; i++)
    best = peaks[i].score > peaks[best].score ? i : best;
  job->score = fmax(peaks[best].score, 0);
  job->found = job->score >= THRESHOLD;
  if (job->found) {
    job->mirrored = best >= size;
    job->rotation =
        remainder(180 * ((double)best / (double)size - (job->mirrored ? -0.5 : 0.5) / RING_BITS), 180);
    job->scale = RING_RADIUS / short_side / maps_frequency(size, peaks[best].at);
    job->aspect = 1;
  }
  return RMK_OK;
}

rmk_status ring_detect(rmk_marker *marker, rmk_detection *jobs, size_t count) {
  for (size_t i = 0; i < count; i++)
    RMK_TRY(detect_one(marker, &marker->images[i], &jobs[i]));
  return RMK_OK;
}

// Leaves a pattern of unit power in marker->tiles.
static rmk_status make_pattern(rmk_marker *marker, double scale) {
  rmk_engine *engine = marker->engine;
  size_t bytes = (size_t)RING_CANVAS * RING_CANVAS * sizeof(cl_float2), set_bits = 0;
  for (size_t bit = 0; bit < RING_BITS; bit++)
    set_bits += marker->format.ring_signs[bit] > 0;
  RMK_TRY(fold_posed(marker, matrix_scaling(scale, scale), RING_CANVAS, 0));
  RMK_TRY(fft_forward(engine, canvas, &marker->tiles, 1));
  RMK_TRY(buffer_fill(engine, &marker->scratch, 0, bytes));
  RMK_TRY(LAUNCH(engine, &insertion, "write_ring", grid_of(engine, RING_BITS, 1, 1),
                 ARG(marker->tiles.memory), ARG(marker->ring_signs.memory),
                 ARG_FLOAT(1 / sqrt(2 * (double)set_bits)), ARG(marker->scratch.memory)));
  buffer picture = marker->tiles;
  marker->tiles = marker->scratch;
  marker->scratch = picture;
  return fft_inverse(engine, canvas, &marker->tiles, 1);
}

static rmk_status embed_one(rmk_marker *marker, size_t index, rmk_embedding *job) {
  rmk_detection existing = {0};
  if (!job->remark)
    RMK_TRY(detect_one(marker, &marker->images[index], &existing));
  job->already_marked = existing.found;
  if (existing.found)
    return RMK_OK;
  unsigned log_cell = image_log_cell(&job->image);
  double scale = (double)image_short_side(&job->image) / (RING_CANVAS << log_cell);
  mask shape;
  RMK_TRY(mask_measure(marker, index, log_cell, job->strength, &shape));
  RMK_TRY(make_pattern(marker, scale));
  return mask_insert(marker, index, (pattern){0, RING_CANVAS, 1 / scale}, &shape, &job->psnr);
}

rmk_status ring_embed(rmk_marker *marker, rmk_embedding *jobs, size_t count) {
  for (size_t i = 0; i < count; i++)
    RMK_TRY(embed_one(marker, i, &jobs[i]));
  return RMK_OK;
}
