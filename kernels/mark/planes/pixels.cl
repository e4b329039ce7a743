// Between an image's pixels and planes that have one sample for each square of `cell` pixels on a side.
//
// SAMPLE     uchar or ushort
// CHANNELS   samples in a pixel
// COLOURS    those of them that are not alpha: 1 for grey, 3 for RGB, 4 for CMYK
#include "mark/planes/plane.cl"

#define FULL (sizeof(SAMPLE) == 1 ? 255.0f : 65535.0f)
#define HAS_ALPHA (CHANNELS > COLOURS)

// LANES pixels from x on, a vector a channel. The last pixel stands in for those past the row's end.
INLINE void load_pixels(vfloat *channels, global const SAMPLE *row, int x, int width) {
  SAMPLE samples[CHANNELS][LANES];
  if (x + LANES <= width) {
    UNROLL for (int i = 0; i < LANES * CHANNELS; i++) samples[i % CHANNELS][i / CHANNELS] =
        row[x * CHANNELS + i];
  } else {
    for (int i = 0; i < LANES * CHANNELS; i++)
      samples[i % CHANNELS][i / CHANNELS] =
          row[LESSER(x + i / CHANNELS, width - 1) * CHANNELS + i % CHANNELS];
  }
  UNROLL for (int c = 0; c < CHANNELS; c++) channels[c] = CONVERT(float, LOAD(private, SAMPLE, samples[c]));
}

// From 0 to 255, as it shows over mid grey.
INLINE vfloat luma_of(const vfloat *channels) {
#if COLOURS == 1
  vfloat luma = channels[0];
#else
  vfloat luma = 0.299f * channels[0] + 0.587f * channels[1] + 0.114f * channels[2];
#endif
#if COLOURS == 4
  luma = (FULL - luma) * (1 - channels[3] / FULL);
#elif HAS_ALPHA
  luma = FULL / 2 + (luma - FULL / 2) * channels[COLOURS] * (1 / FULL);
#endif
  return luma * (255 / FULL);
}

// LANES cells span `cell` vectors of columns. This adds vector number `part` of those to the cells' sums,
// which enter at the last lane and move down, so that all are in place after the last part.
INLINE vfloat add_to_cells(vfloat sums, vfloat columns, int part, int cell) {
#if LANES == 1
  return sums + columns;
#else
  float4 pairs = columns.even + columns.odd;
  if (cell == 1)
    return columns;
  if (cell == 2)
    return (float8)(sums.hi, pairs);
  if (cell == 4)
    return (float8)(sums.s23, sums.hi, pairs.even + pairs.odd);
  if (((LANES * part) & (cell - 1)) == 0) // a new cell starts
    sums = (float8)(sums.s123, sums.hi, 0);
  sums.s7 += sum_of(columns);
  return sums;
#endif
}

// A work-item makes LANES samples of one row. `cell` is a power of two.
kernel void reduce_pixels(global const uchar *pixels, ulong stride, int2 size, int cell, global float *luma,
                          plane_shape shape) {
  int x = get_global_id(0) * LANES, y = get_global_id(1);
  if (x >= shape.width)
    return;
  vfloat sums = 0;
  for (int part = 0; part < cell; part++) {
    vfloat columns = 0, channels[CHANNELS];
    for (int down = 0; down < cell; down++) {
      global const uchar *row = pixels + LESSER(y * cell + down, size.y - 1) * stride;
      load_pixels(channels, (global const SAMPLE *)row, x * cell + LANES * part, size.x);
      columns += luma_of(channels);
    }
    sums = add_to_cells(sums, columns, part, cell);
  }
  store_samples(ROW(luma, shape, y) + x, sums * (1.0f / (cell * cell)));
}

// The mark at LANES pixels, interpolated between the centres of cells.
INLINE vfloat mark_at(global const float *mark, plane_shape shape, int cell, int x, int y) {
  if (cell == 1)
    return load_samples(ROW(mark, shape, y) + x);
  float down = (y + 0.5f) / cell + 0.5f, values[LANES];
  int below = (int)down;
  global const float *upper = CLAMPED_ROW(mark, shape, below - 1), *lower = CLAMPED_ROW(mark, shape, below);
  UNROLL for (int i = 0; i < LANES; i++) {
    float across = (x + i + 0.5f) * (1.0f / cell) + 0.5f;
    int right = (int)across;
    values[i] = bilinear(upper + right - 1, lower + right - 1, across - right, down - below);
  }
  return LOAD(private, float, values);
}

// Between -1/2 and 1/2, and evenly spread over any small patch: the steps are the inverse of the plastic
// number and of its square, as fractions of 2^32.
INLINE vfloat dither_at(int x, int y) {
  return CONVERT(float, AS(int, AS(uint, x + LANE_INDEX) * 0xc13fa9a9U + (uint)y * 0x91e10da5U)) * 0x1p-32f;
}

// Also sums the squared error over pixels, on a scale of 255. With a `dither` of 1, a patch gets the mark's
// mean however faint that is, and the error of rounding is too fine to see.
kernel GROUP_KERNEL void insert_in_pixels(global uchar *pixels, ulong stride, int2 size, int cell,
                                          global const float *mark, plane_shape shape, float dither,
                                          global float *errors) {
  DECLARE_SCRATCH;
  int y = ROW_INDEX;
  global SAMPLE *row = (global SAMPLE *)(pixels + y * stride);
  vfloat error = 0, channels[CHANNELS];
  FOR_EACH_IN_ROW (x, 0, size.x, LANES) {
    load_pixels(channels, row, x, size.x);
    vfloat change = mark_at(mark, shape, cell, x, y) * (COLOURS == 4 ? -FULL / 255 : FULL / 255);
    change = x + LANE_INDEX < size.x ? NEAREST(change + dither * dither_at(x, y)) : 0;
    if (HAS_ALPHA)
      change = channels[CHANNELS - 1] > 0 ? change : 0;
    SAMPLE samples[COLOURS][LANES];
    UNROLL for (int c = 0; c < COLOURS; c++) {
      vfloat value = channels[c] + change;
      value = CLAMP(value, (vfloat)0, (vfloat)FULL);
      error += (value - channels[c]) * (value - channels[c]);
      STORE(private, SAMPLE, samples[c], CONVERT(SAMPLE, CONVERT(int, value)));
    }
    UNROLL for (int i = 0; i < LANES; i++) {
      UNROLL for (int c = 0; c < COLOURS; c++) {
        if (x + i < size.x)
          row[(x + i) * CHANNELS + c] = samples[c][i];
      }
    }
  }
  report_sum(errors, 0, group_sum(sum_of(error), scratch) * (255 / FULL) * (255 / FULL) / COLOURS);
}
