#include "poly/math/bounds.h"

#include "poly/math/modular.h"
#include <float.h>
#include <math.h>

// Errors are counted in units of roundoff.
#define ROUNDOFF 0x1p-53
#define BUTTERFLY_ERROR 3.25 // above 1 + sqrt(5)
#define OUR_TWIDDLE_ERROR                                                                                    \
  (LDBL_MANT_DIG >= 64 ? 0.72 : 10.0) // rounded once from long double, if there is one
#define CLFFT_BUTTERFLY_ERROR 4.25    // above 2 + sqrt(5): it makes x + y as 2x - (x - y)
#define CLFFT_TWIDDLE_ERROR 20.0
#define ACCUMULATION_ERROR 3.0 // for each product in a sum; above 2 sqrt(2)
#define SLACK 1.01             // covers terms of second order, and the roundings in this file

// The most that one coefficient can be off, as a share of the sum over its products of ||a|| * ||b||.
static double relative_error(const poly_recipe *recipe, double products) {
  double stages = recipe->log_size - 1, per_stage = BUTTERFLY_ERROR + OUR_TWIDDLE_ERROR, gain = 1;
  if (recipe->name != RMK_METHOD_FUSED) {
    // Radix-2 levels, a twist, and the twiddles between the passes of a long transform.
    stages = recipe->log_size + 4;
    per_stage = CLFFT_BUTTERFLY_ERROR + CLFFT_TWIDDLE_ERROR;
  }
  if (recipe->folds)
    gain = 2;
  return SLACK * gain * (3 * stages * per_stage + ACCUMULATION_ERROR * products + 2) * ROUNDOFF;
}

static void limb_magnitudes(double magnitude, unsigned count, unsigned bits, double *limbs) {
  for (unsigned i = 0; i + 1 < count; i++) {
    limbs[i] = ldexp(1, (int)bits - 1);
    magnitude = floor(ldexp(magnitude, -(int)bits) + 0.5);
  }
  limbs[count - 1] = fmax(magnitude, 1);
}

// Modulo 2^k, digits of weight 2^k and more are not needed.
static unsigned count_channels(const poly_recipe *recipe, const poly_problem *problem) {
  unsigned out_limbs = recipe->limbs[0] + recipe->limbs[1] - 1;
  if (!problem->has_modulus || !is_power_of_two(problem->modulus))
    return out_limbs;
  return MIN(out_limbs, (unsigned)divide_up(bit_length(problem->modulus - 1), recipe->limb_bits));
}

static double error_bound(const poly_recipe *recipe, const poly_problem *problem) {
  double limbs[2][MAX_LIMBS], worst = 0;
  for (int side = 0; side < 2; side++)
    limb_magnitudes(problem_magnitude(problem, side), recipe->limbs[side], recipe->limb_bits, limbs[side]);
  for (unsigned out_limb = 0; out_limb < recipe->out_limbs; out_limb++) {
    double sum = 0;
    for (unsigned i = 0; i <= out_limb && i < recipe->limbs[0]; i++)
      sum += out_limb - i < recipe->limbs[1] ? limbs[0][i] * limbs[1][out_limb - i] : 0;
    worst = fmax(worst, sum);
  }
  double terms = (double)problem->terms,
         lengths = sqrt((double)problem->lengths[0] * (double)problem->lengths[1]);
  return terms * lengths * worst * relative_error(recipe, terms * MIN(recipe->limbs[0], recipe->limbs[1]));
}

// Counts signals. A tie goes to the split that spares the operand that is transformed more often.
static unsigned cost_of(const poly_recipe *recipe, const poly_problem *problem) {
  return (recipe->limbs[0] + recipe->limbs[1] + recipe->out_limbs) * (MAX_LIMBS + 1) +
         recipe->limbs[problem->busier_side];
}

bool choose_limbs(poly_recipe *recipe, const poly_problem *problem) {
  bool found = false;
  poly_recipe trial = *recipe;
  double bits[2] = {log2(problem_magnitude(problem, 0)) + 1, log2(problem_magnitude(problem, 1)) + 1};
  for (trial.limb_bits = 2; trial.limb_bits <= 44; trial.limb_bits++)
    // Each operand stays whole, or splits with its top limb rounded down or up.
    for (unsigned choice = 0; choice < 9; choice++) {
      for (unsigned side = 0, pick = choice; side < 2; side++, pick /= 3)
        trial.limbs[side] = pick % 3 ? MAX(1, (unsigned)(bits[side] / trial.limb_bits) + pick % 3 - 1) : 1;
      if (MAX(trial.limbs[0], trial.limbs[1]) > MAX_LIMBS)
        continue;
      trial.out_limbs = count_channels(&trial, problem);
      trial.error_bound = error_bound(&trial, problem);
      bool better =
          !found || cost_of(&trial, problem) < cost_of(recipe, problem) ||
          (cost_of(&trial, problem) == cost_of(recipe, problem) && trial.error_bound < recipe->error_bound);
      if (trial.error_bound < 0.5 && better) {
        *recipe = trial;
        found = true;
      }
    }
  return found;
}

bool choose_primes(poly_recipe *recipe, const poly_problem *problem, unsigned bits) {
  uint64_t prime = UINT64_C(1) << bits;
  double range = 0.499; // centred digits represent a little under half of the primes' product
  for (unsigned count = 1; count <= MAX_PRIMES; count++) {
    recipe->primes[count - 1] = prime = transform_prime_below(prime, recipe_stages(recipe));
    if (bit_length(prime) < bits)
      return false;
    recipe->limbs[0] = recipe->limbs[1] = recipe->out_limbs = count;
    range *= (double)prime;
    if (range > problem_result_magnitude(problem))
      return true;
  }
  return false;
}
