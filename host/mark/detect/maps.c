#include "mark/detect/maps.h"

#include "device/fft/fft.h"
#include <math.h>

#define LONGEST_FOR_SMALL_MAP 400 // side of a plane that has a sample for each pixel
#define SPARE_COLUMNS 32          // since match_pilots reads runs of so many
#define HIGHEST_FREQUENCY 1.25    // the map goes on past the Nyquist limit, with zeros

double maps_column(size_t size, double frequency) {
  return log(frequency / POLAR_LOWEST) * (double)size / PI;
}

double maps_frequency(size_t size, double column) { return POLAR_LOWEST * exp(column * PI / (double)size); }

size_t maps_radii(size_t size) {
  return round_up((size_t)maps_column(size, HIGHEST_FREQUENCY), 16) + SPARE_COLUMNS;
}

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
  size_t size = maps->size;
  size_t inside =
      (size_t)maps_column(size, NYQUIST) / CPU_LANES * CPU_LANES; // columns that the plane can fill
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
  size_t rows = size / 2 + 1, windows = size / NOISE_WINDOW;
  maps->size = size;
  maps->radii = maps_radii(size);
  RMK_TRY(transform_crops(marker, first, second));
  RMK_TRY(buffer_reserve(engine, &maps->power, rows * POWER_STRIDE(size) * sizeof(float)));
  RMK_TRY(buffer_reserve(engine, &maps->noise, windows * windows / 2 * sizeof(float)));
  RMK_TRY(LAUNCH(engine, &kernels, "measure_power", grid_of_samples(engine, size, rows),
                 ARG(maps->spectrum.memory), ARG_INT(size), ARG(maps->power.memory)));
  RMK_TRY(LAUNCH(engine, &kernels, "measure_noise", grid_of_groups(windows, windows / 2, 1),
                 ARG(maps->power.memory), ARG_INT(size), ARG(maps->noise.memory)));
  RMK_TRY(LAUNCH(engine, &kernels, "flatten_power", grid_of_samples(engine, size, rows),
                 ARG(maps->power.memory), ARG_INT(size), ARG(maps->noise.memory)));
  return map_log_polar(marker);
}

// A map that is larger than the plane pads it with zeros, so that a faint peak does not fall between bins.
// That is worth its time only in the finest plane, as no other can make up for a miss there.
static int map_size_for(const rmk_marker *marker) {
  int longer = MAX(marker->whitened.shape.width, marker->whitened.shape.height);
  int longest_for_small = marker->whitened_log_cell == 0 ? LONGEST_FOR_SMALL_MAP : SMALL_MAP;
  return longer <= longest_for_small ? SMALL_MAP : LARGE_MAP;
}

// Takes two crops side by side along the longer axis, about the centre. The second may lie wholly outside.
rmk_status maps_make(rmk_marker *marker) {
  int width = marker->whitened.shape.width, height = marker->whitened.shape.height;
  int size = map_size_for(marker);
  // Where the first starts. The kernel loads whole vectors.
  int along = MAX(MAX(width, height) / 2 - size, 0) / CPU_LANES * CPU_LANES;
  int aside = MAX(MIN(width, height) - size, 0) / 2 / CPU_LANES * CPU_LANES;
  if (height > width)
    return map_crops(marker, (size_t)size, (area){aside, along, width, height},
                     (area){aside, along + size, width, height});
  return map_crops(marker, (size_t)size, (area){along, aside, width, height},
                   (area){along + size, aside, width, height});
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
                ARG_INT(maps->size), ARG_INT(maps->radii), ARG_INT(maps_column(COARSE_MAP, NYQUIST)),
                ARG(maps->coarse.memory), ARG_INT(radii));
}
