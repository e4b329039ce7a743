// Linear maps of the plane. The y axis points down, so positive angles turn clockwise.
#ifndef MARK_PLANES_MATRIX_H
#define MARK_PLANES_MATRIX_H

#include "base/homography.h"
#include "mark/shared.h"

static inline matrix matrix_product(matrix a, matrix b) {
  return (matrix){a.xx * b.xx + a.xy * b.yx, a.xx * b.xy + a.xy * b.yy, a.yx * b.xx + a.yy * b.yx,
                  a.yx * b.xy + a.yy * b.yy};
}

static inline matrix matrix_scaling(double x, double y) { return (matrix){(float)x, 0, 0, (float)y}; }

static inline matrix matrix_rotation(double angle) {
  return (matrix){(float)cos(angle), (float)-sin(angle), (float)sin(angle), (float)cos(angle)};
}

static inline float matrix_determinant(matrix m) { return m.xx * m.yy - m.xy * m.yx; }

static inline matrix matrix_inverse(matrix m) {
  float determinant = matrix_determinant(m);
  return (matrix){m.yy / determinant, -m.xy / determinant, -m.yx / determinant, m.xx / determinant};
}

static inline homography matrix_as_homography(matrix m) {
  return homography_affine(m.xx, m.xy, m.yx, m.yy, (point){0, 0});
}

// Corner 0 is the top left, 1 the top right, 2 the bottom left and 3 the bottom right.
static inline point area_corner(area part, int corner) {
  return (point){corner % 2 ? part.right : part.left, corner >= 2 ? part.bottom : part.top};
}

// For a kernel.
static inline warp warp_of(homography h) {
  warp in_floats;
  for (int i = 0; i < 9; i++)
    in_floats.m[i / 3][i % 3] = (float)h.m[i / 3][i % 3];
  return in_floats;
}

#endif
