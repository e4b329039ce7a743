#include "base/homography.h"

#define HALF_TURN_TOLERANCE 0.005 // degrees, so that a half turn never prints as -180.00

homography homography_product(homography a, homography b) {
  homography product = {{{0}}};
  for (int row = 0; row < 3; row++)
    for (int column = 0; column < 3; column++)
      for (int k = 0; k < 3; k++)
        product.m[row][column] += a.m[row][k] * b.m[k][column];
  return product;
}

static double cofactor(const homography *h, int row, int column) {
  const double *next = h->m[(row + 1) % 3], *last = h->m[(row + 2) % 3];
  return next[(column + 1) % 3] * last[(column + 2) % 3] - next[(column + 2) % 3] * last[(column + 1) % 3];
}

homography homography_inverse(homography h) {
  double determinant =
      h.m[0][0] * cofactor(&h, 0, 0) + h.m[0][1] * cofactor(&h, 0, 1) + h.m[0][2] * cofactor(&h, 0, 2);
  homography inverse;
  for (int row = 0; row < 3; row++)
    for (int column = 0; column < 3; column++)
      inverse.m[column][row] = cofactor(&h, row, column) / determinant;
  return inverse;
}

point homography_apply(const homography *h, point p) {
  double weight = homography_weight(h, p);
  return (point){(h->m[0][0] * p.x + h->m[0][1] * p.y + h->m[0][2]) / weight,
                 (h->m[1][0] * p.x + h->m[1][1] * p.y + h->m[1][2]) / weight};
}

homography homography_jacobian(const homography *h, point p) {
  point to = homography_apply(h, p);
  double weight = homography_weight(h, p);
  return homography_affine(
      (h->m[0][0] - to.x * h->m[2][0]) / weight, (h->m[0][1] - to.x * h->m[2][1]) / weight,
      (h->m[1][0] - to.y * h->m[2][0]) / weight, (h->m[1][1] - to.y * h->m[2][1]) / weight, (point){0, 0});
}

map_parts homography_parts(homography slope) {
  bool is_mirrored = slope.m[0][0] * slope.m[1][1] < slope.m[0][1] * slope.m[1][0];
  double flip = is_mirrored ? -1 : 1;
  double xx = flip * slope.m[0][0], yx = flip * slope.m[1][0];
  double across = hypot(xx, slope.m[0][1]), down = hypot(yx, slope.m[1][1]);
  double rotation = atan2(yx / down, xx / across) * 180 / M_PI;
  return (map_parts){is_mirrored, rotation < -180 + HALF_TURN_TOLERANCE ? 180 : rotation, across, down};
}
