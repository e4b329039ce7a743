// Between an image's pixels and planes that have one sample for each square of `cell` pixels on a side.
//
// SAMPLE     uchar or ushort
// CHANNELS   samples in a pixel
// COLOURS    those of them that are not alpha: 1 for grey, 3 for RGB, 4 for CMYK
#include "mark/plane.cl"

#define FULL (sizeof(SAMPLE) == 1 ? 255.0f : 65535.0f)
#define HAS_ALPHA (CHANNELS > COLOURS)

// Eight pixels from x on, a vector a channel. The last pixel stands in for those past the row's end.
INLINE void load_pixels(float8 *channels, global const SAMPLE *row, int x, int width) {
  SAMPLE samples[CHANNELS][8];
  if (x + 8 <= width) {
    UNROLL for (int i = 0; i < 8 * CHANNELS; i++) samples[i % CHANNELS][i / CHANNELS] = row[x * CHANNELS + i];
  } else {
    for (int i = 0; i < 8 * CHANNELS; i++)
      samples[i % CHANNELS][i / CHANNELS] =
          row[LESSER(x + i / CHANNELS, width - 1) * CHANNELS + i % CHANNELS];
  }
  UNROLL for (int c = 0; c < CHANNELS; c++) channels[c] = convert_float8(vload8(0, samples[c]));
}

// From 0 to 255, as it shows over mid grey.
INLINE float8 luma_of(const float8 *channels) {
#if COLOURS == 1
  float8 luma = channels[0];
#else
  float8 luma = 0.299f * channels[0] + 0.587f * channels[1] + 0.114f * channels[2];
#endif
#if COLOURS == 4
  luma = (FULL - luma) * (1 - channels[3] / FULL);
#elif HAS_ALPHA
  luma = FULL / 2 + (luma - FULL / 2) * channels[COLOURS] * (1 / FULL);
#endif
  return luma * (255 / FULL);
}

// A work-item makes eight samples of one row. `cell` is a power of two.
kernel void reduce(global const uchar *pixels, ulong stride, int2 size, int cell, global float *luma,
                   plane_shape shape) {
  int x = get_global_id(0) * 8, y = get_global_id(1), shift = 31 - clz(cell);
  if (x >= shape.width)
    return;
  float sums[8] = {0};
  for (int part = 0; part < cell; part++) {
    float8 columns = 0, channels[CHANNELS];
    for (int down = 0; down < cell; down++) {
      global const uchar *row = pixels + LESSER(y * cell + down, size.y - 1) * stride;
      load_pixels(channels, (global const SAMPLE *)row, x * cell + 8 * part, size.x);
      columns += luma_of(channels);
    }
    float4 pairs = columns.even + columns.odd;
    if (cell == 1)
      vstore8(columns, 0, sums);
    else if (cell == 2)
      vstore4(pairs, part, sums);
    else if (cell == 4)
      vstore2(pairs.even + pairs.odd, part, sums);
    else
      sums[8 * part >> shift] += sum_of(columns);
  }
  vstore8(vload8(0, sums) / (cell * cell), 0, ROW(luma, shape, y) + x);
}

// The mark at eight pixels, interpolated between the centres of cells.
INLINE float8 mark_at(global const float *mark, plane_shape shape, int cell, int x, int y) {
  if (cell == 1)
    return vload8(0, ROW(mark, shape, y) + x);
  float down = (y + 0.5f) / cell + 0.5f, values[8];
  int below = (int)down;
  global const float *upper = CLAMPED_ROW(mark, shape, below - 1), *lower = CLAMPED_ROW(mark, shape, below);
  UNROLL for (int i = 0; i < 8; i++) {
    float across = (x + i + 0.5f) * (1.0f / cell) + 0.5f;
    int right = (int)across;
    values[i] = bilinear(upper + right - 1, lower + right - 1, across - right, down - below);
  }
  return vload8(0, values);
}

// A work-item marks one row, and reports its squared error summed over pixels, on a scale of 255.
kernel void insert(global uchar *pixels, ulong stride, int2 size, int cell, global const float *mark,
                   plane_shape shape, global float *errors) {
  int y = get_global_id(0);
  if (y >= size.y)
    return;
  global SAMPLE *row = (global SAMPLE *)(pixels + y * stride);
  float8 error = 0, channels[CHANNELS];
  for (int x = 0; x < size.x; x += 8) {
    load_pixels(channels, row, x, size.x);
    float8 change = nearest(mark_at(mark, shape, cell, x, y) * (COLOURS == 4 ? -FULL / 255 : FULL / 255));
    change = x + LANE_INDEX < size.x ? change : 0;
    if (HAS_ALPHA)
      change = channels[CHANNELS - 1] > 0 ? change : 0;
    SAMPLE samples[COLOURS][8];
    UNROLL for (int c = 0; c < COLOURS; c++) {
      float8 value = channels[c] + change;
      value = CLAMP(value, (float8)0, (float8)FULL);
      error += (value - channels[c]) * (value - channels[c]);
      vstore8(JOIN(convert_, JOIN(SAMPLE, 8))(convert_int8(value)), 0, samples[c]);
    }
    UNROLL for (int i = 0; i < 8; i++) {
      UNROLL for (int c = 0; c < COLOURS; c++) {
        if (x + i < size.x)
          row[(x + i) * CHANNELS + c] = samples[c][i];
      }
    }
  }
  errors[y] = sum_of(error) * (255 / FULL) * (255 / FULL) / COLOURS;
}
