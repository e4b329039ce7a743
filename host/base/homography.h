// Projective maps of the plane. The y axis points down.
#ifndef BASE_HOMOGRAPHY_H
#define BASE_HOMOGRAPHY_H

#include <math.h>
#include <stdbool.h>

typedef struct {
  double x, y;
} point;

// Takes (x, y) to (X / W, Y / W), where (X, Y, W) is the matrix times (x, y, 1).
typedef struct {
  double m[3][3];
} homography;

static inline homography homography_affine(double xx, double xy, double yx, double yy, point shift) {
  return (homography){{{xx, xy, shift.x}, {yx, yy, shift.y}, {0, 0, 1}}};
}
static inline homography homography_shift(double x, double y) {
  return homography_affine(1, 0, 0, 1, (point){x, y});
}
static inline homography homography_scaling(double factor) {
  return homography_affine(factor, 0, 0, factor, (point){0, 0});
}

// First b, then a.
homography homography_product(homography a, homography b);
homography homography_inverse(homography h);

// The W of a point.
static inline double homography_weight(const homography *h, point p) {
  return h->m[2][0] * p.x + h->m[2][1] * p.y + h->m[2][2];
}
point homography_apply(const homography *h, point p);

// The linear map that is closest to it around a point.
homography homography_jacobian(const homography *h, point p);

// A linear map that mirrors left to right or not, then turns, then scales each way.
typedef struct {
  bool is_mirrored;
  double rotation; // degrees clockwise, in (-180, 180]
  double across, down;
} map_parts;

map_parts homography_parts(homography slope);

#endif
