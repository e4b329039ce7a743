#include "mark/embed/fingerprint.h"

#include "mark/planes/fingerprint.h"
#include <math.h>

#define CANVAS 512       // points on a side, which are over three to the shortest wave
#define ERROR_SHARE 0.16 // of the tiles' squared error, which makes 0.64 dB
#define KEPT_SLOPE 0.4   // of the tile's mask, since fine texture hides slow waves less well
#define PEAK 1.15        // to which the pattern of unit power is clipped

// A pattern of unit power, in marker->canvas.
static rmk_status make_pattern(rmk_marker *marker, const rmk_embedding *job) {
  rmk_engine *engine = marker->engine;
  program kernels = plane_program(engine, "mark/embed/fingerprint.cl");
  cl_float2 radii = fingerprint_radii(&job->image);
  // A bin at the radius r adds 1 / r^2 to the power of the real part, and half a ring has pi r of them.
  double power = PI * log((double)radii.s[1] / radii.s[0]);
  RMK_TRY(fingerprint_upload_signs(marker, job->fingerprint, 1));
  RMK_TRY(buffer_fill(engine, &marker->canvas, 0, (size_t)CANVAS * CANVAS * sizeof(cl_float2)));
  RMK_TRY(LAUNCH(engine, &kernels, "write_fingerprint", grid_of_fingerprint(engine),
                 ARG(marker->signs.memory), ARG(radii), ARG_FLOAT(1 / sqrt(power)),
                 ARG(marker->canvas.memory), ARG_INT(CANVAS)));
  return fft_inverse(engine, marker_square(marker, CANVAS), &marker->canvas, 1);
}

rmk_status fingerprint_add(rmk_marker *marker, const rmk_embedding *job, mask *amplitude, const plane *mark) {
  rmk_engine *engine = marker->engine;
  program kernels = plane_program(engine, "mark/embed/fingerprint.cl");
  const texture_survey *survey = amplitude->survey;
  double power = ERROR_SHARE * amplitude->error;
  amplitude->error += power;
  mask own = mask_flattened(amplitude, KEPT_SLOPE, power);
  own.peak = PEAK;
  cl_float2 floor_and_slope = mask_floor_and_slope(&own);
  double step = CANVAS * (double)(1U << survey->log_cell) / (double)image_long_side(&job->image);
  RMK_TRY(make_pattern(marker, job));
  return LAUNCH(engine, &kernels, "add_fingerprint", grid_of_strips(engine, mark->shape),
                ARG(marker->canvas.memory), ARG_INT(CANVAS), ARG_FLOAT(step), ARG_PLANE(&survey->texture),
                ARG(floor_and_slope), ARG_FLOAT(own.peak), ARG_PLANE(mark));
}
