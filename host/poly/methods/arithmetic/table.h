// The arithmetics of the fused transforms. Each is an entry here and a file in kernels/poly/arithmetic/.
#ifndef POLY_METHODS_ARITHMETIC_TABLE_H
#define POLY_METHODS_ARITHMETIC_TABLE_H

#include "poly/math/recipe.h"

// The first is the FFT, which the kernels around clFFT use too.
extern const arithmetic arithmetics[];
extern const size_t arithmetic_count;

#endif
