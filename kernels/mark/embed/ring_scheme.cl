// The ring scheme's insertion kernel, between the transforms of a canvas of RING_CANVAS^2 points.
#include "mark/planes/plane.cl"

// Bit k sits at the bin nearest to the angle (k + 1/2) pi / RING_BITS. A set bit adds to that bin and its
// opposite, in the picture's own phase, so that the magnitude can only grow and the result stays real.
kernel void write_ring(global const float2 *picture, global const float *signs, float gain,
                       global float2 *mark) {
  int bit = get_global_id(0), wrap = RING_CANVAS - 1;
  if (bit >= RING_BITS || signs[bit] < 0)
    return;
  float cosine, sine = sincos(M_PI_F * (bit + 0.5f) / RING_BITS, &cosine);
  int u = convert_int_rte(RING_RADIUS * cosine), v = convert_int_rte(RING_RADIUS * sine);
  float2 held = picture[(v & wrap) * RING_CANVAS + (u & wrap)];
  // A flat picture has no phase; Newman's phases keep the sum of the waves from peaking.
  if (power_of(held) < 1e-6f)
    held.y = sincos(M_PI_F * bit * bit / RING_BITS, &cosine), held.x = cosine;
  float2 added = held * (gain / sqrt(power_of(held)));
  mark[(v & wrap) * RING_CANVAS + (u & wrap)] = added;
  mark[(-v & wrap) * RING_CANVAS + (-u & wrap)] = conjugate(added);
}
