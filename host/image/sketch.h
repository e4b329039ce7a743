// A few bytes by which a picture is known among many: its brightness on a coarse grid. They are compared by
// their slopes, which no change of size, tone or compression moves much.
#ifndef IMAGE_SKETCH_H
#define IMAGE_SKETCH_H

#include "image/picture.h"

#define SKETCH_SIDE 16
#define SKETCH_SLOPES (2 * (SKETCH_SIDE - 1) * (SKETCH_SIDE - 1))
#define SKETCH_SYMMETRIES 8 // mirrors and quarter turns

// The mean of each cell, row by row, from 0 for the darkest to 255 for the brightest. Ledgers hold these.
typedef struct {
  uint8_t cells[SKETCH_SIDE][SKETCH_SIDE];
} sketch;

// The sums of an upright picture's brightness above and to the left of each pixel's corner.
typedef struct {
  size_t width, height;
  double *sums; // to free()
} brightness_table;

// Of a small picture. Free the sums also after a failure.
rmk_status brightness_table_make(const picture *small, brightness_table *table);

// A rectangle of a table, in pixels.
typedef struct {
  double left, top, width, height;
} sketch_window;

sketch sketch_of(const brightness_table *table, sketch_window part);
static inline sketch sketch_of_whole(const brightness_table *table) {
  return sketch_of(table, (sketch_window){0, 0, (double)table->width, (double)table->height});
}

typedef struct {
  int16_t values[SKETCH_SLOPES];
} sketch_slopes;

// Under one of the symmetries, of which 0 changes nothing.
void sketch_find_slopes(const sketch *of, unsigned symmetry, sketch_slopes *slopes);
// From -1 to 1. A flat picture is like no other.
float sketch_correlation(const sketch_slopes *a, const sketch_slopes *b);

#endif
