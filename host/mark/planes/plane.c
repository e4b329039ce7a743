#include "mark/planes/plane.h"

rmk_status plane_reserve(rmk_engine *engine, plane *target, size_t width, size_t height) {
  size_t stride = round_up(width, CPU_FILTER_LANES) + (size_t)2 * MARGIN;
  target->shape = (plane_shape){(int)width, (int)height, (int)stride};
  return buffer_reserve(engine, &target->data, stride * height * sizeof(float));
}

rmk_status plane_extend(rmk_engine *engine, const plane *target) {
  program filters = plane_program(engine, "mark/planes/whiten.cl");
  size_t margins = (size_t)(target->shape.stride - target->shape.width);
  return LAUNCH(engine, &filters, "extend", grid_of_rows(engine, margins, (size_t)target->shape.height, 1),
                ARG_PLANE(target));
}

program plane_variant(const rmk_engine *engine, const char *file) {
  return (program){.file = file,
                   .group = engine->traits.gpu_shape ? MIN(SEGMENT, engine->traits.group_size) : 1,
                   .skips_pocl_binary = true};
}

program plane_program(const rmk_engine *engine, const char *file) {
  return plane_variant(engine, plane_programs_are_joined(engine) ? "mark/joined.cl" : file);
}

bool plane_programs_are_joined(const rmk_engine *engine) { return engine->traits.is_pocl; }

grid grid_of_samples(const rmk_engine *engine, size_t width, size_t height) {
  return grid_of(engine, engine->traits.gpu_shape ? width : divide_up(width, CPU_LANES), height, 1);
}

grid grid_of_strips(const rmk_engine *engine, plane_shape shape) {
  size_t height = (size_t)shape.height;
  return grid_of_samples(engine, (size_t)shape.width + 2 * FILLED_MARGIN,
                         engine->traits.gpu_shape ? height : divide_up(height, CPU_STRIP));
}

grid grid_of_rows(const rmk_engine *engine, size_t things, size_t rows, size_t layers) {
  return grid_of_groups(engine->traits.gpu_shape ? divide_up(things, SEGMENT) : 1, rows, layers);
}

rmk_status plane_reserve_sums(rmk_engine *engine, readback *sums, grid rows, size_t kinds) {
  return readback_resize(engine, sums, kinds * rows.items[0] * rows.items[1] * sizeof(float));
}
