// The bounds that make products exact. docs/exactness.md derives them, under "The FFT in doubles" for limbs
// and "Other moduli" for primes.
#ifndef POLY_MATH_BOUNDS_H
#define POLY_MATH_BOUNDS_H

#include "poly/math/recipe.h"

// The clFFT from whose source the bounds take its errors.
#define BOUNDED_CLFFT "2.12.2"

// Splits the operands into the fewest limbs for which an FFT's error stays below 1/2, and sets limbs,
// limb_bits, out_limbs and error_bound. The recipe must have its name, log_size and folds. False when no
// split will do.
bool choose_limbs(poly_recipe *recipe, const poly_problem *problem);

// Sets primes, limbs and out_limbs to the fewest primes of `bits` bits that determine the result. False when
// there are too few.
bool choose_primes(poly_recipe *recipe, const poly_problem *problem, unsigned bits);

#endif
