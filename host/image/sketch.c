#include "image/sketch.h"

#include "image/upright.h"
#include <math.h>
#include <stdlib.h>

#define SOFTENING 0.5F    // of the mean slope; a steeper one counts for little more, so that no edge decides
#define SLOPES_NORM 16384 // so that a sum of products fits 32 bits

// In 256ths of a level, by the weights of ITU-R BT.601.
static int brightness_of(const uint8_t rgb[3]) { return 77 * rgb[0] + 150 * rgb[1] + 29 * rgb[2]; }

static rmk_status sum_up(const rmk_image *upright, brightness_table *table) {
  size_t stride = upright->width + 1;
  RMK_TRY(ALLOCATE(table->sums, stride * (upright->height + 1)));
  table->width = upright->width;
  table->height = upright->height;
  for (size_t y = 0; y < upright->height; y++) {
    const uint8_t *row = (const uint8_t *)upright->pixels + y * upright->stride;
    int64_t in_row = 0;
    for (size_t x = 0; x < upright->width; x++) {
      in_row += brightness_of(row + 3 * x);
      table->sums[(y + 1) * stride + x + 1] = table->sums[y * stride + x + 1] + (double)in_row;
    }
  }
  return RMK_OK;
}

// Most need no conversion, which would be most of the time that a large ledger's upgrade takes.
rmk_status brightness_table_make(const picture *small, brightness_table *table) {
  *table = (brightness_table){0};
  if (small->orientation <= 1 && small->planes->layout == RMK_RGB && small->planes->bits == 8)
    return sum_up(small->planes, table);
  rmk_image upright;
  RMK_TRY(upright_pixels(small, RMK_RGB, 8, &upright));
  rmk_status status = sum_up(&upright, table);
  free(upright.pixels);
  return status;
}

// Between the corners of pixels, such a sum is bilinear.
static double sum_up_to(const brightness_table *table, double x, double y) {
  size_t column = MIN((size_t)x, table->width - 1), row = MIN((size_t)y, table->height - 1);
  const double *above = table->sums + row * (table->width + 1) + column, *below = above + table->width + 1;
  double across = x - (double)column, down = y - (double)row;
  return (1 - down) * (above[0] + across * (above[1] - above[0])) +
         down * (below[0] + across * (below[1] - below[0]));
}

sketch sketch_of(const brightness_table *table, sketch_window part) {
  double corners[SKETCH_SIDE + 1][SKETCH_SIDE + 1], sums[SKETCH_SIDE][SKETCH_SIDE];
  double low = INFINITY, high = -INFINITY;
  for (int y = 0; y <= SKETCH_SIDE; y++)
    for (int x = 0; x <= SKETCH_SIDE; x++)
      corners[y][x] = sum_up_to(table, part.left + part.width * x / SKETCH_SIDE,
                                part.top + part.height * y / SKETCH_SIDE);
  for (int y = 0; y < SKETCH_SIDE; y++)
    for (int x = 0; x < SKETCH_SIDE; x++) {
      sums[y][x] = corners[y + 1][x + 1] - corners[y + 1][x] - corners[y][x + 1] + corners[y][x];
      low = MIN(low, sums[y][x]);
      high = MAX(high, sums[y][x]);
    }
  sketch result;
  double gain = UINT8_MAX / fmax(high - low, 1);
  for (int y = 0; y < SKETCH_SIDE; y++)
    for (int x = 0; x < SKETCH_SIDE; x++)
      result.cells[y][x] = (uint8_t)lrint((sums[y][x] - low) * gain);
  return result;
}

// Bit 0 of the symmetry mirrors left to right, bit 1 top to bottom, and bit 2 swaps the two.
static sketch turned(const sketch *of, unsigned symmetry) {
  sketch result;
  for (int y = 0; y < SKETCH_SIDE; y++)
    for (int x = 0; x < SKETCH_SIDE; x++) {
      int column = symmetry & 1 ? SKETCH_SIDE - 1 - x : x, row = symmetry & 2 ? SKETCH_SIDE - 1 - y : y;
      result.cells[y][x] = symmetry & 4 ? of->cells[column][row] : of->cells[row][column];
    }
  return result;
}

// Each slope is that of a square of four cells: first all those across, and then all those down. The sums are
// of integers, which a compiler may make in any order, and so on vectors.
void sketch_find_slopes(const sketch *of, unsigned symmetry, sketch_slopes *slopes) {
  enum { EACH_WAY = SKETCH_SLOPES / 2, SOFTENED_RANGE = 1024 };
  const sketch grid = symmetry ? turned(of, symmetry) : *of;
  int16_t *values = slopes->values;
  for (int y = 0; y < SKETCH_SIDE - 1; y++)
    for (int x = 0; x < SKETCH_SIDE - 1; x++) {
      int falling = grid.cells[y + 1][x + 1] - grid.cells[y][x],
          rising = grid.cells[y][x + 1] - grid.cells[y + 1][x];
      values[y * (SKETCH_SIDE - 1) + x] = (int16_t)(falling + rising);
      values[EACH_WAY + y * (SKETCH_SIDE - 1) + x] = (int16_t)(falling - rising);
    }
  int steepness = 1, squares = 1;
  for (int i = 0; i < SKETCH_SLOPES; i++)
    steepness += abs(values[i]);
  float knee = SOFTENING * (float)steepness / SKETCH_SLOPES;
  for (int16_t *way = values; way < values + SKETCH_SLOPES; way += EACH_WAY) {
    int sum = 0;
    for (int i = 0; i < EACH_WAY; i++) {
      way[i] = (int16_t)(SOFTENED_RANGE * (float)way[i] / (fabsf((float)way[i]) + knee));
      sum += way[i];
    }
    for (int i = 0; i < EACH_WAY; i++) { // without the mean, since most pictures are brighter at the top
      way[i] = (int16_t)(way[i] - sum / EACH_WAY);
      squares += way[i] * way[i];
    }
  }
  float gain = SLOPES_NORM / sqrtf((float)squares);
  for (int i = 0; i < SKETCH_SLOPES; i++)
    values[i] = (int16_t)(gain * (float)values[i]);
}

float sketch_correlation(const sketch_slopes *a, const sketch_slopes *b) {
  int sum = 0;
  for (int i = 0; i < SKETCH_SLOPES; i++)
    sum += a->values[i] * b->values[i];
  return (float)sum / SLOPES_NORM / SLOPES_NORM;
}
