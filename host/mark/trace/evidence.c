// # The bound on a fingerprint's score
//
// The weights of the signs come from the two pictures alone, and a score is their sum under one fingerprint's
// signs, over their norm. To one who lacks the key, the signs of a fingerprint whose copy had no part in the
// leak are fair coins that the weights cannot depend on. So by Hoeffding's inequality the score reaches t
// with a chance below exp(-t * t / 2). A bad registration, or any attack, can only make a guilty score lower.
#include "mark/trace/evidence.h"

#include "mark/embed/mask.h"
#include "mark/planes/fingerprint.h"
#include "mark/planes/spectrum.h"
#include "mark/planes/whiten.h"
#include <string.h>

#define CANVAS LARGE_MAP     // points on a side, so many that little of the residue's finest noise is aliased
#define MAX_CANVAS_STEP 1.25 // samples of the residue to a point
#define SCORED_AT_ONCE 256   // fingerprints

typedef struct {
  rmk_marker *marker;
  filters *tools;
  const rmk_image *original;
  plane *residue, spare;
  unsigned level; // of the residue
  buffer weights;
} reader;

static program kernels_of(const reader *work) {
  return plane_program(work->marker->engine, "mark/trace/evidence.cl");
}

// A mark is strongest where the embedder's mask lets it be.
static rmk_status apply_mask(reader *work, device_image *original) {
  rmk_marker *marker = work->marker;
  texture_survey *survey = marker->surveys;
  RMK_TRY(whiten_image(marker, original, image_log_cell(work->original)));
  RMK_TRY(mask_survey(marker, NULL, survey));
  RMK_TRY(engine_finish(marker->engine));
  mask amplitude = mask_of(marker->rules->mask, survey, 1);
  double step = level_cell(work->level) / (MASK_CELL * level_cell(survey->log_cell));
  RMK_TRY(filter_resize(work->tools, &survey->texture,
                        (resizing){step, 0, plane_width(work->residue), plane_height(work->residue)},
                        &work->spare));
  return filter_blend(work->tools, work->residue, &work->spare,
                      (blend){.of_a = amplitude.floor, .of_product = amplitude.slope}, work->residue);
}

static rmk_status shrink_residue(reader *work) {
  RMK_TRY(filter_shrink(work->tools, work->residue, &work->spare));
  plane_swap(work->residue, &work->spare);
  work->level++;
  return RMK_OK;
}

// Point j of the canvas lies j steps from the picture's edge.
static rmk_status weigh_signs(reader *work) {
  rmk_marker *marker = work->marker;
  rmk_engine *engine = marker->engine;
  program kernels = kernels_of(work);
  size_t longer = image_long_side(work->original);
  double step = (double)longer / CANVAS / level_cell(work->level);
  const plane *source = work->residue;
  while (step > MAX_CANVAS_STEP) {
    RMK_TRY(filter_shrink(work->tools, source, &marker->detail));
    plane_swap(&work->spare, &marker->detail);
    source = &work->spare;
    step /= 2;
  }
  resizing how = {step, -step / 2, divide_up(work->original->width * CANVAS, longer),
                  divide_up(work->original->height * CANVAS, longer)};
  cl_float2 radii = fingerprint_radii(work->original);
  RMK_TRY(filter_resize(work->tools, source, how, &marker->detail));
  RMK_TRY(filter_transform(work->tools, &marker->detail, CANVAS, &marker->canvas));
  RMK_TRY(buffer_reserve(engine, &work->weights, FINGERPRINT_BINS * sizeof(cl_float2)));
  return LAUNCH(engine, &kernels, "weigh_signs", grid_of_fingerprint(engine), ARG(marker->canvas.memory),
                ARG_INT(CANVAS), ARG(radii), ARG(work->weights.memory));
}

static rmk_status score_some(reader *work, const rmk_fingerprint *fingerprints, size_t count,
                             double *scores) {
  rmk_marker *marker = work->marker;
  rmk_engine *engine = marker->engine;
  program kernels = kernels_of(work);
  cl_float2 sums[SCORED_AT_ONCE];
  RMK_TRY(fingerprint_upload_signs(marker, fingerprints, count));
  RMK_TRY(buffer_reserve(engine, &marker->results, sizeof sums));
  RMK_TRY(LAUNCH(engine, &kernels, "sum_under_signs", grid_of_groups(count, 1, 1), ARG(work->weights.memory),
                 ARG(marker->signs.memory), ARG(marker->results.memory)));
  buffer_wipe(engine, &marker->signs);
  RMK_TRY(buffer_download(engine, &marker->results, 0, sums, count * sizeof *sums));
  for (size_t i = 0; i < count; i++) // squares that are too small for a float would void the bound
    scores[i] =
        sums[i].s[1] > 1e-12F && isfinite(sums[i].s[1]) ? sums[i].s[0] / sqrt((double)sums[i].s[1]) : 0;
  return RMK_OK;
}

static rmk_status score_fingerprints(reader *work, const rmk_comparison *job) {
  if (job->fingerprint_count)
    RMK_TRY(weigh_signs(work));
  for (size_t first = 0; first < job->fingerprint_count; first += SCORED_AT_ONCE)
    RMK_TRY(score_some(work, job->fingerprints + first, MIN(job->fingerprint_count - first, SCORED_AT_ONCE),
                       job->scores + first));
  return RMK_OK;
}

// The tile lies as it was made, so it needs no pilots.
static rmk_status read_soft_bits(reader *work, unsigned log_cell, float soft[CODE_BITS]) {
  rmk_marker *marker = work->marker;
  rmk_engine *engine = marker->engine;
  program kernels = kernels_of(work);
  plane *in_cells = &marker->whitened;
  while (work->level < log_cell)
    RMK_TRY(shrink_residue(work));
  marker->whitened_image = NULL;
  RMK_TRY(image_reserve_plane(engine, work->original, log_cell, in_cells));
  RMK_TRY(buffer_fill(engine, &in_cells->data, 0, in_cells->data.capacity)); // a fold reads past a row's end
  resizing how = {level_cell(log_cell) / level_cell(work->level), 0, plane_width(in_cells),
                  plane_height(in_cells)};
  RMK_TRY(filter_resize(work->tools, work->residue, how, in_cells));
  RMK_TRY(fold_upright(marker, 0));
  RMK_TRY(fft_forward(engine, marker_square(marker, TILE), &marker->tiles, 1));
  RMK_TRY(buffer_reserve(engine, &marker->readings, CODE_BITS * sizeof *soft));
  RMK_TRY(LAUNCH(engine, &kernels, "read_bits_in_place", grid_of(engine, CODE_BITS, 1, 1),
                 ARG(marker->tiles.memory), ARG(marker->layout.memory), ARG_FLOAT(SPECTRUM_TILT),
                 ARG(marker->readings.memory)));
  return buffer_download(engine, &marker->readings, 0, soft, CODE_BITS * sizeof *soft);
}

// Takes a message's code word out of the soft bits, and gives their agreement with it in standard deviations.
static double take_out(const mark_format *format, const tile_message *message, float soft[CODE_BITS]) {
  uint8_t code[CODE_BITS];
  double sum = 0, squares = 0;
  message_encode(format, message, code);
  for (size_t i = 0; i < CODE_BITS; i++) {
    sum += code[i] ? -soft[i] : soft[i];
    squares += (double)soft[i] * soft[i];
  }
  for (size_t i = 0; i < CODE_BITS; i++)
    soft[i] -= (float)((code[i] ? -sum : sum) / CODE_BITS);
  return sum / sqrt(squares);
}

static void keep_payload(rmk_comparison *job, const rmk_payload *payload, double score) {
  size_t i = 0;
  while (i < job->payload_count && memcmp(&job->payloads[i], payload, sizeof *payload) != 0)
    i++;
  if (i == RMK_MAX_COMPARED_PAYLOADS)
    return;
  job->payloads[i] = *payload;
  job->payload_scores[i] = fmax(job->payload_scores[i], score);
  job->payload_count = MAX(job->payload_count, i + 1);
}

// A leak that was made of several copies may hold another message under the first.
static rmk_status read_tile(reader *work, unsigned log_cell, tag_tests *tests, rmk_comparison *job) {
  const mark_format *format = &work->marker->format;
  float soft[CODE_BITS];
  bool is_found = true;
  RMK_TRY(read_soft_bits(work, log_cell, soft));
  while (is_found) {
    tile_message message;
    RMK_TRY(message_decode(format, soft, tests, &is_found, &message));
    if (is_found) {
      tests->failed++; // here a test counts even if it passes
      keep_payload(job, &message.payload, take_out(format, &message, soft));
    }
  }
  return RMK_OK;
}

static rmk_status read_tiles(reader *work, rmk_comparison *job) {
  unsigned own = image_log_cell(work->original);
  unsigned second = image_may_coarsen(work->original) ? own + 1 : image_thumbnail_log_cell(work->original);
  const unsigned log_cells[] = {own, second};
  for (size_t i = 0; i < (second ? 2 : 1); i++) {
    tag_tests tests = {.failed = MAX_FAILED_TAGS - RMK_COMPARED_TAGS / (int)COUNT_OF(log_cells),
                       .is_frugal = true};
    RMK_TRY(read_tile(work, log_cells[i], &tests, job));
  }
  return RMK_OK;
}

rmk_status evidence_read(rmk_marker *marker, filters *tools, device_image *original, plane *residue,
                         unsigned level, rmk_comparison *job) {
  reader work = {
      .marker = marker, .tools = tools, .original = &original->image, .residue = residue, .level = level};
  rmk_status status = apply_mask(&work, original);
  if (status == RMK_OK)
    status = score_fingerprints(&work, job);
  if (status == RMK_OK)
    status = read_tiles(&work, job);
  planes_release(&work.spare, 1);
  buffer_release(&work.weights);
  return status;
}
