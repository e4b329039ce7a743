#include "poly/methods/arithmetic/schedule.h"

#include <math.h>

#define MARGIN (1 - 0x1p-20) // makes each limit strict, and covers the roundings in this file

static double after(growth step, double x) { return step.floor + step.gain * x; }

// The most that a word may be on the way back. A stage adds or subtracts two, and multiplies the difference.
static double room_of(const word_ranges *ranges) {
  double most = ranges->limit;
  if (ranges->has_growing_products)
    most = fmin(most, (most - ranges->twiddle.floor) / ranges->twiddle.gain);
  return MARGIN * most / 2;
}

// Gives the bound of the spectrum.
static double schedule_forward(const word_ranges *ranges, unsigned stages, double x, unsigned *reduces) {
  for (unsigned stage = 0; stage < stages; stage++) {
    double twiddled = after(ranges->twiddle, x);
    if (x + twiddled > MARGIN * ranges->limit) {
      *reduces |= 1U << stage;
      x = after(ranges->reduction, x);
      twiddled = ranges->has_growing_products ? after(ranges->twiddle, x) : twiddled;
    }
    x += twiddled;
  }
  return x;
}

// Every stage leaves its words room for the next.
static void schedule_inverse(const word_ranges *ranges, unsigned stages, double x, unsigned *reduces) {
  for (unsigned stage = stages; stage-- > 0;) {
    double sum = 2 * x, twiddled = after(ranges->twiddle, sum);
    double largest = ranges->has_growing_products ? fmax(sum, twiddled) : sum;
    if (largest > room_of(ranges)) {
      *reduces |= 1U << stage;
      sum = after(ranges->reduction, largest);
      twiddled = ranges->has_rough_products ? sum : twiddled;
    }
    x = fmax(sum, twiddled);
  }
}

// Gives the bound of one term, with as few factors reduced as will do; infinity if none will.
static double schedule_product(const word_ranges *ranges, double x, unsigned *factors) {
  // Where a transform stops early, the second factor may first be multiplied by a root.
  double y = fmax(x, after(ranges->twiddle, x)), reduced = after(ranges->reduction, y);
  const double products[] = {y * x, reduced * x, reduced * reduced}; // with 0, 1 and 2 factors reduced
  for (*factors = 0; *factors < COUNT_OF(products); ++*factors) {
    double product = products[*factors];
    double term = after(ranges->product, product);
    if (product <= MARGIN * ranges->largest_product && term <= room_of(ranges))
      return term;
  }
  return INFINITY;
}

bool schedule_reductions(const word_ranges *ranges, poly_recipe *recipe, size_t terms) {
  reduction_schedule *schedule = &recipe->schedule;
  *schedule = (reduction_schedule){0};
  double room = room_of(ranges), limit = MARGIN * ranges->limit;
  // A stage that reduces must itself stay in range, whatever its inputs.
  double reduced = after(ranges->reduction, ranges->limit);
  double twiddled = after(ranges->twiddle, ranges->has_growing_products ? reduced : ranges->limit);
  bool butterfly_fits = ranges->has_rough_products ? reduced + twiddled <= limit : twiddled <= room;
  if (reduced > room || !butterfly_fits || ranges->input > limit)
    return false;
  if (ranges->has_growing_products && recipe->log_degree)
    return false; // a product of residues multiplies a word by a root before it is reduced
  // The stages above the blocks always reduce, which draws a bound towards their fixed point.
  double x = ranges->input, settled = reduced + twiddled;
  if (!ranges->has_growing_products)
    settled = (reduced + ranges->twiddle.floor) / (1 - ranges->twiddle.gain);
  if (recipe->log_block < recipe->log_size)
    x = fmax(x, settled);
  unsigned stages = recipe_stages(recipe) - (recipe->log_size - recipe->log_block);
  terms <<= recipe->log_degree - recipe->arithmetic->log_unit_words; // the sums within a product of residues
  x = fmax(schedule_forward(ranges, stages, x, &schedule->forward), ranges->input);
  if (terms) {
    double term = schedule_product(ranges, x, &schedule->factors);
    schedule->sums = term * (double)terms > room;
    x = schedule->sums ? fmax(term, reduced) : term * (double)terms;
  } else {
    x = ranges->input;
  }
  schedule_inverse(ranges, stages, x, &schedule->inverse);
  return x <= room;
}
