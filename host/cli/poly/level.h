// How many of a chain's moduli the polynomials in some files have, where their shapes leave that open.
#ifndef CLI_POLY_LEVEL_H
#define CLI_POLY_LEVEL_H

#include "arrays/array_input.h"

// Sets the options' level if any input is text, and says on standard error what it had to assume.
// `spreads` is for a product in coefficients, where one row serves every modulus.
void level_settle(rmk_plan_options *options, const array_input *inputs, size_t count, size_t components,
                  bool spreads);

#endif
