// The arithmetics of the fused transforms. Each is an entry here and a file in
// kernels/poly/methods/arithmetic/.
#ifndef POLY_METHODS_ARITHMETIC_TABLE_H
#define POLY_METHODS_ARITHMETIC_TABLE_H

#include "poly/math/recipe.h"

#define FFT_ARITHMETIC 0 // its place in the table; the kernels around clFFT use it too

extern const arithmetic arithmetics[];
extern const size_t arithmetic_count;

#endif
