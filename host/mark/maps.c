#include "mark/maps.h"

#include "device/fft.h"
#include <math.h>

#define LONGEST_FOR_SMALL_MAP 400
#define HIGHEST_FREQUENCY 0.75 // the map goes on past the Nyquist limit, with zeros

double maps_column(size_t size, double frequency) {
  return log(frequency / POLAR_LOWEST) * (double)size / PI;
}

double maps_frequency(size_t size, double column) { return POLAR_LOWEST * exp(column * PI / (double)size); }

size_t maps_radii(size_t size) { return round_up((size_t)maps_column(size, HIGHEST_FREQUENCY), 16) + 16; }

// Two crops side by side along the longer axis, about the centre. The second may lie wholly outside.
static cl_int4 place_crops(plane_shape shape, int size) {
  int extents[2] = {shape.width, shape.height}, along = shape.height > shape.width;
  cl_int4 corners;
  corners.s[along] = MAX(extents[along] / 2 - size, 0) / 8 * 8;
  corners.s[along + 2] = corners.s[along] + size;
  corners.s[!along] = corners.s[!along + 2] = MAX(extents[!along] - size, 0) / 16 * 8;
  return corners;
}

static rmk_status transform_crops(rmk_marker *marker) {
  rmk_engine *engine = marker->engine;
  program kernels = plane_program(engine, "mark/search.cl");
  spectrum_maps *maps = &marker->maps;
  const plane *source = &marker->whitened;
  size_t size = maps->size;
  cl_int4 corners = place_crops(source->shape, (int)size);
  RMK_TRY(buffer_reserve(engine, &maps->spectrum, size * size * sizeof(cl_float2)));
  RMK_TRY(LAUNCH(engine, &kernels, "take_crops", grid_of_samples(engine, size, size), ARG_PLANE(source),
                 ARG(corners), ARG_INT(size), ARG(maps->spectrum.memory)));
  return fft_forward(engine, (fft_shape){size, size, false, false}, &maps->spectrum, 1);
}

rmk_status maps_make(rmk_marker *marker) {
  rmk_engine *engine = marker->engine;
  program kernels = plane_program(engine, "mark/search.cl");
  spectrum_maps *maps = &marker->maps;
  plane_shape shape = marker->whitened.shape;
  // Padding keeps a faint peak from falling between bins, where the plane is all that there is to go on.
  size_t size = maps->size = MAX(shape.width, shape.height) <= LONGEST_FOR_SMALL_MAP ? SMALL_MAP : LARGE_MAP;
  size_t rows = size / 2 + 1, patches = size / PATCH;
  maps->radii = maps_radii(size);
  RMK_TRY(transform_crops(marker));
  RMK_TRY(buffer_reserve(engine, &maps->power, rows * POWER_STRIDE(size) * sizeof(float)));
  RMK_TRY(buffer_reserve(engine, &maps->noise, patches * patches / 2 * sizeof(float)));
  RMK_TRY(buffer_reserve(engine, &maps->polar, size * maps->radii * sizeof(float)));
  RMK_TRY(LAUNCH(engine, &kernels, "measure_power", grid_of(engine, size, rows, 1),
                 ARG(maps->spectrum.memory), ARG_INT(size), ARG(maps->power.memory)));
  RMK_TRY(LAUNCH(engine, &kernels, "measure_noise", grid_of_groups(patches, patches / 2, 1),
                 ARG(maps->power.memory), ARG_INT(size), ARG(maps->noise.memory)));
  RMK_TRY(LAUNCH(engine, &kernels, "flatten_power", grid_of_samples(engine, size, rows),
                 ARG(maps->power.memory), ARG_INT(size), ARG(maps->noise.memory)));
  return LAUNCH(engine, &kernels, "map_log_polar", grid_of_groups(size, 1, 1), ARG(maps->power.memory),
                ARG_INT(size), ARG(maps->polar.memory), ARG_INT(maps->radii));
}
