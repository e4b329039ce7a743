// Reads the plane of texture that mask.cl makes.
#ifndef MARK_TEXTURE_CL
#define MARK_TEXTURE_CL

#include "mark/planes/plane.cl"

// At LANES samples, interpolated between the centres of the mask's cells.
INLINE vfloat texture_at(global const float *texture, plane_shape cells, int x, int y) {
  int below = (y + MASK_CELL / 2) / MASK_CELL;
  float down = ((y + MASK_CELL / 2) % MASK_CELL + 0.5f) / MASK_CELL;
#if LANES == 1
  int shifted = x + MASK_CELL / 2 + MARGIN, left = shifted / MASK_CELL - MARGIN / MASK_CELL - 1;
  return bilinear(CLAMPED_ROW(texture, cells, below - 1) + left, CLAMPED_ROW(texture, cells, below) + left,
                  (shifted % MASK_CELL + 0.5f) / MASK_CELL, down);
#else
  int left = x / MASK_CELL - 1;
  float4 four = vload4(0, CLAMPED_ROW(texture, cells, below - 1) + left);
  four += down * (vload4(0, CLAMPED_ROW(texture, cells, below) + left) - four);
  float8 across = (float8)(5, 7, 1, 3, 5, 7, 1, 3) / 8;
  return four.s00111122 + across * (four.s11222233 - four.s00111122);
#endif
}

#endif
