// Reads and writes the tile's spectrum. Spectra come in batches of TILE^2 complex points; a band is the
// square of bins within REACH of the origin, each divided by the noise around it.
#include "mark/planes/plane.cl"

#define NOISE_REACH 3           // bins each way, over which the noise is averaged
#define INVERSION_HANDICAP 2.0f // a third of a standard deviation, since few pictures are inverted
#define LOUDEST_MAGNITUDE 3.0f  // times the noise, so that one peak of the picture's cannot decide a bit
#define TILT_TRUST 0.7f         // how much of the pilots' fitted slope is believed, as the fit is noisy
#define MIN_WEIGHT 0.1f         // of a carrier, against the mean, however far that slope falls

INLINE int bin_index(int u, int v) { return (v & (TILE - 1)) * TILE + (u & (TILE - 1)); }
INLINE float2 phasor_of(carrier c) { return (float2)(c.cosine, c.sine); }
INLINE float radius_of(carrier c) { return sqrt((float)(c.u * c.u + c.v * c.v)); }

// A group makes one row of the upper half of a band, and the opposite row from it. Dimension 1 runs over
// spectra, whose bands are numbered from `first`. Bins past `reach` become 0.
kernel GROUP_KERNEL void normalise(global const float2 *spectra, global float2 *bands, int first,
                                   float reach) {
  local float columns[BAND + 2 * NOISE_REACH];
  int v = get_group_id(0);
  global const float2 *spectrum = spectra + get_group_id(1) * TILE * TILE;
  global float2 *centre = bands + (first + get_group_id(1)) * BAND * BAND + REACH * BAND + REACH;
  FOR_EACH_ITEM (i, BAND + 2 * NOISE_REACH) {
    float sum = 0;
    for (int near = v - NOISE_REACH; near <= v + NOISE_REACH; near++)
      sum += sqrt(power_of(spectrum[bin_index((int)i - REACH - NOISE_REACH, near)]));
    columns[i] = sum;
  }
  SYNCHRONISE();
  for (int u = (int)ITEM - REACH; u <= REACH; u += GROUP) {
    float total = 1e-12f;
    for (int i = 0; i <= 2 * NOISE_REACH; i++)
      total += columns[u + REACH + i];
    // Noise of unit power has a mean magnitude of 0.886.
    float2 bin = spectrum[bin_index(u, v)] * (0.886f * (2 * NOISE_REACH + 1) * (2 * NOISE_REACH + 1) / total);
    float magnitude = sqrt(power_of(bin));
    bin *= magnitude > LOUDEST_MAGNITUDE ? LOUDEST_MAGNITUDE / magnitude : 1;
    bin = u * u + v * v > reach * reach ? 0 : bin;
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

#define WAYS (GPU_SHAPE ? 1 : 3) // vectors of shifts that a work-item scores at once

// Phase correlation of the pilots: the best of the work-item's whole shifts across, given the weight of each
// pair's cosine and sine. Shifts x and -x share their cosines.
INLINE peak match_across(local const float *weights, global const tile_layout *layout,
                         global const float *waves) {
  vfloat scores = -INFINITY;
  vint shifts = 0;
  for (int x = ITEM * WAYS * LANES; x <= TILE / 2; x += GROUP * WAYS * LANES) {
    vfloat even[WAYS] = {0}, odd[WAYS] = {0};
    for (int pair = 0; pair < PILOT_PAIRS; pair++) {
      global const float *wave = waves + 2 * layout->pilots[2 * pair].u * TILE + x;
      UNROLL for (int i = 0; i < WAYS; i++) {
        even[i] += weights[pair * STRIP] * load_samples(wave + i * LANES);
        odd[i] += weights[(PILOT_PAIRS + pair) * STRIP] * load_samples(wave + i * LANES + TILE);
      }
    }
    // Shift x scores even + odd, and -x scores even - odd. In an inverted picture both are negated.
    UNROLL for (int i = 0; i < WAYS; i++) {
      vfloat inverted = -even[i] - INVERSION_HANDICAP, score = GREATER(even[i], inverted) + fabs(odd[i]);
      vint at = x + LANES * i + LANE_INDEX;
      vint better_way = (odd[i] < 0) != (inverted > even[i]) ? -at : at;
      shifts = score > scores ? better_way : shifts;
      scores = GREATER(score, scores);
    }
  }
  peak best = {-INFINITY, 0};
  for (int i = 0; i < LANES; i++)
    if (((float *)&scores)[i] > best.score)
      best = (peak){((float *)&scores)[i], ((int *)&shifts)[i]};
  return best;
}

// A group finds the best shift across at each of STRIP shifts down. waves[k] holds cos(2 pi k x / TILE) for
// every x, and then the sines. Dimension 1 runs over symmetries and dimension 2 over bands.
kernel GROUP_KERNEL void match_shifts(global const float2 *bands, global const tile_layout *layout,
                                      global const float *waves, global peak *peaks) {
  DECLARE_SCRATCH;
  local float weights[2 * PILOT_PAIRS * STRIP];
  int symmetry = get_group_id(1), index = get_group_id(2), top = get_group_id(0) * STRIP;
  FOR_EACH_ITEM (pair, PILOT_PAIRS) {
    carrier c = layout->pilots[2 * pair];
    float2 right = read_carrier(bands, index, symmetry, c),
           left = read_carrier(bands, index, symmetry, layout->pilots[2 * pair + 1]);
    float2 sum = left + right, difference = left - right;
    UNROLL for (int row = 0; row < STRIP; row += LANES) {
      global const float *wave = waves + 2 * c.v * TILE + top + row;
      vfloat cosine = load_samples(wave), sine = load_samples(wave + TILE);
      STORE(local, float, weights + pair * STRIP + row, sum.x * cosine - sum.y * sine);
      STORE(local, float, weights + (PILOT_PAIRS + pair) * STRIP + row,
            difference.x * sine + difference.y * cosine);
    }
  }
  SYNCHRONISE();
  for (int row = 0; row < STRIP; row++) {
    peak best = group_best(match_across(weights + row, layout, waves), scratch);
    if (ITEM == 0)
      peaks[((size_t)index * SYMMETRIES + symmetry) * TILE + top + row] = best;
  }
}

INLINE float2 turn_by(float angle) {
  float cosine, sine = sincos(angle, &cosine);
  return (float2)(cosine, sine);
}

// turns[k + REACH] = exp(2 pi i k shift / TILE).
INLINE void make_turns(local float2 *turns, float shift) {
  float angle = 2 * M_PI_F / TILE * shift;
  float2 turn = GROUP > 1 ? turn_by(ITEM * angle) : (float2)(1, 0), step = turn_by(GROUP * angle);
  for (int k = ITEM; k <= REACH; k += GROUP, turn = times(turn, step)) {
    turns[REACH - k] = conjugate(turn);
    turns[REACH + k] = turn;
  }
}

// A band under one symmetry and shift.
typedef struct {
  global const float2 *bands;
  int index, symmetry;
  local float2 *across, *down;
} view;

INLINE void shift_view(const view *seen, float2 shift) {
  make_turns(seen->across, shift.x);
  make_turns(seen->down, shift.y);
  SYNCHRONISE();
}

INLINE float2 read_aligned(const view *seen, carrier c) {
  float2 turn = times(seen->across[c.u + REACH], seen->down[c.v + REACH]);
  return times(read_carrier(seen->bands, seen->index, seen->symmetry, c), turn);
}

INLINE float2 frequency_of(carrier c) { return (float2)(c.u, c.v) * (2 * M_PI_F / TILE); }

// A step of Newton's method, on the size of the pilots' sum as a function of the shift. `spread` is the mean
// square of their frequencies.
INLINE float2 refine_shift(const view *seen, global const tile_layout *layout, float2 shift, float2 spread,
                           local float4 *scratch) {
  shift_view(seen, shift);
  float4 sums = 0; // the slope each way, and the sum
  FOR_EACH_ITEM (i, PILOTS) {
    float2 value = read_aligned(seen, layout->pilots[i]);
    sums += (float4)(-value.y * frequency_of(layout->pilots[i]), value.x, 0);
  }
  sums = group_sums(sums, scratch);
  sums = sums.z < 0 ? -sums : sums;
  return shift + clamp(sums.xy / (spread * GREATER(sums.z, 1.0f)), -0.5f, 0.5f);
}

// From about -1 at the innermost carriers to 1 at the outermost.
INLINE float tilt_of(carrier c) { return (radius_of(c) - 20) / 14; }

INLINE float2 best_whole_shift(global const peak *rows, local float4 *scratch) {
  peak best = {-INFINITY, 0};
  FOR_EACH_ITEM (y, TILE)
    if (rows[y].score > best.score)
      best = (peak){rows[y].score, y};
  int down = group_best(best, scratch).at;
  return (float2)(rows[down].at, down);
}

// Reads the code bits at the best shift, unless the pilots score under `min_score`. Dimension 0 runs over
// symmetries, and dimension 1 over bands.
kernel GROUP_KERNEL void read_bits(global const float2 *bands, global const tile_layout *layout,
                                   global const peak *peaks, float min_score, global reading *readings) {
  DECLARE_SCRATCH;
  local float2 across[BAND], down[BAND];
  view seen = {bands, get_group_id(1), get_group_id(0), across, down};
  size_t place = (size_t)seen.index * SYMMETRIES + seen.symmetry;
  float4 means = 0; // over the pilots: of the squared frequency each way, and of the tilt
  FOR_EACH_ITEM (i, PILOTS) {
    float2 frequency = frequency_of(layout->pilots[i]);
    means += (float4)(frequency * frequency, tilt_of(layout->pilots[i]), 0) / PILOTS;
  }
  means = group_sums(means, scratch);
  float2 shift =
      refine_shift(&seen, layout, best_whole_shift(peaks + place * TILE, scratch), means.xy, scratch);
  shift = refine_shift(&seen, layout, shift, means.xy, scratch);
  shift_view(&seen, shift);

  // Edits weaken one end of the band, so fit a line to the pilots' strength.
  float4 sums = 0;
  FOR_EACH_ITEM (i, PILOTS) {
    float value = read_aligned(&seen, layout->pilots[i]).x, tilt = tilt_of(layout->pilots[i]) - means.z;
    sums += (float4)(value, value * tilt, tilt * tilt, 0);
  }
  sums = group_sums(sums, scratch);
  float sign = sums.x < 0 ? -1 : 1;
  sums.xy *= sign;
  float score = sums.x / sqrt(PILOTS / 2.0f), mean = sums.x / PILOTS, slope = TILT_TRUST * sums.y / sums.z;
  if (ITEM == 0) {
    readings[place].score = score;
    readings[place].sign = sign;
    vstore2(shift, 0, readings[place].shift);
  }
  int bits_to_read = score >= min_score ? CODE_BITS : 0;
  FOR_EACH_ITEM (bit, bits_to_read) {
    float held = 0;
    NO_UNROLL for (int i = 0; i < CHIPS; i++) {
      int chip = layout->chips[bit][i];
      carrier c = layout->carriers[chip / 2];
      float2 value =
          read_aligned(&seen, c) * GREATER(mean + slope * (tilt_of(c) - means.z), MIN_WEIGHT * mean);
      held += chip % 2 ? value.y : value.x;
    }
    readings[place].bits[bit] = sign * held;
  }
}

// A code bit's signed amplitude: less where the picture already agrees with it, and more where it does not.
INLINE float amplitude_of(int bit, global const uchar *code, global const float2 *bands, int index,
                          global const tile_layout *layout, float rejection) {
  float sign = code[bit] ? -1 : 1, held = 0;
  for (int i = 0; i < CHIPS; i++) {
    int chip = layout->chips[bit][i];
    float2 value = read_carrier(bands, index, 0, layout->carriers[chip / 2]);
    held += chip % 2 ? value.y : value.x;
  }
  float amplitude = 1 - rejection * sign * held / sqrt(CHIPS / 2.0f);
  return sign * GREATER(amplitude, 0.0f) / sqrt(1 + rejection * rejection);
}

// The insertion kernel: writes one bin of zeroed spectrum number `index`. `gains` scale the pilots and the
// carriers, and both fall with the radius to the power `tilt`.
kernel void write_bins(global const uchar *code, global const float2 *bands, int band,
                       global const tile_layout *layout, float2 gains, float tilt, float rejection,
                       global float2 *spectra, int index) {
  int k = get_global_id(0);
  if (k >= CARRIERS + PILOTS)
    return;
  carrier c = k < CARRIERS ? layout->carriers[k] : layout->pilots[k - CARRIERS];
  float2 value = (float2)(gains.x, 0);
  if (k < CARRIERS) {
    global const uchar *own_code = code + index * CODE_BITS;
    float real = amplitude_of(layout->bit_of_chip[2 * k], own_code, bands, band, layout, rejection);
    float imaginary = amplitude_of(layout->bit_of_chip[2 * k + 1], own_code, bands, band, layout, rejection);
    value = gains.y * (float2)(real, imaginary);
  }
  spectra[(size_t)index * TILE * TILE + bin_index(c.u, c.v)] =
      times(value, phasor_of(c)) * powr(radius_of(c), -tilt);
}
