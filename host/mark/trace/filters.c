#include "mark/trace/filters.h"

#include "device/fft/fft.h"
#include <stdlib.h>

#define BLUR_REACH 2.5 // standard deviations
#define FAR_AWAY 1e6   // samples; a node is no further, so that floats still tell samples apart

// Even detail lies between the first two of these blurs, and is evened over the third. They are in samples.
#define FINE_BLUR 0.8
#define COARSE_BLUR 2.5
#define CONTRAST_BLUR 3.0
#define MIN_ENERGY 0.15 // in squared levels of 255; fainter detail is not raised in full

#define FILTER(tools, name, range, ...)                                                                      \
  LAUNCH((tools)->engine, (program[]){plane_program((tools)->engine, "mark/trace/filters.cl")}, name, range, \
         __VA_ARGS__)

void filters_release(filters *tools) {
  planes_release(&tools->halfway, 1);
  buffer_release(&tools->nodes);
}

void planes_release(plane *planes, size_t count) {
  for (size_t i = 0; i < count; i++)
    buffer_release(&planes[i].data);
}

static blur_taps taps_of(double sigma) {
  blur_taps taps = {.radius = (int)fmin(ceil(BLUR_REACH * sigma), MAX_BLUR_RADIUS)};
  float total = 0;
  for (int i = -taps.radius; i <= taps.radius; i++) {
    taps.weights[taps.radius + i] = (float)exp(-i * i / (2 * sigma * sigma));
    total += taps.weights[taps.radius + i];
  }
  for (int i = 0; i <= 2 * taps.radius; i++)
    taps.weights[i] /= total;
  return taps;
}

// `b` may be NULL.
rmk_status filter_blur_product(filters *tools, const plane *a, const plane *b, double sigma, plane *result) {
  blur_taps taps = taps_of(sigma);
  grid range = grid_of_plane(tools->engine, a);
  RMK_TRY(plane_reserve_like(tools->engine, &tools->halfway, a));
  RMK_TRY(plane_reserve_like(tools->engine, result, a));
  RMK_TRY(FILTER(tools, "smooth_across", range, ARG(a->data.memory), ARG((b ? b : a)->data.memory),
                 ARG_INT(b != NULL), ARG(taps), ARG_PLANE(&tools->halfway)));
  return FILTER(tools, "smooth_down", range, ARG(tools->halfway.data.memory), ARG(taps), ARG_PLANE(result));
}

rmk_status filter_blur(filters *tools, const plane *source, double sigma, plane *result) {
  return filter_blur_product(tools, source, NULL, sigma, result);
}

rmk_status filter_detail(filters *tools, const plane *source, double sigma, plane *result) {
  RMK_TRY(filter_blur(tools, source, sigma, result));
  return filter_subtract(tools, source, result, result);
}

rmk_status filter_shrink(filters *tools, const plane *source, plane *result) {
  RMK_TRY(plane_reserve(tools->engine, result, divide_up(plane_width(source), 2),
                        divide_up(plane_height(source), 2)));
  return FILTER(tools, "shrink", grid_of_plane(tools->engine, result), ARG_PLANE(source), ARG_PLANE(result));
}

rmk_status filter_blend(filters *tools, const plane *a, const plane *b, blend how, plane *result) {
  cl_float4 factors = {{(float)how.of_a, (float)how.of_b, (float)how.of_product, (float)how.constant}};
  RMK_TRY(plane_reserve_like(tools->engine, result, a));
  return FILTER(tools, "blend", grid_of_plane(tools->engine, a), ARG(a->data.memory), ARG(b->data.memory),
                ARG(factors), ARG_PLANE(result));
}

rmk_status filter_scale(filters *tools, const plane *source, ratio by, plane *result) {
  cl_float4 terms = {{(float)(by.usual * by.doubt), (float)by.doubt, (float)by.max}};
  RMK_TRY(plane_reserve_like(tools->engine, result, source));
  return FILTER(tools, "scale_by_ratio", grid_of_plane(tools->engine, source), ARG(source->data.memory),
                ARG(by.above->data.memory), ARG(by.below->data.memory), ARG(terms), ARG_PLANE(result));
}

rmk_status filter_even_detail(filters *tools, const plane *luma, plane *scratch, plane *result) {
  RMK_TRY(filter_blur(tools, luma, FINE_BLUR, scratch));
  RMK_TRY(filter_detail(tools, scratch, COARSE_BLUR, result));
  RMK_TRY(filter_blur_product(tools, result, result, CONTRAST_BLUR, scratch));
  return FILTER(tools, "divide_by_root", grid_of_plane(tools->engine, result), ARG(result->data.memory),
                ARG(scratch->data.memory), ARG_FLOAT(MIN_ENERGY), ARG_PLANE(result));
}

// It also takes a NaN far away.
static float within_reach(double coordinate) { return (float)fmin(fmax(coordinate, -FAR_AWAY), FAR_AWAY); }

rmk_status filter_set_map(filters *tools, plane_map map, size_t width, size_t height) {
  size_t columns = width / map.spacing + 2, rows = height / map.spacing + 2;
  cl_float2 *nodes;
  RMK_TRY(ALLOCATE(nodes, columns * rows));
  for (size_t y = 0; y < rows; y++)
    for (size_t x = 0; x < columns; x++) {
      point to = map.apply(map.context, (point){(double)(x * map.spacing), (double)(y * map.spacing)});
      nodes[y * columns + x] = (cl_float2){{within_reach(to.x), within_reach(to.y)}};
    }
  tools->layout = (node_grid){(int)columns, 1 / (float)map.spacing};
  tools->width = width;
  tools->height = height;
  rmk_status status = buffer_replace(tools->engine, &tools->nodes, nodes, columns * rows * sizeof *nodes);
  free(nodes);
  return status;
}

rmk_status filter_remap(filters *tools, const plane *source, plane *result) {
  RMK_TRY(plane_reserve(tools->engine, result, tools->width, tools->height));
  return FILTER(tools, "remap", grid_of_plane(tools->engine, result), ARG_PLANE(source),
                ARG(tools->nodes.memory), ARG(tools->layout), ARG_PLANE(result));
}

rmk_status filter_mark_inside(filters *tools, const plane *source, double inset, plane *result) {
  cl_float4 limits = {{(float)inset, (float)inset, (float)(source->shape.width - inset),
                       (float)(source->shape.height - inset)}};
  RMK_TRY(plane_reserve(tools->engine, result, tools->width, tools->height));
  return FILTER(tools, "mark_inside", grid_of(tools->engine, tools->width, tools->height, 1), ARG(limits),
                ARG(tools->nodes.memory), ARG(tools->layout), ARG_PLANE(result));
}

static point apply_resizing(const void *context, point at) {
  const resizing *how = context;
  return (point){how->step * at.x + how->offset, how->step * at.y + how->offset};
}

rmk_status filter_resize(filters *tools, const plane *source, resizing how, plane *result) {
  plane_map map = {apply_resizing, &how, MAX(how.width, how.height)};
  RMK_TRY(filter_set_map(tools, map, how.width, how.height));
  return filter_remap(tools, source, result);
}

rmk_status filter_transform(filters *tools, const plane *source, size_t side, buffer *spectrum) {
  RMK_TRY(buffer_reserve(tools->engine, spectrum, side * side * sizeof(cl_float2)));
  RMK_TRY(FILTER(tools, "lay_on_canvas", grid_of(tools->engine, side, side, 1), ARG_PLANE(source),
                 ARG(spectrum->memory), ARG_INT(side)));
  return fft_forward(tools->engine, (fft_shape){.width = side, .height = side}, spectrum, 1);
}
