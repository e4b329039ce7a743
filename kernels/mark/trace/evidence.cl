// Reads fingerprints and the tile's code from what is left of a leak once its original is taken away.
#include "mark/planes/fingerprint.cl"

// What each of a fingerprint's signs counts for: its bin of the canvas's spectrum, times its amplitude.
kernel void weigh_signs(global const float2 *canvas, int side, float2 radii, global float2 *weights) {
  int u = (int)get_global_id(0) - FINGERPRINT_REACH, v = get_global_id(1) + 1;
  if (u < FINGERPRINT_REACH)
    weights[fingerprint_bin(u, v)] = fingerprint_amplitude(u, v, radii) * canvas[v * side + (u & (side - 1))];
}

// A group sums the weights under the signs of one fingerprint, and their squares.
kernel GROUP_KERNEL void sum_under_signs(global const float *weights, global const uchar *signs,
                                         global float2 *results) {
  DECLARE_SCRATCH;
  global const uchar *own = signs + (size_t)get_group_id(0) * FINGERPRINT_BYTES;
  const int8 bits = (int8)(1, 2, 4, 8, 16, 32, 64, 128);
  float8 sums = 0, squares = 0;
  FOR_EACH_ITEM (i, FINGERPRINT_BYTES) {
    float8 eight = ((global const float8 *)weights)[i];
    sums += ((int)own[i] & bits) != 0 ? -eight : eight;
    squares += eight * eight;
  }
  float4 totals = group_sums((float4)(sum_of_eight(sums), sum_of_eight(squares), 0, 0), scratch);
  if (ITEM == 0)
    results[get_group_id(0)] = totals.xy;
}

// A work-item makes one soft bit, from the spectrum of a folded tile that has not moved. The carriers'
// amplitudes fall with their radius to the power `tilt`.
kernel void read_bits_in_place(global const float2 *spectrum, global const tile_layout *layout, float tilt,
                               global float *bits) {
  int bit = get_global_id(0);
  float held = 0;
  for (int i = 0; i < CHIPS; i++) {
    int chip = layout->chips[bit][i];
    carrier c = layout->carriers[chip / 2];
    float2 value = times(spectrum[c.v * TILE + (c.u & (TILE - 1))], (float2)(c.cosine, -c.sine));
    held += (chip % 2 ? value.y : value.x) * powr((float)(c.u * c.u + c.v * c.v), -tilt / 2);
  }
  bits[bit] = held;
}
