// Makes a fingerprint on a *canvas*, a square of complex points whose side spans the image's longer one, and
// adds its real part to a mark.
#include "mark/planes/fingerprint.cl"

#include "mark/embed/texture.cl"

// Writes one bin of a zeroed spectrum.
kernel void write_fingerprint(global const uchar *signs, float2 radii, float gain, global float2 *canvas,
                              int side) {
  int u = (int)get_global_id(0) - FINGERPRINT_REACH, v = get_global_id(1) + 1;
  if (u >= FINGERPRINT_REACH)
    return;
  int bin = fingerprint_bin(u, v), bits = signs[bin / 4] >> bin % 4 * 2;
  float amplitude = gain * fingerprint_amplitude(u, v, radii);
  canvas[v * side + (u & (side - 1))] = amplitude * (float2)(bits & 1 ? -1 : 1, bits & 2 ? -1 : 1);
}

// One row of the canvas, at LANES places that lie `across` beyond the points `left`.
INLINE vfloat canvas_line(global const float2 *canvas, int side, int y, const int *left, vfloat across) {
  global const float2 *row = canvas + (y & (side - 1)) * side;
  float lefts[LANES], rights[LANES];
  UNROLL for (int i = 0; i < LANES; i++) {
    lefts[i] = row[left[i] & (side - 1)].x;
    rights[i] = row[(left[i] + 1) & (side - 1)].x;
  }
  return LOAD(private, float, lefts) + across * (LOAD(private, float, rights) - LOAD(private, float, lefts));
}

// As apply_mask, but it adds. The canvas has `step` points to each sample of the mark.
kernel void add_fingerprint(global const float2 *canvas, int side, float step, global const float *texture,
                            plane_shape cells, float2 amplitude, float peak_level, global float *mark,
                            plane_shape shape) {
  int x = (int)get_global_id(0) * LANES - FILLED_MARGIN, top = get_global_id(1) * STRIP;
  if (x >= shape.width + FILLED_MARGIN)
    return;
  vfloat u = (CONVERT(float, x + LANE_INDEX) + 0.5f) * step + side; // a period on, so that it is positive
  vfloat across = u - CONVERT(float, CONVERT(int, u)), upper = 0, lower = 0;
  int left[LANES], row = -2; // that `upper` holds
  STORE(private, int, left, CONVERT(int, u));
  for (int y = top; y < LESSER(top + STRIP, shape.height); y++) {
    float v = (y + 0.5f) * step;
    if ((int)v != row) {
      upper = (int)v == row + 1 ? lower : canvas_line(canvas, side, (int)v, left, across);
      row = (int)v;
      lower = canvas_line(canvas, side, row + 1, left, across);
    }
    vfloat pattern = upper + (v - row) * (lower - upper);
    pattern = CLAMP(pattern, (vfloat)-peak_level, (vfloat)peak_level);
    global float *at = ROW(mark, shape, y) + x;
    store_samples(at, load_samples(at) +
                          pattern * (amplitude.x + amplitude.y * texture_at(texture, cells, x, y)));
  }
}
