#include "mark/detect/quadrilateral.h"

#define STEEPEST 0.6       // slope of an edge against its side
#define TOLERANCE 1.25     // in samples, for a point on an edge
#define MIN_VOTES 24       // for an edge, of the 3 * SCANS that a side has
#define FIRST_EDGE_VOTES 2 // a picture's border is more often the first edge of a scan than its strongest
#define STRONGEST_EDGE_VOTES 1
#define MIN_SHARE 0.3 // of the plane's side, for one of the picture's

// As find_edges numbers them.
enum { LEFT, TOP, RIGHT, BOTTOM, SIDES };

// x runs along a side, and y inward from it.
typedef struct {
  point points[2 * SCANS]; // the first edge of each scan, and the strongest
  double votes[2 * SCANS]; // 0 if the scan met none
} edge_points;

typedef struct {
  double start, slope;
} line;

static bool lies_on(line edge, point p) { return fabs(edge.start + edge.slope * p.x - p.y) < TOLERANCE; }

// By least squares, through the points that lie on it.
static line refit(const edge_points *all, line edge) {
  double count = 0, x = 0, y = 0, xx = 0, xy = 0;
  for (size_t i = 0; i < COUNT_OF(all->points); i++) {
    point p = all->points[i];
    double weight = lies_on(edge, p) ? all->votes[i] : 0;
    count += weight;
    x += weight * p.x;
    y += weight * p.y;
    xx += weight * p.x * p.x;
    xy += weight * p.x * p.y;
  }
  double slope = (count * xy - x * y) / (count * xx - x * x);
  return isfinite(slope) ? (line){(y - slope * x) / count, slope} : edge;
}

static double votes_for(const edge_points *all, line edge) {
  double votes = 0;
  for (size_t i = 0; i < COUNT_OF(all->points); i++)
    if (lies_on(edge, all->points[i]))
      votes += all->votes[i];
  return votes;
}

// The line through two points that most others agree with. With none, the picture reaches the side. It tries
// only some pairs, and none that are close together.
static bool fit_edge(const edge_points *all, line *best) {
  double best_votes = MIN_VOTES;
  *best = (line){-0.5, 0};
  for (size_t i = 0; i < COUNT_OF(all->points); i++)
    for (size_t j = i + SCANS / 4; j < COUNT_OF(all->points); j += SCANS / 8) {
      if (all->votes[i] == 0 || all->votes[j] == 0)
        continue;
      point a = all->points[i], b = all->points[j];
      double slope = (b.y - a.y) / (b.x - a.x);
      line edge = {a.y - slope * a.x, slope};
      double votes = fabs(slope) < STEEPEST ? votes_for(all, edge) : 0;
      if (votes > best_votes) {
        *best = edge;
        best_votes = votes;
      }
    }
  if (best_votes == MIN_VOTES)
    return false;
  *best = refit(all, refit(all, *best));
  return true;
}

// Gives x for each y on the left and right, and y for each x at the top and bottom.
static bool fit_side(const cl_float2 *edges, int side, plane_shape shape, line *edge) {
  bool is_level = side == TOP || side == BOTTOM;
  int length = is_level ? shape.width : shape.height, depth = is_level ? shape.height : shape.width;
  edge_points all;
  for (int scan = 0; scan < SCANS; scan++) {
    int along = (2 * scan + 1) * length / (2 * SCANS);
    float first = edges[scan].s[0], strongest = edges[scan].s[1]; // negative for none
    all.points[2 * scan] = (point){along, first};
    all.votes[2 * scan] = first < 0 ? 0 : FIRST_EDGE_VOTES;
    all.points[2 * scan + 1] = (point){along, strongest};
    all.votes[2 * scan + 1] = strongest < 0 ? 0 : STRONGEST_EDGE_VOTES;
  }
  bool is_found = fit_edge(&all, edge);
  if (side == RIGHT || side == BOTTOM)
    *edge = (line){depth - 1 - edge->start, -edge->slope};
  return is_found;
}

static point corner_of(line upright, line level) {
  double x = (upright.start + upright.slope * level.start) / (1 - upright.slope * level.slope);
  return (point){x, level.start + level.slope * x};
}

// From the unit square to four corners, clockwise from the top left (Heckbert, 1989).
static homography onto_corners(const point *c) {
  point right = {c[1].x - c[2].x, c[1].y - c[2].y}, bottom = {c[3].x - c[2].x, c[3].y - c[2].y};
  point skew = {c[0].x - c[1].x + c[2].x - c[3].x, c[0].y - c[1].y + c[2].y - c[3].y};
  double cross = right.x * bottom.y - bottom.x * right.y;
  double g = (skew.x * bottom.y - bottom.x * skew.y) / cross,
         h = (right.x * skew.y - skew.x * right.y) / cross;
  return (homography){{{c[1].x * (1 + g) - c[0].x, c[3].x * (1 + h) - c[0].x, c[0].x},
                       {c[1].y * (1 + g) - c[0].y, c[3].y * (1 + h) - c[0].y, c[0].y},
                       {g, h, 1}}};
}

// No corner is further outside the plane than half its size, and no side is short.
static bool is_plausible(const point *c, plane_shape shape) {
  bool is_near = true;
  for (int i = 0; i < SIDES; i++)
    is_near = is_near && fabs(c[i].x / shape.width - 0.5) < 1 && fabs(c[i].y / shape.height - 0.5) < 1;
  return is_near && fmin(c[1].x - c[0].x, c[2].x - c[3].x) > MIN_SHARE * shape.width &&
         fmin(c[3].y - c[0].y, c[2].y - c[1].y) > MIN_SHARE * shape.height;
}

static double distance(point a, point b) { return hypot(a.x - b.x, a.y - b.y); }

static rmk_status straighten(rmk_marker *marker, const point *c, homography *to_plane) {
  rmk_engine *engine = marker->engine;
  program kernels = plane_program(engine, "mark/detect/quadrilateral.cl");
  double width = round((distance(c[0], c[1]) + distance(c[3], c[2])) / 2),
         height = round((distance(c[0], c[3]) + distance(c[1], c[2])) / 2);
  *to_plane =
      homography_product(onto_corners(c), homography_affine(1 / width, 0, 0, 1 / height, (point){0, 0}));
  warp in_floats = warp_of(*to_plane);
  marker->whitened_image = NULL;
  RMK_TRY(plane_reserve(engine, &marker->detail, (size_t)width, (size_t)height));
  plane_swap(&marker->whitened, &marker->detail);
  return LAUNCH(engine, &kernels, "warp_plane", grid_of_samples(engine, (size_t)width, (size_t)height),
                ARG_PLANE(&marker->detail), ARG(in_floats), ARG_PLANE(&marker->whitened));
}

rmk_status quadrilateral_straighten(rmk_marker *marker, bool *is_found, homography *to_plane) {
  rmk_engine *engine = marker->engine;
  program kernels = plane_program(engine, "mark/detect/quadrilateral.cl");
  plane_shape shape = marker->luma.shape;
  cl_float2 edges[SIDES][SCANS];
  RMK_TRY(buffer_reserve(engine, &marker->results, sizeof edges));
  RMK_TRY(LAUNCH(engine, &kernels, "find_edges", grid_of(engine, SCANS, SIDES, 1), ARG_PLANE(&marker->luma),
                 ARG(marker->results.memory)));
  RMK_TRY(buffer_download(engine, &marker->results, 0, edges, sizeof edges));
  line sides[SIDES];
  bool has_edge = false;
  for (int side = 0; side < SIDES; side++)
    if (fit_side(edges[side], side, shape, &sides[side]))
      has_edge = true;
  point corners[] = {corner_of(sides[LEFT], sides[TOP]), corner_of(sides[RIGHT], sides[TOP]),
                     corner_of(sides[RIGHT], sides[BOTTOM]), corner_of(sides[LEFT], sides[BOTTOM])};
  *is_found = has_edge && is_plausible(corners, shape);
  return *is_found ? straighten(marker, corners, to_plane) : RMK_OK;
}
