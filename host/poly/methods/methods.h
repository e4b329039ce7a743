// The methods, each in a file of its name.
#ifndef POLY_METHODS_METHODS_H
#define POLY_METHODS_METHODS_H

#include "poly/methods/multiplier.h"

extern const method method_fused, method_clfft, method_toeplitz, method_wrapping, method_floats;

// The transform that the two methods on clFFT share.
rmk_status clfft_transform(multiplier *self, const buffer *signals, size_t count, bool inverse);

#endif
