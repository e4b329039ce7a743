// How large the integers of an array are, for products that have no modulus to bound them.
#ifndef POLY_OPS_MAGNITUDE_H
#define POLY_OPS_MAGNITUDE_H

#include <ringmark/array.h>
#include <ringmark/engine.h>

// The least b for which the array lies in [-2^b, 2^b).
rmk_status measure_bits(rmk_engine *engine, const rmk_array *array, unsigned *bits);

#endif
