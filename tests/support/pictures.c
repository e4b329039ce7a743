#include "support/pictures.h"

#include <math.h>

static rmk_image textured_blocks(size_t width, size_t height) {
  static uint16_t steps[64];
  size_t count = round_up(width, 8) * round_up(height, 8);
  int16_t *values = must_allocate(count * sizeof *values);
  for (size_t i = 0; i < count; i++) {
    steps[i % 64] = 3;
    values[i] = (int16_t)((int)(random_word() % 3) - 1);
  }
  return (rmk_image){values, width, height, 0, RMK_JPEG_BLOCKS, 8, steps};
}

rmk_image textured_image(size_t width, size_t height, rmk_layout layout, unsigned bits) {
  if (layout == RMK_JPEG_BLOCKS)
    return textured_blocks(width, height);
  size_t channels = MIN(layout, 4), samples = width * channels + 6;
  rmk_image image = {
      must_allocate(samples * height * bits / 8), width, height, samples * bits / 8, layout, bits, NULL};
  for (size_t y = 0; y < height; y++)
    for (size_t x = 0; x < samples; x++) {
      double level =
          0.5 + 0.2 * sin((double)x / (double)channels / 23) * cos((double)y / 31) + 0.03 * random_unit();
      if (bits == 8)
        ((uint8_t *)image.pixels)[y * samples + x] = (uint8_t)(level * UINT8_MAX);
      else
        ((uint16_t *)image.pixels)[y * samples + x] = (uint16_t)(level * UINT16_MAX);
    }
  return image;
}

rmk_marker *marker_for(const char *profile, uint8_t key, rmk_scheme scheme) {
  rmk_marker *marker;
  assert_ok(rmk_marker_create(
      engine_for(profile), &(rmk_key){{key}},
      &(rmk_marker_options){.struct_size = sizeof(rmk_marker_options), .scheme = scheme}, &marker));
  return marker;
}
