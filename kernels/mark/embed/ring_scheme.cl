// The ring scheme's insertion kernel, between the transforms of a canvas of CIRCLE_CANVAS^2 points.
#include "mark/planes/plane.cl"

// Bit k sits at the bin nearest to the angle (k + 1/2) pi / CIRCLE_BITS. A set bit adds to that bin and its
// opposite, in the picture's own phase, so that the magnitude can only grow and the result stays real.
kernel void write_circle(global const float2 *picture, global const float *signs, float gain,
                         global float2 *mark) {
  int bit = get_global_id(0), wrap = CIRCLE_CANVAS - 1;
  if (bit >= CIRCLE_BITS || signs[bit] < 0)
    return;
  float cosine, sine = sincos(M_PI_F * (bit + 0.5f) / CIRCLE_BITS, &cosine);
  int u = convert_int_rte(CIRCLE_RADIUS * cosine), v = convert_int_rte(CIRCLE_RADIUS * sine);
  float2 held = picture[(v & wrap) * CIRCLE_CANVAS + (u & wrap)];
  // A flat picture has no phase; Newman's phases keep the sum of the waves from peaking.
  if (power_of(held) < 1e-6f) {
    sine = sincos(M_PI_F * bit * bit / CIRCLE_BITS, &cosine);
    held = (float2)(cosine, sine);
  }
  float2 added = held * (gain / sqrt(power_of(held)));
  mark[(v & wrap) * CIRCLE_CANVAS + (u & wrap)] = added;
  mark[(-v & wrap) * CIRCLE_CANVAS + (-u & wrap)] = conjugate(added);
}
