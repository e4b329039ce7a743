#include "mark/detect/squares.h"

#include "mark/planes/spectrum.h"

#define USUAL_PILOT_SHARE 0.3 // midway in the embedder's range

rmk_status squares_choose_pattern(rmk_marker *marker, const tile_message *message, pattern_part part) {
  static const double pilot_shares[] = {
      [WHOLE_MARK] = USUAL_PILOT_SHARE, [PILOTS_ONLY] = 1, [CARRIERS_ONLY] = 0};
  rmk_engine *engine = marker->engine;
  program kernels = plane_program(engine, "mark/planes/fold.cl");
  tile_spectrum wanted = {.message.payload.size = SHORT_PAYLOAD, .pilot_share = pilot_shares[part]};
  if (message)
    wanted.message = *message;
  RMK_TRY(spectrum_make_patterns(marker, &wanted, 1));
  RMK_TRY(buffer_reserve(engine, &marker->pattern, sizeof(float[TILE + 1][TILE + 1])));
  return LAUNCH(engine, &kernels, "keep_pattern", grid_of(engine, TILE + 1, TILE + 1, 1),
                ARG(marker->tiles.memory), ARG(marker->pattern.memory));
}

rmk_status squares_match(rmk_marker *marker, area part, homography to_tile, readback *sums) {
  rmk_engine *engine = marker->engine;
  program kernels = plane_program(engine, "mark/planes/fold.cl");
  warp in_floats = warp_of(to_tile);
  RMK_TRY(readback_resize(engine, sums, squares_in(part) * sizeof(square_sums)));
  RMK_TRY(LAUNCH(engine, &kernels, "match_squares", grid_of(engine, squares_in(part), 1, 1),
                 ARG_PLANE(&marker->whitened), ARG(part), ARG(in_floats), ARG(marker->pattern.memory),
                 ARG(sums->device.memory)));
  return readback_fetch(engine, sums);
}
