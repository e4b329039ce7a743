// Follows the largest magnitude of a transform's words from stage to stage, and has them reduced only where
// they would otherwise leave their range. docs/exactness.md, "NTTs in signed words", derives each
// arithmetic's numbers.
#ifndef POLY_METHODS_ARITHMETIC_SCHEDULE_H
#define POLY_METHODS_ARITHMETIC_SCHEDULE_H

#include "poly/math/recipe.h"

// A result is at most floor + gain * |x| in magnitude.
typedef struct {
  double floor, gain;
} growth;

typedef struct {
  double limit; // every word stays below it
  double input; // the most that split() gives
  growth twiddle, reduction;
  growth product; // where x is the product of the factors, which must stay below largest_product
  double largest_product;
  bool has_rough_products; // an inverse stage that reduces does so to both of its results
  // A product by a twiddle can be larger than its word, so a forward stage that reduces does so to both
  // inputs.
  bool has_growing_products;
} word_ranges;

// Sets the recipe's schedule for its blocks. False if none keeps the words in range.
bool schedule_reductions(const word_ranges *ranges, poly_recipe *recipe, size_t terms);

#endif
