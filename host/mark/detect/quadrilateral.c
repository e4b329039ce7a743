#include "mark/detect/quadrilateral.h"

#define SIDES 4        // left, top, right and bottom
#define STEEPEST 0.6   // that an edge may lie against its side
#define TOLERANCE 1.25 // in samples, for a point on an edge
#define MIN_VOTES 24
#define MIN_SHARE 0.3 // of the plane's side, for one of the picture's

// Along a side and inward from it.
typedef struct {
  point points[2 * SCANS]; // the first edge of each scan, and the strongest
  double votes[2 * SCANS]; // 0 if the scan met none
} edge_points;

typedef struct {
  double start, slope;
} line;

static bool lies_on(line edge, point p) { return fabs(edge.start + edge.slope * p.x - p.y) < TOLERANCE; }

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

// The line through two points that most others agree with. With none, the picture reaches the side.
static bool fit_edge(const edge_points *all, line *best) {
  double most = MIN_VOTES;
  *best = (line){-0.5, 0};
  for (size_t i = 0; i < COUNT_OF(all->points); i++)
    for (size_t j = i + SCANS / 4; all->votes[i] > 0 && j < COUNT_OF(all->points); j += SCANS / 8) {
      point a = all->points[i], b = all->points[j];
      double slope = (b.y - a.y) / (b.x - a.x), votes = 0;
      line edge = {a.y - slope * a.x, slope};
      for (size_t k = 0; all->votes[j] > 0 && fabs(slope) < STEEPEST && k < COUNT_OF(all->points); k++)
        votes += lies_on(edge, all->points[k]) ? all->votes[k] : 0;
      *best = votes > most ? edge : *best;
      most = fmax(most, votes);
    }
  if (most > MIN_VOTES)
    *best = refit(all, refit(all, *best));
  return most > MIN_VOTES;
}

// Gives x for each y on the left and right, and y for each x at the top and bottom.
static bool fit_side(const cl_float2 *edges, int side, plane_shape shape, line *edge) {
  edge_points all;
  for (int i = 0; i < 2 * SCANS; i++) {
    int along = (i / 2 * 2 + 1) * (side % 2 ? shape.width : shape.height) / (2 * SCANS);
    all.points[i] = (point){along, edges[i / 2].s[i % 2]};
    all.votes[i] = all.points[i].y < 0 ? 0 : 2 - i % 2;
  }
  bool is_found = fit_edge(&all, edge);
  if (side >= 2)
    *edge = (line){(side % 2 ? shape.height : shape.width) - 1 - edge->start, -edge->slope};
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
    has_edge = fit_side(edges[side], side, shape, &sides[side]) || has_edge;
  point corners[] = {corner_of(sides[0], sides[1]), corner_of(sides[2], sides[1]),
                     corner_of(sides[2], sides[3]), corner_of(sides[0], sides[3])};
  *is_found = has_edge && is_plausible(corners, shape);
  return *is_found ? straighten(marker, corners, to_plane) : RMK_OK;
}
