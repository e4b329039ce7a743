// An earlier edition of the embedder gives the samples that its release gave. Each file in editions/ is the
// top left corner of the picture below, as that release marked it.
#include "support/pictures.h"
#include <stdio.h>
#include <stdlib.h>

enum { CORNER = 128, WIDTH = 1700, HEIGHT = 1000 }; // large enough for version 1.1's second tile

// Ramps, and a scatter that grows downward. It has no floats, so it is the same on every machine.
static rmk_image picture(void) {
  uint8_t *pixels = must_allocate((size_t)WIDTH * HEIGHT);
  for (uint32_t y = 0; y < HEIGHT; y++)
    for (uint32_t x = 0; x < WIDTH; x++) {
      uint32_t scatter = (x * x * 2654435761U + y * y * 40503U) * 2246822519U >> 24;
      pixels[y * WIDTH + x] = (uint8_t)(60 + (x + 2 * y) % 90 + scatter * (y % CORNER) / 1024);
    }
  return (rmk_image){pixels, WIDTH, HEIGHT, WIDTH, RMK_GREY, 8, NULL};
}

static size_t count_differences(unsigned edition, const char *release) {
  char path[4096];
  uint8_t expected[CORNER][CORNER];
  snprintf(path, sizeof path, "%s/%s.pgm", EDITIONS_FOLDER, release);
  FILE *file = fopen(path, "rb");
  assert_non_null(file);
  assert_int_equal(fseek(file, -(long)sizeof expected, SEEK_END), 0);
  assert_int_equal(fread(expected, sizeof expected, 1, file), 1);
  fclose(file);
  rmk_marker *marker = marker_for("", 1, RMK_SCHEME_TILE);
  rmk_embedding job = {
      .struct_size = sizeof job, .image = picture(), .payload = {{7}, 8, false}, .edition = edition};
  assert_ok(rmk_embed(marker, &job, 1));
  size_t count = 0;
  for (size_t y = 0; y < CORNER; y++)
    for (size_t x = 0; x < CORNER; x++)
      count += ((const uint8_t *)job.image.pixels)[y * WIDTH + x] != expected[y][x] ? 1 : 0;
  free(job.image.pixels);
  rmk_marker_destroy(marker);
  return count;
}

// Another CPU may round a few samples the other way.
TEST(each_edition_gives_the_samples_of_its_release) {
  assert_in_range(count_differences(1, "1.0"), 0, 16);
  assert_in_range(count_differences(2, "1.1"), 0, 16);
  assert_in_range(count_differences(0, "1.1"), CORNER * CORNER / 4, CORNER * CORNER);
}

RUN_TESTS(CASE(each_edition_gives_the_samples_of_its_release))
