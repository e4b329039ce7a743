// Blurs, warps and arithmetic on whole planes. Each makes room for its result, which may be one of its
// operands unless it says otherwise.
#ifndef MARK_TRACE_FILTERS_H
#define MARK_TRACE_FILTERS_H

#include "base/homography.h"
#include "mark/planes/plane.h"
#include "mark/trace/shared.h"

// Set the engine, and zero the rest. Follow with filters_release().
typedef struct {
  rmk_engine *engine;
  plane halfway; // through a blur
  // The map that filter_remap() follows, and the size of the plane that it makes:
  buffer nodes;
  node_grid layout;
  size_t width, height;
} filters;

void filters_release(filters *tools);
void planes_release(plane *planes, size_t count);

// A Gaussian blur, of a plane or of the product of two. `sigma` is in samples, and at most about 5.
rmk_status filter_blur(filters *tools, const plane *source, double sigma, plane *result);
rmk_status filter_blur_product(filters *tools, const plane *a, const plane *b, double sigma, plane *result);
// What such a blur takes away. The result is not the source.
rmk_status filter_detail(filters *tools, const plane *source, double sigma, plane *result);

// A picture's fine detail, at an even contrast, which no change of tone alters much. The three planes differ.
rmk_status filter_even_detail(filters *tools, const plane *luma, plane *scratch, plane *result);

// Halves both sides, rounding up. That leaves about this much blur, in the new samples. The result is not the
// source.
#define SHRUNK_BLUR 0.6
rmk_status filter_shrink(filters *tools, const plane *source, plane *result);

// Of each sample a and b of two planes: of_a a + of_b b + of_product a b + constant.
typedef struct {
  double of_a, of_b, of_product, constant;
} blend;
rmk_status filter_blend(filters *tools, const plane *a, const plane *b, blend how, plane *result);

static inline rmk_status filter_multiply(filters *tools, const plane *a, const plane *b, plane *result) {
  return filter_blend(tools, a, b, (blend){.of_product = 1}, result);
}
static inline rmk_status filter_subtract(filters *tools, const plane *a, const plane *b, plane *result) {
  return filter_blend(tools, a, b, (blend){.of_a = 1, .of_b = -1}, result);
}

// The ratio of two planes, from 0 to `max`. It tends to `usual` where `below` is not well over `doubt`.
typedef struct {
  const plane *above, *below;
  double usual, doubt, max;
} ratio;
rmk_status filter_scale(filters *tools, const plane *source, ratio by, plane *result);

// Gives the place in a source of a place in a result. It is asked at every `spacing` samples.
typedef struct {
  point (*apply)(const void *context, point at);
  const void *context;
  size_t spacing;
} plane_map;

// Sets the map for the next two, and the size of their results.
rmk_status filter_set_map(filters *tools, plane_map map, size_t width, size_t height);
// The result is not the source.
rmk_status filter_remap(filters *tools, const plane *source, plane *result);
// 1 where the map leads to at least `inset` samples within the source, and 0 elsewhere.
rmk_status filter_mark_inside(filters *tools, const plane *source, double inset, plane *result);

// Sets a map and follows it: the result's (x, y) is the source's (step x + offset, step y + offset).
typedef struct {
  double step, offset;
  size_t width, height;
} resizing;
rmk_status filter_resize(filters *tools, const plane *source, resizing how, plane *result);

// The spectrum of a square of `side` complex points, which has the plane in its corner and zeros around that.
rmk_status filter_transform(filters *tools, const plane *source, size_t side, buffer *spectrum);

static inline size_t plane_width(const plane *of) { return (size_t)of->shape.width; }
static inline size_t plane_height(const plane *of) { return (size_t)of->shape.height; }

// Makes room for a plane of another's size.
static inline rmk_status plane_reserve_like(rmk_engine *engine, plane *target, const plane *model) {
  return plane_reserve(engine, target, plane_width(model), plane_height(model));
}

static inline grid grid_of_plane(const rmk_engine *engine, const plane *of) {
  return grid_of_samples(engine, plane_width(of), plane_height(of));
}

#endif
