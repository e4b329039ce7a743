// The labels need thirty characters, which are drawn here: a font library would cost every command its
// start-up.
#include "audio/plot.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

// In pixels: the picture, and the edges of the graph in it.
enum { WIDTH = 1000, HEIGHT = 500, LEFT = 70, RIGHT = 960, TOP = 44, BOTTOM = 430 };
enum { GLYPH_COLUMNS = 5, GLYPH_ROWS = 9 }; // in dots; the last two rows are for descenders
// In pixels: a dot's side, the step from one character to the next, and a capital's height.
enum { DOT = 2, ADVANCE = 6 * DOT, CAPITAL = 7 * DOT };
enum { WHITE = 0xffffff, INK = 0x222222, GRID = 0xdddddd, CURVE = 0x1f66b4 };
#define RANGE_DB 140
#define STEP_DB 20

// A glyph for each character, as columns of dots with bit 0 at the top.
static const char characters[] = "0123456789-.()BFHLScdelnqruvyz";
static const uint16_t glyphs[][GLYPH_COLUMNS] = {
    {62, 81, 73, 69, 62},     {0, 66, 127, 64, 0},   {66, 97, 81, 73, 70},  {34, 65, 73, 73, 54},
    {24, 20, 18, 127, 16},    {39, 69, 69, 69, 57},  {60, 74, 73, 73, 48},  {1, 113, 9, 5, 3},
    {54, 73, 73, 73, 54},     {6, 73, 73, 41, 30},   {0, 8, 8, 8, 0},       {0, 0, 64, 0, 0},
    {0, 28, 34, 65, 0},       {0, 65, 34, 28, 0},    {127, 73, 73, 73, 54}, {127, 9, 9, 9, 1},
    {127, 8, 8, 8, 127},      {127, 64, 64, 64, 64}, {70, 73, 73, 73, 49},  {56, 68, 68, 68, 40},
    {56, 68, 68, 68, 127},    {56, 84, 84, 84, 24},  {0, 65, 127, 64, 0},   {124, 4, 4, 4, 120},
    {56, 68, 68, 68, 508},    {124, 8, 4, 4, 8},     {60, 64, 64, 64, 124}, {28, 32, 64, 32, 28},
    {60, 320, 320, 320, 252}, {68, 100, 84, 76, 68}};

typedef unsigned char row[WIDTH][3];

static void fill(row *canvas, int left, int top, int width, int height, int colour) {
  for (int y = MAX(top, 0); y < MIN(top + height, HEIGHT); y++)
    for (int x = MAX(left, 0); x < MIN(left + width, WIDTH); x++)
      for (int c = 0; c < 3; c++)
        canvas[y][x][c] = (unsigned char)(colour >> (16 - 8 * c));
}

static void draw_glyph(row *canvas, int left, int top, const uint16_t *columns) {
  for (int y = 0; y < GLYPH_ROWS; y++)
    for (int x = 0; x < GLYPH_COLUMNS; x++)
      if (columns[x] >> y & 1)
        fill(canvas, left + x * DOT, top + y * DOT, DOT, DOT, INK);
}

typedef enum { ALIGN_LEFT, ALIGN_CENTRE, ALIGN_RIGHT } alignment;

static void write_text(row *canvas, int x, int top, alignment align, const char *text) {
  int width = (int)strlen(text) * ADVANCE;
  if (align == ALIGN_CENTRE)
    x -= width / 2;
  else if (align == ALIGN_RIGHT)
    x -= width;
  for (; *text; text++, x += ADVANCE) {
    const char *known = strchr(characters, *text);
    if (known)
      draw_glyph(canvas, x, top, glyphs[known - characters]);
  }
}

static int height_of(double level) {
  return TOP + (int)lround(fmin(fmax(-level / RANGE_DB, 0), 1) * (BOTTOM - TOP));
}

// 1, 2 or 5 times a power of ten, so that the axis has from 4 to 10 steps.
static double frequency_step(double highest) {
  double step = pow(10, floor(log10(highest / 2)));
  if (highest / step > 9)
    return 2 * step;
  return highest / step < 4 ? step / 2 : step;
}

static void draw_axes(row *canvas, double highest) {
  char label[32];
  double step = frequency_step(highest);
  for (int tick = 0; tick * step <= highest; tick++) {
    int x = LEFT + (int)lround(tick * step / highest * (RIGHT - LEFT));
    fill(canvas, x, TOP, 1, BOTTOM - TOP + 6, tick ? GRID : INK);
    snprintf(label, sizeof label, "%.10g", tick * step);
    write_text(canvas, x, BOTTOM + 12, ALIGN_CENTRE, label);
  }
  for (int level = 0; level >= -RANGE_DB; level -= STEP_DB) {
    fill(canvas, LEFT + 1, height_of(level), RIGHT - LEFT, 1, level > -RANGE_DB ? GRID : INK);
    snprintf(label, sizeof label, "%d", level);
    write_text(canvas, LEFT - 8, height_of(level) - CAPITAL / 2, ALIGN_RIGHT, label);
  }
  write_text(canvas, (LEFT + RIGHT) / 2, HEIGHT - 2 * CAPITAL, ALIGN_CENTRE, "Frequency (Hz)");
  write_text(canvas, ADVANCE, CAPITAL - 2, ALIGN_LEFT, "Level (dBFS)");
}

rmk_status plot_spectrum(const double *levels, size_t count, double highest, rmk_image *plot) {
  row *canvas;
  RMK_TRY(ALLOCATE(canvas, HEIGHT));
  fill(canvas, 0, 0, WIDTH, HEIGHT, WHITE);
  draw_axes(canvas, highest);
  for (size_t i = 1; i < count; i++) {
    int from = height_of(levels[i - 1]), to = height_of(levels[i]);
    fill(canvas, LEFT + (int)(i * (RIGHT - LEFT) / (count - 1)), MIN(from, to), 1, abs(from - to) + 2, CURVE);
  }
  *plot = (rmk_image){.pixels = canvas, .width = WIDTH, .height = HEIGHT, .layout = RMK_RGB, .bits = 8};
  return RMK_OK;
}
