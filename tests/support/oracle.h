// Products in FLINT's big integers, with broadcasting worked out apart from the library's.
#ifndef SUPPORT_ORACLE_H
#define SUPPORT_ORACLE_H

#include "support/check.h"

// Fails the test unless `product` is a times b. All three are host arrays of integers.
void assert_product(const rmk_plan_options *options, const rmk_array *a, const rmk_array *b,
                    const rmk_array *product, const char *label);

// Stores the low bits of a value in any integer array.
void set_element(const rmk_array *array, size_t index, uint64_t value);
// And gives them back, with no sign.
uint64_t element_bits(const rmk_array *array, size_t index);

#endif
