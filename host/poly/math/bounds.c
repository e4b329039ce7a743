#include "poly/math/bounds.h"

#include "base/modular.h"
#include <float.h>
#include <math.h>

// Errors are counted in units of roundoff. They are the c and b of docs/exactness.md, "The FFT in doubles".
#define ROUNDOFF 0x1p-53
#define BUTTERFLY_ERROR 3.25 // above 1 + sqrt(5)
// Rounded once from long double, if there is one.
#define OUR_TWIDDLE_ERROR (LDBL_MANT_DIG >= 64 ? 0.72 : 10.0)
#define CLFFT_BUTTERFLY_ERROR 4.25 // above 2 + sqrt(5): it makes x + y as 2x - (x - y)
#define CLFFT_TWIDDLE_ERROR 20.0
#define CLFFT_EXTRA_STAGES 4   // for a twist, and the twiddles between the passes of a long transform
#define ACCUMULATION_ERROR 3.0 // for each product in a sum; above 2 sqrt(2)
#define SLACK 1.01             // covers terms of second order, and the roundings in this file
#define MAX_ERROR 0.5          // below this, rounding gives the true integer

// Centred digits represent a little under half of the primes' product: docs/exactness.md, "Other moduli".
#define CENTRED_RANGE 0.499

// The sizes of limb that are tried. Exactness rests on the error bound, and not on this range.
#define MIN_LIMB_BITS 2
#define MAX_LIMB_BITS 44

// An operand stays whole, or its bits are divided by those of a limb and the count is rounded.
typedef enum { KEEP_WHOLE, ROUND_DOWN, ROUND_UP, SPLIT_RULES } split_rule;

// The most that one coefficient can be off, as a share of the sum over its products of ||a|| * ||b||.
static double relative_error(const poly_recipe *recipe, double products) {
  double stages = recipe->log_size - 1, per_stage = BUTTERFLY_ERROR + OUR_TWIDDLE_ERROR;
  if (recipe->name != RMK_METHOD_FUSED) {
    stages = recipe->log_size + CLFFT_EXTRA_STAGES;
    per_stage = CLFFT_BUTTERFLY_ERROR + CLFFT_TWIDDLE_ERROR;
  }
  double gain = recipe->folds ? 2 : 1; // folding adds two coefficients
  return SLACK * gain * (3 * stages * per_stage + ACCUMULATION_ERROR * products + 2) * ROUNDOFF;
}

// Limbs are balanced, so each but the last is at most half the radix.
static void limb_magnitudes(double magnitude, unsigned count, unsigned bits, double *limbs) {
  for (unsigned i = 0; i + 1 < count; i++) {
    limbs[i] = ldexp(1, (int)bits - 1);
    magnitude = floor(ldexp(magnitude, -(int)bits) + 0.5);
  }
  limbs[count - 1] = fmax(magnitude, 1);
}

// Modulo 2^k, digits of weight 2^k and more are not needed.
static unsigned count_out_limbs(const poly_recipe *recipe, const poly_problem *problem) {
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

static unsigned count_signals(const poly_recipe *recipe) {
  return recipe->limbs[0] + recipe->limbs[1] + recipe->out_limbs;
}

// The fewest signals win. A tie goes to the split that spares the operand that is transformed more often, and
// then to the smaller error.
static bool is_better(const poly_recipe *trial, const poly_recipe *best, int busier_side) {
  if (count_signals(trial) != count_signals(best))
    return count_signals(trial) < count_signals(best);
  if (trial->limbs[busier_side] != best->limbs[busier_side])
    return trial->limbs[busier_side] < best->limbs[busier_side];
  return trial->error_bound < best->error_bound;
}

static unsigned count_limbs(split_rule rule, double bits, unsigned limb_bits) {
  unsigned whole_limbs = (unsigned)(bits / limb_bits);
  if (rule == KEEP_WHOLE)
    return 1;
  return rule == ROUND_UP ? whole_limbs + 1 : MAX(whole_limbs, 1);
}

bool choose_limbs(poly_recipe *recipe, const poly_problem *problem) {
  bool found = false;
  poly_recipe trial = *recipe;
  double a_bits = log2(problem_magnitude(problem, 0)) + 1, b_bits = log2(problem_magnitude(problem, 1)) + 1;
  for (trial.limb_bits = MIN_LIMB_BITS; trial.limb_bits <= MAX_LIMB_BITS; trial.limb_bits++)
    for (split_rule b_rule = KEEP_WHOLE; b_rule < SPLIT_RULES; b_rule++)
      for (split_rule a_rule = KEEP_WHOLE; a_rule < SPLIT_RULES; a_rule++) {
        trial.limbs[0] = count_limbs(a_rule, a_bits, trial.limb_bits);
        trial.limbs[1] = count_limbs(b_rule, b_bits, trial.limb_bits);
        if (MAX(trial.limbs[0], trial.limbs[1]) > MAX_LIMBS)
          continue;
        trial.out_limbs = count_out_limbs(&trial, problem);
        trial.error_bound = error_bound(&trial, problem);
        if (trial.error_bound < MAX_ERROR && (!found || is_better(&trial, recipe, problem->busier_side))) {
          *recipe = trial;
          found = true;
        }
      }
  return found;
}

bool choose_primes(poly_recipe *recipe, const poly_problem *problem, unsigned bits) {
  uint64_t prime = UINT64_C(1) << bits;
  double range = CENTRED_RANGE;
  for (unsigned count = 1; count <= MAX_PRIMES; count++) {
    prime = transform_prime_below(prime, recipe_stages(recipe));
    recipe->primes[count - 1] = prime;
    if (bit_length(prime) < bits)
      return false;
    recipe->limbs[0] = recipe->limbs[1] = recipe->out_limbs = count;
    range *= (double)prime;
    if (range > problem_result_magnitude(problem))
      return true;
  }
  return false;
}
