#include "mark/trace/correction.h"

enum { SHIFT_X, SHIFT_Y, ZOOM, TURN, STRETCH, SHEAR, TILT_X, TILT_Y, UNKNOWNS };

// What each may be expected to reach in one correction, in radii.
static const double spreads[UNKNOWNS] = {1, 1, 0.5, 0.5, 0.05, 0.05, 0.02, 0.02};

static observation observation_of(const movement *wanted, extent around) {
  double x = (wanted->at.x - around.centre.x) / around.radius,
         y = (wanted->at.y - around.centre.y) / around.radius;
  const point moves[UNKNOWNS] = {{1, 0},  {0, 1}, {x, y},           {-y, x},
                                 {x, -y}, {y, x}, {-x * x, -x * y}, {-x * y, -y * y}};
  observation seen = {.value = wanted->amount};
  for (size_t i = 0; i < UNKNOWNS; i++)
    observation_add(&seen, i,
                    around.radius * (moves[i].x * wanted->direction.x + moves[i].y * wanted->direction.y));
  return seen;
}

static homography change_of(const double *v, extent around) {
  homography in_radii = {{{1 + v[ZOOM] + v[STRETCH], v[SHEAR] - v[TURN], v[SHIFT_X]},
                          {v[SHEAR] + v[TURN], 1 + v[ZOOM] - v[STRETCH], v[SHIFT_Y]},
                          {v[TILT_X], v[TILT_Y], 1}}};
  homography from_radii = homography_affine(around.radius, 0, 0, around.radius, around.centre);
  return homography_product(homography_product(from_radii, in_radii), homography_inverse(from_radii));
}

rmk_status correction_fit(const movement *wanted, size_t count, extent around, homography *change) {
  least_squares problem;
  rmk_status status = least_squares_begin(UNKNOWNS, UNKNOWNS, &problem);
  if (status == RMK_OK) {
    for (size_t i = 0; i < count; i++) {
      observation seen = observation_of(&wanted[i], around);
      least_squares_observe(&problem, &seen, 1);
    }
    for (size_t i = 0; i < UNKNOWNS; i++)
      least_squares_restrain(&problem, i, 1 / (spreads[i] * spreads[i]));
    least_squares_solve(&problem);
    *change = change_of(problem.values, around);
  }
  least_squares_end(&problem);
  return status;
}
