#include "mark/planes/pixels.h"

static program program_of(const rmk_engine *engine, const rmk_image *image) {
  if (plane_programs_are_joined(engine) && image->layout == RMK_GREY && image->bits == 8)
    return plane_program(engine, "mark/planes/pixels.cl"); // joined.cl holds this variant
  program kernels = plane_variant(engine, "mark/planes/pixels.cl");
  program_define_word(&kernels, "SAMPLE", image->bits == 8 ? "uchar" : "ushort");
  program_define(&kernels, "CHANNELS", image_channels(image));
  program_define(&kernels, "COLOURS", image_colours(image));
  return kernels;
}

// As three arguments of a kernel.
#define ARG_PIXELS(source)                                                                                   \
  ARG((source)->view.memory), ARG_AS(cl_ulong, (source)->image.stride), {                                    \
    sizeof(cl_int2), &(cl_int2) {                                                                            \
      { (cl_int)(source)->image.width, (cl_int)(source)->image.height }                                      \
    }                                                                                                        \
  }

rmk_status pixels_reduce(rmk_engine *engine, device_image *source, unsigned log_cell, const plane *luma) {
  program kernels = program_of(engine, &source->image);
  return LAUNCH(engine, &kernels, "reduce_pixels",
                grid_of_samples(engine, (size_t)luma->shape.width, (size_t)luma->shape.height),
                ARG_PIXELS(source), ARG_INT(1 << log_cell), ARG_PLANE(luma));
}

rmk_status pixels_insert(rmk_engine *engine, device_image *target, unsigned log_cell, const plane *mark,
                         bool dithers) {
  program kernels = program_of(engine, &target->image);
  grid rows = grid_of_rows(engine, target->image.width, target->image.height, 1);
  RMK_TRY(plane_reserve_sums(engine, &target->errors, rows, 1));
  return LAUNCH(engine, &kernels, "insert_in_pixels", rows, ARG_PIXELS(target), ARG_INT(1 << log_cell),
                ARG_PLANE(mark), ARG_FLOAT(dithers ? 1 : 0), ARG(target->errors.device.memory));
}
