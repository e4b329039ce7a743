#include "mark/detect/maps.h"

#include "device/fft/fft.h"
#include <math.h>

#define LONGEST_FOR_SMALL_MAP 400
#define HIGHEST_FREQUENCY 1.25 // the map goes on past the Nyquist limit, with zeros

double maps_column(size_t size, double frequency) {
  return log(frequency / POLAR_LOWEST) * (double)size / PI;
}

double maps_frequency(size_t size, double column) { return POLAR_LOWEST * exp(column * PI / (double)size); }

size_t maps_radii(size_t size) { return round_up((size_t)maps_column(size, HIGHEST_FREQUENCY), 16) + 32; }

static rmk_status transform_crops(rmk_marker *marker, area first, area second) {
  rmk_engine *engine = marker->engine;
  program kernels = plane_program(engine, "mark/detect/search.cl");
  spectrum_maps *maps = &marker->maps;
  size_t size = maps->size;
  RMK_TRY(buffer_reserve(engine, &maps->spectrum, size * size * sizeof(cl_float2)));
  RMK_TRY(LAUNCH(engine, &kernels, "take_crops", grid_of_samples(engine, size, size),
                 ARG_PLANE(&marker->whitened), ARG(first), ARG(second), ARG_INT(size),
                 ARG(maps->spectrum.memory)));
  return fft_forward(engine, (fft_shape){.width = size, .height = size}, &maps->spectrum, 1);
}

static rmk_status map_log_polar(rmk_marker *marker) {
  rmk_engine *engine = marker->engine;
  program kernels = plane_program(engine, "mark/detect/search.cl");
  spectrum_maps *maps = &marker->maps;
  size_t size = maps->size, inside = (size_t)maps_column(size, 0.5) / CPU_LANES * CPU_LANES;
  buffer *table = &maps->radius_tables[log2_down(size / PATCH_MAP)];
  if (!table->memory) {
    float radii[LARGE_MAP];
    for (size_t i = 0; i < inside; i++)
      radii[i] = (float)maps_frequency(size, (double)i);
    RMK_TRY(buffer_replace(engine, table, radii, inside * sizeof *radii));
  }
  RMK_TRY(buffer_reserve(engine, &maps->polar, size * maps->radii));
  return LAUNCH(engine, &kernels, "map_log_polar", grid_of_groups(size, 1, 1), ARG(maps->power.memory),
                ARG_INT(size), ARG(table->memory), ARG_INT(inside), ARG(maps->polar.memory),
                ARG_INT(maps->radii));
}

static rmk_status map_crops(rmk_marker *marker, size_t size, area first, area second) {
  rmk_engine *engine = marker->engine;
  program kernels = plane_program(engine, "mark/detect/search.cl");
  spectrum_maps *maps = &marker->maps;
  size_t rows = size / 2 + 1, patches = size / NOISE_WINDOW;
  maps->size = size;
  maps->radii = maps_radii(size);
  RMK_TRY(transform_crops(marker, first, second));
  RMK_TRY(buffer_reserve(engine, &maps->power, rows * POWER_STRIDE(size) * sizeof(float)));
  RMK_TRY(buffer_reserve(engine, &maps->noise, patches * patches / 2 * sizeof(float)));
  RMK_TRY(LAUNCH(engine, &kernels, "measure_power", grid_of_samples(engine, size, rows),
                 ARG(maps->spectrum.memory), ARG_INT(size), ARG(maps->power.memory)));
  RMK_TRY(LAUNCH(engine, &kernels, "measure_noise", grid_of_groups(patches, patches / 2, 1),
                 ARG(maps->power.memory), ARG_INT(size), ARG(maps->noise.memory)));
  RMK_TRY(LAUNCH(engine, &kernels, "flatten_power", grid_of_samples(engine, size, rows),
                 ARG(maps->power.memory), ARG_INT(size), ARG(maps->noise.memory)));
  return map_log_polar(marker);
}

// Two crops side by side along the longer axis, about the centre. The second may lie wholly outside.
rmk_status maps_make(rmk_marker *marker) {
  int width = marker->whitened.shape.width, height = marker->whitened.shape.height;
  // Padding keeps a faint peak from falling between bins, where the plane is all that there is to go on.
  int size = MAX(width, height) <= (marker->whitened_log_cell ? SMALL_MAP : LONGEST_FOR_SMALL_MAP)
                 ? SMALL_MAP
                 : LARGE_MAP;
  int along = MAX(MAX(width, height) / 2 - size, 0) / 8 * 8,
      aside = MAX(MIN(width, height) - size, 0) / 16 * 8;
  area crops[2];
  for (int i = 0; i < 2; i++, along += size)
    crops[i] = height > width ? (area){aside, along, width, height} : (area){along, aside, width, height};
  return map_crops(marker, (size_t)size, crops[0], crops[1]);
}

rmk_status maps_make_of_patch(rmk_marker *marker, area patch) {
  return map_crops(marker, PATCH_MAP, patch, (area){0});
}

rmk_status maps_coarsen(rmk_marker *marker) {
  rmk_engine *engine = marker->engine;
  program kernels = plane_program(engine, "mark/detect/search.cl");
  spectrum_maps *maps = &marker->maps;
  size_t radii = maps_radii(COARSE_MAP);
  RMK_TRY(buffer_reserve(engine, &maps->coarse, (2 * COARSE_MAP + 1) * radii));
  return LAUNCH(engine, &kernels, "coarsen_polar", grid_of_groups(radii, 1, 1), ARG(maps->polar.memory),
                ARG_INT(maps->size), ARG_INT(maps->radii), ARG_INT(maps_column(COARSE_MAP, 0.5)),
                ARG(maps->coarse.memory), ARG_INT(radii));
}
