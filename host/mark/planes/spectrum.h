// From messages to the tiles that carry them.
#ifndef MARK_PLANES_SPECTRUM_H
#define MARK_PLANES_SPECTRUM_H

#include "mark/planes/workspace.h"

#define SPECTRUM_TILT 0.2 // amplitudes fall with this power of the frequency, since edits spare the lowest

typedef struct {
  tile_message message;
  double pilot_share; // of the power
  double rejection;   // how far a code bit's amplitude allows for what the picture already holds; may be 0
  const texture_survey *survey; // which has the picture's band; NULL with no rejection
} tile_spectrum;

// Leaves up to TILES_AT_ONCE patterns of unit power in marker->tiles.
rmk_status spectrum_make_patterns(rmk_marker *marker, const tile_spectrum *spectra, size_t count);

#endif
