// Dividing polynomials by some of their moduli, with rounding: all of a rescaling, and the end of a key
// switch.
#ifndef POLY_OPS_DIVISION_H
#define POLY_OPS_DIVISION_H

#include "poly/ops/rebase.h"

// The dividend has a row for each of the plan's first `level` moduli, and then for its special primes, if
// those divide. The quotient lacks the divisors' rows.
typedef struct {
  const poly_call *call;
  bool in_ntt_form;
  bool by_special, by_last; // the second is a rescaling, which follows the first
  size_t level;
} division;

// Takes the form of a call that divides, and checks that the moduli allow it.
rmk_status division_begin(division *self, const poly_call *call, rmk_form form, bool by_special,
                          bool by_last);

static inline size_t quotient_level(const division *self) { return self->level - (self->by_last ? 1 : 0); }
// The moduli of the dividend's rows.
moduli_span dividend_span(const division *self);
// What a dividend that the special primes divide carries, modulo one of the plan's moduli: the keys' factor.
uint64_t dividend_factor(const division *self, size_t place);

// Device memory that dividing one polynomial takes.
size_t division_bytes(const division *self);

// `rows` has the dividends and the quotients. An addend joins the quotient by the special primes, and is only
// for coefficients. Dividing those twice overwrites the dividends.
rmk_status division_run(const division *self, const rebased_rows *rows);

#endif
