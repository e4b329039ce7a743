// The bins of a fingerprint, for the kernels that write and read them.
#ifndef MARK_FINGERPRINT_CL
#define MARK_FINGERPRINT_CL

#include "mark/planes/plane.cl"

// Where (u, v) is among a fingerprint's bins.
INLINE int fingerprint_bin(int u, int v) { return (v - 1) * 2 * FINGERPRINT_REACH + u + FINGERPRINT_REACH; }

// Each octave between the two radii gets the same power.
INLINE float fingerprint_amplitude(int u, int v, float2 radii) {
  float radius = sqrt((float)(u * u + v * v));
  return radius >= radii.x && radius < radii.y ? 1 / radius : 0;
}

#endif
