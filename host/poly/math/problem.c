#include "poly/math/problem.h"

#include "base/array.h"
#include "device/opencl.h"
#include <float.h>
#include <math.h>

#include "poly/shared.h"

#define ROUNDING_MARGIN (1 + 0x1p-50) // covers the roundings of a few products of doubles

bool problem_equals(const poly_problem *a, const poly_problem *b) {
  bool same = a->ring == b->ring && a->has_modulus == b->has_modulus && a->modulus == b->modulus &&
              a->residue == b->residue && a->out_type == b->out_type && a->terms == b->terms &&
              a->busier_side == b->busier_side && a->out_in_ntt_form == b->out_in_ntt_form &&
              a->root == b->root && a->scale == b->scale && a->is_of_ciphertexts == b->is_of_ciphertexts;
  for (int side = 0; side < 2; side++)
    same = same && a->types[side] == b->types[side] && a->lengths[side] == b->lengths[side] &&
           a->bounds[side] == b->bounds[side] && a->measured_bits[side] == b->measured_bits[side] &&
           a->in_ntt_form[side] == b->in_ntt_form[side] && a->is_shared[side] == b->is_shared[side];
  return same;
}

// A double that is not below x.
static double at_least(uint64_t x) {
  return bit_length(x) > DBL_MANT_DIG ? nextafter((double)x, INFINITY) : (double)x;
}

// The largest representative in [-q/2, q/2).
static uint64_t largest_centred(const poly_problem *problem) {
  return problem->has_modulus ? (problem->modulus - 1) / 2 : UINT64_MAX;
}

double problem_magnitude(const poly_problem *problem, int side) {
  double magnitude = at_least(type_largest(problem->types[side])) + 1;
  if (problem->has_modulus)
    magnitude = fmin(magnitude, problem->modulus ? at_least(problem->modulus / 2) : 0x1p63);
  if (problem->bounds[side])
    return fmin(magnitude, at_least(problem->bounds[side]));
  return problem->has_modulus ? magnitude : ldexp(1, (int)problem->measured_bits[side]);
}

double problem_result_magnitude(const poly_problem *problem) {
  double products = (double)problem->terms * (double)MIN(problem->lengths[0], problem->lengths[1]);
  return products * problem_magnitude(problem, 0) * problem_magnitude(problem, 1) * ROUNDING_MARGIN;
}

static unsigned element_format(rmk_type type) {
  return (unsigned)rmk_type_size(type) | (type_is_unsigned(type) ? 0 : FORMAT_SIGNED);
}

unsigned format_of_type(rmk_type type) { return element_format(type) | FORMAT_REDUCE; }

// Whether every value of the type is in [-q/2, q/2).
static bool is_always_reduced(const poly_problem *problem, rmk_type type) {
  if (type_largest(type) == largest_centred(problem))
    return problem->modulus % 2 == 0; // else its least value may be below -q/2
  return type_largest(type) < largest_centred(problem);
}

unsigned problem_format(const poly_problem *problem, int side) {
  rmk_type type = problem->types[side];
  if (problem->in_ntt_form[side])
    return format_of_type(type) | FORMAT_NTT;
  if (problem->is_of_ciphertexts)
    return element_format(type); // the parts of a lift, which are not reduced as they are read
  // Modulo the type's own range, reading a value as signed reduces it.
  if (problem->has_modulus && type_is_unsigned(type) && problem->modulus - 1 == type_largest(type))
    type = (rmk_type)(type - 1); // rmk_type lists each signed type just before its unsigned one
  unsigned format = element_format(type);
  if (!is_always_reduced(problem, type))
    format |= FORMAT_REDUCE;
  uint64_t bound = problem->bounds[side];
  if (bound && bound <= MIN(type_largest(type), largest_centred(problem)))
    format |= FORMAT_CHECK;
  if (problem_magnitude(problem, side) <= ldexp(1, NARROW_BITS))
    format |= FORMAT_NARROW;
  return format;
}
