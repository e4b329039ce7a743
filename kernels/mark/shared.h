// What the host and the watermark kernels both know. It is compiled as C and as OpenCL C.
#ifndef MARK_SHARED_H
#define MARK_SHARED_H

// The tile format, version 1. Changing any of these loses every mark that exists.
#define TILE 128
#define PILOT_PAIRS 32 // at (u, v) and (-u, v), so that a mirror moves none
#define PILOTS (2 * PILOT_PAIRS)
#define CODE_BITS 512
#define CHIPS 7                          // halves of a bin that carry one code bit
#define CARRIERS (CODE_BITS * CHIPS / 2) // bins
#define REACH 36                         // no bin is further from the origin

// The ring scheme's format, version 1.
#define CIRCLE_CANVAS 512 // samples along the short side
#define CIRCLE_RADIUS 72  // cycles along the short side
#define CIRCLE_BITS 128   // on half of the circle

// The fingerprint's format, version 1. Its bins have u from -FINGERPRINT_REACH up to, but without, that; and
// v from 1 to it. Each takes two signs.
#define FINGERPRINT_REACH 160 // cycles along the image's longer side
#define FINGERPRINT_BINS (2 * FINGERPRINT_REACH * FINGERPRINT_REACH)
#define FINGERPRINT_BYTES (2 * FINGERPRINT_BINS / 8) // of signs

#define MARGIN 16                       // columns on both sides of a plane
#define FILLED_MARGIN 8                 // those of them that a filter fills for the next kernel
#define MASK_CELL 4                     // samples on a side of the squares that the mask is made of
#define SYMMETRIES 8                    // of a square: its mirrors and quarter turns
#define BAND (2 * REACH + 1)            // bins on a side of the square that is read
#define NOISE_WINDOW 16                 // bins on a side of the squares over which the search measures noise
#define POWER_STRIDE(size) ((size) + 8) // floats from one row of the power map to the next

// A GPU's work-item takes one sample at a time, and a group so many of a row. A CPU's takes more.
#define SEGMENT 128
#define CPU_LANES 8         // samples in a vector
#define CPU_FILTER_LANES 16 // and in one of the filters
#define CPU_STRIP 16        // rows that it filters
#define CPU_FOLD_RUN 32     // points that it folds

#define POLAR_LOWEST 0.025f // cycles a sample at the log-polar map's inner edge
// A log-polar map has POLAR_LEVELS, so that eight of its bytes add up within one. Noise is at POLAR_ZERO.
#define POLAR_LEVELS 32
#define POLAR_ZERO 8
#define POLAR_UNIT 4    // levels to the noise's power, or in the coarse map to its standard deviation
#define SCANS 64        // from each side of a plane, for the picture's edges
#define COARSE_MAP 128  // angles in the coarse log-polar map
#define MAX_SHIFTS 2048 // along the radius, either way
#define SQUARE 16       // samples on a side of the squares by which a pose is followed
#define TRIAL_GAINS 8   // tried at once, to find what JPEG's rounding leaves of a mark

// Rows of floats. Each has MARGIN columns, then `width` rounded up to CPU_FILTER_LANES, then MARGIN more.
typedef struct {
  int width, height, stride;
} plane_shape;

// Where a bin is, and the keyed unit phasor that it is multiplied by.
typedef struct {
  int u, v;
  float cosine, sine;
} carrier;

// All that a key decides of the tile. Chip 2k is the real part of carrier k, and chip 2k + 1 the imaginary
// one.
typedef struct {
  carrier pilots[PILOTS];
  carrier carriers[CARRIERS];
  int chips[CODE_BITS][CHIPS];
  int bit_of_chip[2 * CARRIERS];
} tile_layout;

// Takes (x, y) to (xx * x + xy * y, yx * x + yy * y).
typedef struct {
  float xx, xy, yx, yy;
} matrix;

// As a homography on the host.
typedef struct {
  float m[3][3];
} warp;

// Samples from (left, top) up to, but without, (right, bottom).
typedef struct {
  int left, top, right, bottom;
} area;

// A square of a whitened plane against a pattern: the sums of its samples times the pattern, times the
// pattern's slope each way, and times themselves.
typedef struct {
  float match, across, down, energy;
} square_sums;

// The best of a row of hypotheses.
typedef struct {
  float score;
  int at;
} peak;

// A folded tile, read under one symmetry.
typedef struct {
  float score;
  float shift[2];        // of the pattern in the tile
  float sign;            // -1 if the picture is inverted
  float bits[CODE_BITS]; // positive for 0
} reading;

#endif
