// A whole number as people write a modulus: 3329, 0xd01, 2**32, 15*2^27+1 or (1<<61)-1.
#ifndef CLI_POLY_EXPRESSION_H
#define CLI_POLY_EXPRESSION_H

#include "base/base.h"

// False unless the text is such an expression, whose value is from 1 to 2^64. That last is given as 0.
bool expression_evaluate(const char *text, size_t length, uint64_t *value);

#endif
