// The limits on the size of inputs. Each is checked from a shape or a header, before any memory is spent.
#ifndef BASE_SIZE_LIMITS_H
#define BASE_SIZE_LIMITS_H

#include <stddef.h>

#define MAX_RING_LENGTH ((size_t)1 << 20)  // N of a cyclic or negacyclic ring
#define MAX_PLAIN_LENGTH ((size_t)1 << 22) // coefficients in an operand of a plain product
#define MAX_MODULI 64
#define MAX_TERMS ((size_t)1 << 31)          // products in one sum
#define MAX_TOEPLITZ_STEPS ((size_t)1 << 28) // multiplications in one toeplitz product; keeps a launch short

#define MAX_TRANSFORM_LENGTH ((size_t)1 << 23) // along one axis; the chirp-z transform may double it
#define MAX_AUDIO_CHANNELS 64
#define MAX_RATE_OVER_CUTOFF 16000 // a lower cutoff needs a filter of over a million taps

#define MAX_TEXT_BYTES ((size_t)1 << 30) // a text file of polynomials, or a manifest

#define MAX_KEY_FILE_BYTES 4096

#define MAX_IMAGE_FILE_BYTES ((size_t)1 << 34)
#define MAX_IMAGE_SIDE ((size_t)1 << 17)
#define MIN_SEARCHED_SIDE 64                   // nothing is found in a smaller image
#define DEFAULT_MAX_PIXELS ((size_t)200000000) // of an image file; --max-pixels raises it

#endif
