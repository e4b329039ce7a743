#include "mark/detect/region.h"

#include <stdlib.h>
#include <string.h>

// A square belongs to the region if its match is over this share of what the mark gives on average.
#define MIN_SHARE 0.3
#define EMPTY_SQUARE_COST 0.02 // of an average square's match, so that a blank border is left out
#define ROUNDS 3               // each takes that average from the region of the round before

// Areas of it count squares.
typedef struct {
  const square_sums *sums;
  int across, down;
  double sign;
  double *columns; // a sum for each
} square_grid;

// A square is worth sign * match - gain * energy - cost.
typedef struct {
  double sign, gain, cost;
} square_worth;

// The rectangle of the greatest worth, by Kadane's method; or `otherwise`, if none is worth anything.
static area best_rectangle(const square_grid *all, area within, square_worth worth, area otherwise) {
  area best = otherwise;
  double best_sum = 0;
  for (int top = within.top; top < within.bottom; top++) {
    memset(all->columns, 0, (size_t)all->across * sizeof *all->columns);
    for (int y = top; y < within.bottom; y++) {
      double sum = 0;
      for (int x = within.left, left = x; x < within.right; x++) {
        const square_sums *square = &all->sums[y * all->across + x];
        all->columns[x] += worth.sign * square->match - worth.gain * square->energy - worth.cost;
        if (sum <= 0) { // nothing further left is worth keeping
          left = x;
          sum = 0;
        }
        sum += all->columns[x];
        if (sum > best_sum) {
          best_sum = sum;
          best = (area){left, top, x + 1, y + 1};
        }
      }
    }
  }
  return best;
}

// Positive for a square that holds the mark about as clearly as `region` does.
static square_worth worth_beside(const square_grid *all, area region) {
  double match = 0, energy = 1e-9;
  double count = (double)(region.right - region.left) * (region.bottom - region.top);
  for (int y = region.top; y < region.bottom; y++)
    for (int x = region.left; x < region.right; x++) {
      match += all->sign * all->sums[y * all->across + x].match;
      energy += all->sums[y * all->across + x].energy;
    }
  return (square_worth){all->sign, MIN_SHARE * match / energy, EMPTY_SQUARE_COST * match / count};
}

static area in_squares(area samples, area part) {
  return (area){(samples.left - part.left) / SQUARE, (samples.top - part.top) / SQUARE,
                (samples.right - part.left + SQUARE - 1) / SQUARE,
                (samples.bottom - part.top + SQUARE - 1) / SQUARE};
}

static area in_samples(area squares, area part) {
  return (area){part.left + squares.left * SQUARE, part.top + squares.top * SQUARE,
                MIN(part.left + squares.right * SQUARE, part.right),
                MIN(part.top + squares.bottom * SQUARE, part.bottom)};
}

// Free its `columns`.
static rmk_status grid_from(const matched_squares *squares, square_grid *all) {
  area whole = in_squares(squares->part, squares->part);
  *all = (square_grid){.sums = squares->sums->host,
                       .across = whole.right,
                       .down = whole.bottom,
                       .sign = squares->is_inverted ? -1 : 1};
  return ALLOCATE(all->columns, (size_t)all->across);
}

rmk_status region_find(const matched_squares *squares, area seed, mark_extent *extent) {
  square_grid all;
  RMK_TRY(grid_from(squares, &all));
  area whole = {0, 0, all.across, all.down}, first_guess = in_squares(seed, squares->part),
       region = first_guess;
  for (int round = 0; round < ROUNDS; round++)
    region = best_rectangle(&all, whole, worth_beside(&all, region), first_guess);
  free(all.columns);
  *extent = (mark_extent){.region = in_samples(region, squares->part)};
  for (int i = 0; i < all.across * all.down; i++)
    extent->match += all.sign * all.sums[i].match;
  return RMK_OK;
}

rmk_status region_find_hole(const matched_squares *squares, area region, area *hole) {
  square_grid all;
  RMK_TRY(grid_from(squares, &all));
  area within = in_squares(region, squares->part);
  square_worth worth = worth_beside(&all, within), lack = {-worth.sign, -worth.gain, worth.cost};
  *hole = in_samples(best_rectangle(&all, within, lack, (area){0}), squares->part);
  free(all.columns);
  return RMK_OK;
}

area region_in_samples(rmk_region region, unsigned log_cell) {
  size_t cell = (size_t)1 << log_cell;
  return (area){(int)(region.x / cell / SQUARE * SQUARE), (int)(region.y / cell),
                (int)divide_up(region.x + region.width, cell),
                (int)divide_up(region.y + region.height, cell)};
}

rmk_region region_in_pixels(area samples, unsigned log_cell, const rmk_image *image) {
  size_t x = (size_t)samples.left << log_cell, y = (size_t)samples.top << log_cell;
  return (rmk_region){x, y, MIN((size_t)samples.right << log_cell, image->width) - x,
                      MIN((size_t)samples.bottom << log_cell, image->height) - y};
}
