// Reads and writes the tile's spectrum. Spectra come in batches of TILE^2 complex points; a band is the
// square of bins within REACH of the origin, each divided by the noise around it.
#include "mark/plane.cl"

#define NOISE_REACH 3
#define LOUDEST_BIN 3.0f

INLINE int bin_index(int u, int v) { return (v & (TILE - 1)) * TILE + (u & (TILE - 1)); }
INLINE float2 phasor_of(carrier c) { return (float2)(c.cosine, c.sine); }
INLINE float radius_of(carrier c) { return sqrt((float)(c.u * c.u + c.v * c.v)); }

// A work-item makes one row of the upper half of a band, and the opposite row from it.
kernel void normalise(global const float2 *spectra, global float2 *bands) {
  int v = get_global_id(0), index = get_global_id(1);
  if (v > REACH)
    return;
  global const float2 *spectrum = spectra + (size_t)index * TILE * TILE;
  global float2 *centre = bands + (size_t)index * BAND * BAND + REACH * BAND + REACH;
  float columns[BAND + 2 * NOISE_REACH + 1] = {0};
  for (int near = v - NOISE_REACH; near <= v + NOISE_REACH; near++)
    for (int i = 0; i < BAND + 2 * NOISE_REACH; i++)
      columns[i] += sqrt(power_of(spectrum[bin_index(i - REACH - NOISE_REACH, near)]));
  for (int u = -REACH; u <= REACH; u++) {
    float total = 1e-12f;
    for (int i = 0; i <= 2 * NOISE_REACH; i++)
      total += columns[u + REACH + i];
    // Noise of unit power has a mean magnitude of 0.886.
    float2 bin = spectrum[bin_index(u, v)] * (0.886f * (2 * NOISE_REACH + 1) * (2 * NOISE_REACH + 1) / total);
    float magnitude = sqrt(power_of(bin));
    bin *= magnitude > LOUDEST_BIN ? LOUDEST_BIN / magnitude : 1;
    centre[v * BAND + u] = bin;
    if (v)
      centre[-v * BAND - u] = conjugate(bin);
  }
}

// A carrier's value, with its keyed phase taken off. Bit 0 of a symmetry negates u, bit 1 negates v, and
// bit 2 then swaps them.
INLINE float2 read_carrier(global const float2 *bands, int index, int symmetry, carrier c) {
  int u = symmetry & 1 ? -c.u : c.u, v = symmetry & 2 ? -c.v : c.v;
  int at = symmetry & 4 ? (u + REACH) * BAND + v + REACH : (v + REACH) * BAND + u + REACH;
  return times(bands[(size_t)index * BAND * BAND + at], conjugate(phasor_of(c)));
}

// Phase correlation of the pilots: a work-item finds the best whole shift across, at one shift down.
// waves[k] holds cos(2 pi k x / TILE) for every x, and then the sines.
// Dimension 1 runs over symmetries and dimension 2 over bands.
kernel void match_shifts(global const float2 *bands, global const tile_layout *layout,
                         global const float *waves, global peak *peaks) {
  int y = get_global_id(0), symmetry = get_global_id(1), index = get_global_id(2);
  float2 weights[PILOT_PAIRS];
  for (int pair = 0; pair < PILOT_PAIRS; pair++) {
    carrier c = layout->pilots[2 * pair];
    float2 turn = (float2)(waves[2 * c.v * TILE + y], waves[(2 * c.v + 1) * TILE + y]);
    float2 right = times(read_carrier(bands, index, symmetry, c), turn);
    float2 left = times(read_carrier(bands, index, symmetry, layout->pilots[2 * pair + 1]), turn);
    weights[pair] = (float2)(right.x + left.x, left.y - right.y);
  }
  // Shifts x and -x share their cosines.
  float8 scores = -INFINITY;
  int8 shifts = 0;
  for (int x = 0; x <= TILE / 2; x += 24) {
    float8 even[3] = {0}, odd[3] = {0};
    for (int pair = 0; pair < PILOT_PAIRS; pair++) {
      global const float *wave = waves + 2 * layout->pilots[2 * pair].u * TILE + x;
      UNROLL for (int i = 0; i < 3; i++) {
        even[i] += weights[pair].x * vload8(i, wave);
        odd[i] += weights[pair].y * vload8(i, wave + TILE);
      }
    }
    UNROLL for (int i = 0; i < 3; i++) {
      float8 score = even[i] + fabs(odd[i]);
      int8 at = x + 8 * i + LANE_INDEX;
      shifts = score > scores ? (odd[i] < 0 ? -at : at) : shifts;
      scores = GREATER(score, scores);
    }
  }
  peak best = {-INFINITY, 0};
  for (int i = 0; i < 8; i++)
    if (((float *)&scores)[i] > best.score)
      best = (peak){((float *)&scores)[i], ((int *)&shifts)[i]};
  peaks[((size_t)index * SYMMETRIES + symmetry) * TILE + y] = best;
}

// turns[k + REACH] = exp(2 pi i k shift / TILE).
INLINE void make_turns(float2 *turns, float shift) {
  float cosine, sine = sincos(2 * M_PI_F / TILE * shift, &cosine);
  turns[REACH] = (float2)(1, 0);
  for (int k = 1; k <= REACH; k++) {
    turns[REACH + k] = times(turns[REACH + k - 1], (float2)(cosine, sine));
    turns[REACH - k] = conjugate(turns[REACH + k]);
  }
}

// A band under one symmetry and shift.
typedef struct {
  global const float2 *bands;
  int index, symmetry;
  float2 across[BAND], down[BAND];
} view;

INLINE float2 read_aligned(const view *seen, carrier c) {
  float2 turn = times(seen->across[c.u + REACH], seen->down[c.v + REACH]);
  return times(read_carrier(seen->bands, seen->index, seen->symmetry, c), turn);
}

// Newton's method, on the pilots' sum as a function of the shift.
INLINE void align(view *seen, global const tile_layout *layout, float2 shift) {
  for (int step = 0;; step++) {
    make_turns(seen->across, shift.x);
    make_turns(seen->down, shift.y);
    if (step == 2)
      return;
    float2 slope = 0, spread = 0;
    float sum = 0;
    for (int i = 0; i < PILOTS; i++) {
      carrier c = layout->pilots[i];
      float2 value = read_aligned(seen, c), frequency = (float2)(c.u, c.v) * (2 * M_PI_F / TILE);
      slope -= value.y * frequency;
      spread += frequency * frequency / PILOTS;
      sum += value.x;
    }
    shift += clamp(slope / (spread * GREATER(sum, 1.0f)), -0.5f, 0.5f);
  }
}

// From -1 to 1 across the band.
INLINE float tilt_of(carrier c) { return (radius_of(c) - 20) / 14; }

// Reads the code bits at the best shift, unless the pilots score under `least`. Dimension 0 runs over
// symmetries, and dimension 1 over bands.
kernel void read_bits(global const float2 *bands, global const tile_layout *layout, global const peak *peaks,
                      int symmetries, float least, global reading *readings) {
  view seen = {bands, get_global_id(1), get_global_id(0)};
  if (seen.symmetry >= symmetries)
    return;
  global const peak *rows = peaks + ((size_t)seen.index * SYMMETRIES + seen.symmetry) * TILE;
  int best = 0;
  for (int y = 1; y < TILE; y++)
    best = rows[y].score > rows[best].score ? y : best;
  align(&seen, layout, (float2)(rows[best].at, best));

  // Edits weaken one end of the band, so fit a line to the pilots' strength.
  float sum = 0, moment = 0, spread = 0, offset = 0;
  for (int i = 0; i < PILOTS; i++)
    offset += tilt_of(layout->pilots[i]) / PILOTS;
  for (int i = 0; i < PILOTS; i++) {
    float value = read_aligned(&seen, layout->pilots[i]).x, tilt = tilt_of(layout->pilots[i]) - offset;
    sum += value;
    moment += value * tilt;
    spread += tilt * tilt;
  }
  global reading *result = readings + (size_t)seen.index * SYMMETRIES + seen.symmetry;
  result->score = sum / sqrt(PILOTS / 2.0f);
  if (!(result->score >= least))
    return;
  float mean = sum / PILOTS, slope = 0.7f * moment / spread;
  for (int bit = 0; bit < CODE_BITS; bit++)
    result->bits[bit] = 0;
  for (int k = 0; k < CARRIERS; k++) {
    float weight = mean + slope * (tilt_of(layout->carriers[k]) - offset);
    float2 value = read_aligned(&seen, layout->carriers[k]) * GREATER(weight, 0.1f * mean);
    result->bits[layout->bit_of_chip[2 * k]] += value.x;
    result->bits[layout->bit_of_chip[2 * k + 1]] += value.y;
  }
}

// A code bit's signed amplitude: less where the picture already agrees with it, and more where it does not.
INLINE float amplitude_of(int bit, global const uchar *code, global const float2 *bands, int index,
                          global const tile_layout *layout, float rejection) {
  float sign = code[(size_t)index * CODE_BITS + bit] ? -1 : 1, held = 0;
  for (int i = 0; i < CHIPS; i++) {
    int chip = layout->chips[bit][i];
    float2 value = read_carrier(bands, index, 0, layout->carriers[chip / 2]);
    held += chip % 2 ? value.y : value.x;
  }
  float amplitude = 1 - rejection * sign * held / sqrt(CHIPS / 2.0f);
  return sign * GREATER(amplitude, 0.0f) / sqrt(1 + rejection * rejection);
}

// The insertion kernel: writes one bin of a zeroed spectrum. `gains` scale the pilots and the carriers, and
// both fall with the radius to the power `tilt`.
kernel void write_bins(global const uchar *code, global const float2 *bands, global const tile_layout *layout,
                       float2 gains, float tilt, float rejection, global float2 *spectra, int index) {
  int k = get_global_id(0);
  if (k >= CARRIERS + PILOTS)
    return;
  carrier c = k < CARRIERS ? layout->carriers[k] : layout->pilots[k - CARRIERS];
  float2 value = (float2)(gains.x, 0);
  if (k < CARRIERS)
    value = gains.y *
            (float2)(amplitude_of(layout->bit_of_chip[2 * k], code, bands, index, layout, rejection),
                     amplitude_of(layout->bit_of_chip[2 * k + 1], code, bands, index, layout, rejection));
  spectra[(size_t)index * TILE * TILE + bin_index(c.u, c.v)] =
      times(value, phasor_of(c)) * powr(radius_of(c), -tilt);
}
