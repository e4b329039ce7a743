// The method is Gauss and Newton's, on the match of the plane with the pilots as a function of a homography's
// eight numbers. It converges only from within a quarter of their wavelength, so the part that is matched
// grows no faster than the pose becomes certain.
#include "mark/detect/pose_follow.h"

#include "mark/detect/squares.h"
#include "mark/planes/whiten.h"

#define UNKNOWNS 8
#define GROWTH 1.15
#define MAX_STEPS 4    // on one part
#define SETTLED 1.01   // the factor below which a step no longer raises the match
#define MIN_PULL 0.3   // of what a square would give if the mark were as clear there as on average
#define CURVATURE 0.65 // the mean square of the pilots' frequency along one axis, in radians a sample
#define UNIT 128.0     // of length, so that the unknowns are of like size
#define MIN_DEPTH 0.35 // of a corner of the plane against the patch; the reverse is the most
#define FADED 0.8      // of the best match so far
#define CLEAR_MATCH 10 // at which a mark can be read, even if a surround has made it fade

// How far off each may be at first, in samples of the tile at a UNIT from the patch's centre.
static const double doubts[UNKNOWNS] = {3, 3, 1, 3, 3, 1, 4, 4};

// It takes a place, counted in UNITs from the patch's centre, to the tile's samples, counted from `origin`.
typedef struct {
  point centre, origin;
  double values[UNKNOWNS], first_values[UNKNOWNS];
} model;

static homography to_tile(const model *fit) {
  const double *v = fit->values;
  homography h = {{{v[0], v[1], v[2]}, {v[3], v[4], v[5]}, {v[6] / UNIT, v[7] / UNIT, 1}}};
  homography from_plane =
      homography_product(homography_scaling(1 / UNIT), homography_shift(-fit->centre.x, -fit->centre.y));
  return homography_product(homography_shift(fit->origin.x, fit->origin.y),
                            homography_product(h, from_plane));
}

static model model_of(area patch, homography to_plane) {
  homography back = homography_inverse(to_plane);
  model fit = {.centre = {(patch.left + patch.right) / 2.0, (patch.top + patch.bottom) / 2.0}};
  fit.origin = homography_apply(&back, fit.centre);
  for (int i = 0; i < 4; i++)
    fit.values[i + i / 2] = fit.first_values[i + i / 2] = back.m[i / 2][i % 2] * UNIT;
  return fit;
}

// How the tile's two coordinates at a place change with each unknown.
static void differentiate(const model *fit, point place, double slopes[2][UNKNOWNS]) {
  const double *v = fit->values;
  double x = (place.x - fit->centre.x) / UNIT, y = (place.y - fit->centre.y) / UNIT;
  double scale = 1 / (1 + (v[6] * x + v[7] * y) / UNIT), basis[] = {x * scale, y * scale, scale};
  for (size_t axis = 0; axis < 2; axis++) {
    double coordinate = v[3 * axis] * basis[0] + v[3 * axis + 1] * basis[1] + v[3 * axis + 2] * scale;
    for (size_t i = 0; i < UNKNOWNS; i++)
      slopes[axis][i] = i >= 6 ? -coordinate * basis[i - 6] / UNIT : i / 3 == axis ? basis[i % 3] : 0;
  }
}

// Each row ends with its right-hand side, which becomes the solution. The matrix is positive definite.
static void solve(double rows[UNKNOWNS][UNKNOWNS + 1]) {
  for (int pivot = 0; pivot < UNKNOWNS; pivot++)
    for (int row = 0; row < UNKNOWNS; row++) {
      double factor = (rows[row][pivot] - (row == pivot)) / rows[pivot][pivot];
      for (int column = pivot; column <= UNKNOWNS; column++)
        rows[row][column] -= factor * rows[pivot][column];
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
    double slopes[2][UNKNOWNS],
        weight = gain * CURVATURE *
                 fmax(MIN_PULL * gain * sums[i].energy, sign * match_around(sums, across, count, i));
    size_t column = i % across, line = i / across;
    differentiate(
        fit, (point){part.left + ((double)column + 0.5) * SQUARE, part.top + ((double)line + 0.5) * SQUARE},
        slopes);
    for (int row = 0; row < UNKNOWNS; row++) {
      for (int k = 0; k < UNKNOWNS; k++)
        rows[row][k] += weight * (slopes[0][row] * slopes[0][k] + slopes[1][row] * slopes[1][k]);
      rows[row][UNKNOWNS] += sign * gain * (sums[i].across * slopes[0][row] + sums[i].down * slopes[1][row]);
    }
  }
  for (int i = 0; i < UNKNOWNS; i++) {
    rows[i][i] += 1 / (doubts[i] * doubts[i]);
    rows[i][UNKNOWNS] -= (fit->values[i] - fit->first_values[i]) / (doubts[i] * doubts[i]);
  }
  solve(rows);
  for (int i = 0; i < UNKNOWNS; i++)
    fit->values[i] += rows[i][UNKNOWNS];
  return match / sqrt(energy);
}

static area around(point centre, double reach, area whole) {
  return (area){MAX((int)(centre.x - reach) / SQUARE * SQUARE, 0), MAX((int)(centre.y - reach), 0),
                MIN((int)(centre.x + reach) / SQUARE * SQUARE + SQUARE, whole.right),
                MIN((int)(centre.y + reach), whole.bottom)};
}

static bool is_plausible(const model *fit, area part) {
  homography h = to_tile(fit);
  const double *v = fit->values, *first = fit->first_values;
  bool is_sound =
      fabs(v[0] - first[0]) + fabs(v[1] - first[1]) + fabs(v[3] - first[3]) + fabs(v[4] - first[4]) <
      UNIT / 4;
  for (int corner = 0; corner < 4; corner++) {
    double depth = homography_weight(
        &h, (point){corner % 2 ? part.right : part.left, corner > 1 ? part.bottom : part.top});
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
  *match = is_plausible(fit, part) ? *match : 0;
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
