// Which NTT a library means: its root of unity, how far it goes, and its Montgomery factor. And how it
// switches keys.
#ifndef POLY_MATH_CONVENTION_H
#define POLY_MATH_CONVENTION_H

#include "poly/math/lifting.h"
#include <ringmark/poly.h>

// Point i of a polynomial is its residue modulo X^(2^log_degree) - root^(2 bitrev(i) + 1). In a
// cyclic ring it is the value at root^bitrev(i).
typedef struct {
  size_t length; // N
  uint64_t root, montgomery;
  unsigned log_degree;
} ntt_form;

// The form's Montgomery factor to a power, which may be negative.
uint64_t form_scale(const ntt_form *form, uint64_t q, int power);

// The form that the options give to one of their moduli, or an error that says why there is none.
rmk_status convention_find_form(const rmk_plan_options *options, size_t index, size_t length, ntt_form *form);

// Whether the points are stored in the order of i, and not of bitrev(i).
bool convention_is_natural(const rmk_plan_options *options);

typedef struct {
  size_t special_primes;
  // The integers that a digit stands for, and the remainders of dividing by the special primes and by one
  // other.
  lift_rule digits, lowering, rescaling;
  bool keys_carry_factor; // the Montgomery factor
  // A rotation's automorphism comes before the switch. Otherwise it comes before the lowering, which for a
  // centred remainder is the same as after it.
  bool substitutes_first;
} switching_rules;

switching_rules convention_switching(const rmk_plan_options *options);

#endif
