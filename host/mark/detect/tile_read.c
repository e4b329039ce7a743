#include "mark/detect/tile_read.h"

#include <stdlib.h>
#include <string.h>

#define MIN_SCORE 5.3        // below this the pilots are too faint for the payload to decode
#define MIN_NARROW_SCORE 4.2 // the same where only the inner half of them is read

static double min_score(const rmk_marker *marker) { return marker->reach ? MIN_NARROW_SCORE : MIN_SCORE; }

rmk_status tile_keep(rmk_marker *marker, size_t index, size_t count) {
  rmk_engine *engine = marker->engine;
  program kernels = plane_program(engine, "mark/planes/tile.cl");
  size_t held = index % TILES_AT_ONCE + 1;
  if (held < TILES_AT_ONCE && index + 1 < count)
    return RMK_OK;
  RMK_TRY(buffer_reserve(engine, &marker->bands, count * BAND * BAND * sizeof(cl_float2)));
  RMK_TRY(fft_forward(engine, marker_square(marker, TILE), &marker->tiles, held));
  return LAUNCH(engine, &kernels, "normalise", grid_of_groups(REACH + 1, held, 1), ARG(marker->tiles.memory),
                ARG(marker->bands.memory), ARG_INT(index + 1 - held),
                ARG_FLOAT(marker->reach ? marker->reach : TILE));
}

static rmk_status read_bands(rmk_marker *marker, size_t count, int symmetries, reading *readings) {
  rmk_engine *engine = marker->engine;
  program kernels = plane_program(engine, "mark/planes/tile.cl");
  size_t shifts_down = engine->traits.gpu_shape ? TILE : TILE / CPU_STRIP;
  RMK_TRY(buffer_reserve(engine, &marker->peaks, count * SYMMETRIES * TILE * sizeof(peak)));
  RMK_TRY(buffer_fill(engine, &marker->readings, 0, count * SYMMETRIES * sizeof(reading)));
  RMK_TRY(LAUNCH(engine, &kernels, "match_shifts", grid_of_groups(shifts_down, (size_t)symmetries, count),
                 ARG(marker->bands.memory), ARG(marker->layout.memory), ARG(marker->waves.memory),
                 ARG(marker->peaks.memory)));
  RMK_TRY(LAUNCH(engine, &kernels, "read_bits", grid_of_groups((size_t)symmetries, count, 1),
                 ARG(marker->bands.memory), ARG(marker->layout.memory), ARG(marker->peaks.memory),
                 ARG_FLOAT(min_score(marker)), ARG(marker->readings.memory)));
  return buffer_download(engine, &marker->readings, 0, readings, count * SYMMETRIES * sizeof(reading));
}

// As read_carrier() in tile.cl.
static matrix symmetry_matrix(size_t symmetry) {
  matrix flips = matrix_scaling(symmetry & 1 ? -1 : 1, symmetry & 2 ? -1 : 1);
  return symmetry & 4 ? matrix_product((matrix){0, 1, 1, 0}, flips) : flips;
}

static tile_pose aligned_pose(tile_pose folded, const reading *readings, size_t index) {
  const reading *read = &readings[index];
  homography within = homography_product(matrix_as_homography(symmetry_matrix(index % SYMMETRIES)),
                                         homography_shift(read->shift[0], read->shift[1]));
  return (tile_pose){homography_product(folded.to_plane, within), folded.log_cell, read->sign < 0};
}

static size_t best_reading(const reading *readings, size_t first, size_t end) {
  size_t best = first;
  for (size_t i = first + 1; i < end; i++)
    if (readings[i].score > readings[best].score)
      best = i;
  return best;
}

// Half of the decodings are kept for scores that beat all before them, so that noise cannot use them all up.
static bool deserves_decoding(const rmk_marker *marker, const tile_finding *finding, float score) {
  int allowed = score > finding->best_miss ? MAX_DECODINGS : MAX_DECODINGS / 2;
  return score >= min_score(marker) && finding->decodings < allowed;
}

static void keep_mark(tile_finding *finding, const tile_mark *mark) {
  finding->tests.is_frugal = true;
  for (size_t i = 0; i < finding->count; i++)
    if (memcmp(&finding->marks[i].message.payload, &mark->message.payload, sizeof(rmk_payload)) == 0)
      return;
  finding->marks[finding->count++] = *mark;
}

static rmk_status decode_best_first(const rmk_marker *marker, reading *readings, size_t count,
                                    const tile_pose *poses, tile_finding *const *findings) {
  for (;;) {
    size_t best = best_reading(readings, 0, count * SYMMETRIES);
    float score = readings[best].score;
    if (!(score > 0))
      return RMK_OK;
    readings[best].score = 0; // it has had its turn
    tile_finding *finding = findings[best / SYMMETRIES];
    if (tile_is_over(finding))
      continue;
    bool is_decoded = deserves_decoding(marker, finding, score), is_found = false;
    tile_mark mark = {.pose = aligned_pose(poses[best / SYMMETRIES], readings, best), .score = score};
    if (is_decoded)
      RMK_TRY(
          message_decode(&marker->format, readings[best].bits, &finding->tests, &is_found, &mark.message));
    if (is_found) {
      keep_mark(finding, &mark);
      continue;
    }
    if (score > finding->best_miss) {
      finding->best_miss = score;
      finding->missed_pose = mark.pose;
    }
    if (is_decoded)
      finding->decodings++;
  }
}

rmk_status tile_read(rmk_marker *marker, size_t count, int symmetries, const tile_pose *poses,
                     tile_finding *const *findings) {
  reading *readings;
  RMK_TRY(ALLOCATE(readings, count * SYMMETRIES));
  rmk_status status = read_bands(marker, count, symmetries, readings);
  if (status == RMK_OK)
    status = decode_best_first(marker, readings, count, poses, findings);
  free(readings);
  return status;
}

rmk_status tile_align(rmk_marker *marker, size_t count, int symmetries, tile_pose *poses, float *scores) {
  reading *readings;
  RMK_TRY(ALLOCATE(readings, count * SYMMETRIES));
  rmk_status status = read_bands(marker, count, symmetries, readings);
  for (size_t i = 0; status == RMK_OK && i < count; i++) {
    size_t best = best_reading(readings, i * SYMMETRIES, (i + 1) * SYMMETRIES);
    poses[i] = aligned_pose(poses[i], readings, best);
    scores[i] = readings[best].score;
  }
  free(readings);
  return status;
}
