// The method is Gauss and Newton's, on the match of the plane with the pilots as a function of a homography's
// eight numbers. It converges only from within a quarter of their wavelength, so the part that is matched
// grows no faster than the pose becomes certain.
#include "mark/detect/pose_follow.h"

#include "mark/detect/squares.h"
#include "mark/planes/whiten.h"
#include <string.h>

#define GROWTH 1.15    // of the part's reach, from one fit to the next
#define MAX_STEPS 4    // on one part
#define SETTLED 1.01   // the factor below which a step no longer raises the match
#define MIN_PULL 0.3   // of what a square would give if the mark were as clear there as on average
#define CURVATURE 0.65 // the mean square of the pilots' frequency along one axis, in radians a sample
#define UNIT 128.0     // of length, so that the unknowns are of like size
#define MIN_DEPTH 0.35 // of a corner of the plane, relative to the patch; its reciprocal is the greatest
#define MAX_DRIFT 0.25 // of the linear part from its first value, summed over its entries
#define FADED 0.8      // of the best match so far
#define CLEAR_MATCH 10 // at which a mark can be read, even if a surround has made it fade

// The unknowns: a homography's entries row by row, without the last, which is 1.
enum { XX, XY, X_SHIFT, YX, YY, Y_SHIFT, X_DEPTH, Y_DEPTH, UNKNOWNS };

// How far off each may be at first, in samples of the tile at a UNIT from the patch's centre.
static const double doubts[UNKNOWNS] = {3, 3, 1, 3, 3, 1, 4, 4};

// It takes a place, counted in UNITs from the patch's centre, to the tile's samples, counted from `origin`.
typedef struct {
  point centre, origin;
  double values[UNKNOWNS], first_values[UNKNOWNS];
} model;

static homography to_tile(const model *fit) {
  const double *v = fit->values;
  homography h = {
      {{v[XX], v[XY], v[X_SHIFT]}, {v[YX], v[YY], v[Y_SHIFT]}, {v[X_DEPTH] / UNIT, v[Y_DEPTH] / UNIT, 1}}};
  homography from_plane =
      homography_product(homography_scaling(1 / UNIT), homography_shift(-fit->centre.x, -fit->centre.y));
  return homography_product(homography_shift(fit->origin.x, fit->origin.y),
                            homography_product(h, from_plane));
}

static model model_of(area patch, homography to_plane) {
  homography back = homography_inverse(to_plane);
  model fit = {.centre = {(patch.left + patch.right) / 2.0, (patch.top + patch.bottom) / 2.0}};
  fit.origin = homography_apply(&back, fit.centre);
  fit.values[XX] = back.m[0][0] * UNIT;
  fit.values[XY] = back.m[0][1] * UNIT;
  fit.values[YX] = back.m[1][0] * UNIT;
  fit.values[YY] = back.m[1][1] * UNIT;
  memcpy(fit.first_values, fit.values, sizeof fit.values);
  return fit;
}

// How the tile's two coordinates at a place change with each unknown.
static void differentiate(const model *fit, point place, double slopes[2][UNKNOWNS]) {
  const double *v = fit->values;
  double x = (place.x - fit->centre.x) / UNIT, y = (place.y - fit->centre.y) / UNIT;
  double scale = 1 / (1 + (v[X_DEPTH] * x + v[Y_DEPTH] * y) / UNIT);
  double basis[] = {x * scale, y * scale, scale};
  memset(slopes, 0, 2 * sizeof *slopes);
  for (size_t axis = 0; axis < 2; axis++) {
    size_t row = axis == 0 ? XX : YX; // the three unknowns that move this coordinate alone
    double coordinate = v[row] * basis[0] + v[row + 1] * basis[1] + v[row + 2] * basis[2];
    memcpy(&slopes[axis][row], basis, sizeof basis);
    slopes[axis][X_DEPTH] = -coordinate * basis[0] / UNIT;
    slopes[axis][Y_DEPTH] = -coordinate * basis[1] / UNIT;
  }
}

// Gauss-Jordan elimination. Each row ends with its right-hand side, which becomes the solution. The matrix is
// positive definite, so no rows need to be swapped.
static void solve(double rows[UNKNOWNS][UNKNOWNS + 1]) {
  for (int pivot = 0; pivot < UNKNOWNS; pivot++) {
    double divisor = rows[pivot][pivot];
    for (int column = pivot; column <= UNKNOWNS; column++)
      rows[pivot][column] /= divisor;
    for (int row = 0; row < UNKNOWNS; row++) {
      double factor = rows[row][pivot];
      if (row != pivot)
        for (int column = pivot; column <= UNKNOWNS; column++)
          rows[row][column] -= factor * rows[pivot][column];
    }
  }
}

// The mean match of the squares within two of one.
static double match_around(const square_sums *sums, size_t across, size_t count, size_t index) {
  size_t column = index % across, line = index / across, taken = 0;
  double match = 0;
  for (size_t y = MAX(line, 2) - 2; y < MIN(line + 3, count / across); y++)
    for (size_t x = MAX(column, 2) - 2; x < MIN(column + 3, across); x++, taken++)
      match += sums[y * across + x].match;
  return match / (double)MAX(taken, 1);
}

// Gives the match before the step, in standard deviations of white noise.
static double take_step(model *fit, area part, const square_sums *sums, double sign) {
  double match = 0, energy = 1e-9, rows[UNKNOWNS][UNKNOWNS + 1] = {{0}};
  size_t across = squares_across(part), count = squares_in(part);
  for (size_t i = 0; i < count; i++) {
    match += sign * sums[i].match;
    energy += sums[i].energy;
  }
  double gain = fmax(match, sqrt(energy)) / energy; // of the pattern in a square, over that square's noise
  for (size_t i = 0; i < count; i++) {
    double pull = fmax(MIN_PULL * gain * sums[i].energy, sign * match_around(sums, across, count, i));
    double weight = gain * CURVATURE * pull, slopes[2][UNKNOWNS];
    size_t column = i % across, line = i / across;
    point centre = {part.left + ((double)column + 0.5) * SQUARE, part.top + ((double)line + 0.5) * SQUARE};
    differentiate(fit, centre, slopes);
    for (int row = 0; row < UNKNOWNS; row++) {
      for (int k = 0; k < UNKNOWNS; k++)
        rows[row][k] += weight * (slopes[0][row] * slopes[0][k] + slopes[1][row] * slopes[1][k]);
      rows[row][UNKNOWNS] += sign * gain * (sums[i].across * slopes[0][row] + sums[i].down * slopes[1][row]);
    }
  }
  for (int i = 0; i < UNKNOWNS; i++) { // a prior, which holds each near its first value
    rows[i][i] += 1 / (doubts[i] * doubts[i]);
    rows[i][UNKNOWNS] -= (fit->values[i] - fit->first_values[i]) / (doubts[i] * doubts[i]);
  }
  solve(rows);
  for (int i = 0; i < UNKNOWNS; i++)
    fit->values[i] += rows[i][UNKNOWNS];
  return match / sqrt(energy);
}

// The part of the plane within `reach` of a point, in whole squares across.
static area around(point centre, double reach, area whole) {
  return (area){MAX((int)(centre.x - reach) / SQUARE * SQUARE, 0), MAX((int)(centre.y - reach), 0),
                MIN((int)(centre.x + reach) / SQUARE * SQUARE + SQUARE, whole.right),
                MIN((int)(centre.y + reach), whole.bottom)};
}

static bool is_plausible(const model *fit, area part) {
  homography h = to_tile(fit);
  const double *v = fit->values, *first = fit->first_values;
  double drift =
      fabs(v[XX] - first[XX]) + fabs(v[XY] - first[XY]) + fabs(v[YX] - first[YX]) + fabs(v[YY] - first[YY]);
  bool is_sound = drift < MAX_DRIFT * UNIT;
  for (int corner = 0; corner < 4; corner++) {
    double depth = homography_weight(&h, area_corner(part, corner));
    is_sound = is_sound && depth > MIN_DEPTH && depth < 1 / MIN_DEPTH;
  }
  return is_sound;
}

// Leaves a match of 0 if the fit strays.
static rmk_status settle(rmk_marker *marker, model *fit, area part, double sign, double *match) {
  double before = 0;
  *match = 0;
  for (int step = 0; step < MAX_STEPS && *match >= SETTLED * before && is_plausible(fit, part); step++) {
    RMK_TRY(squares_match(marker, part, to_tile(fit), &marker->trial_squares));
    RMK_TRY(engine_finish(marker->engine));
    before = *match;
    *match = take_step(fit, part, marker->trial_squares.host, sign);
  }
  if (!is_plausible(fit, part))
    *match = 0;
  return RMK_OK;
}

rmk_status pose_follow(rmk_marker *marker, area patch, tile_pose *pose, bool *is_followed) {
  model fit = model_of(patch, pose->to_plane);
  area whole = whitened_area(marker);
  double reach = MIN(patch.right - patch.left, patch.bottom - patch.top) / 2.0, best = 0, match;
  for (;; reach *= GROWTH) {
    area part = around(fit.centre, reach, whole);
    RMK_TRY(settle(marker, &fit, part, pose->is_inverted ? -1 : 1, &match));
    best = fmax(best, match);
    *is_followed = match > fmin(FADED * best, CLEAR_MATCH);
    if (!*is_followed || squares_in(part) == squares_in(whole))
      break;
  }
  pose->to_plane = homography_inverse(to_tile(&fit));
  return RMK_OK;
}
