// What the host and the kernels of a transformer both know. It is compiled as C and as OpenCL C.
#ifndef POLY_METHODS_FUSED_SHARED_H
#define POLY_METHODS_FUSED_SHARED_H

#ifndef __OPENCL_VERSION__
#include "poly/shared.h"
#endif

// The primes of a launch, among the members of a family. They are one run of members, or two with a gap
// between, as a ciphertext's primes and the special ones are. The arrays have no rows for the moduli in the
// gap, nor for those before `first_place`.
typedef struct {
  cl_uint first_member, before_gap, members_in_gap;
  cl_uint first_place, places_in_gap;
} prime_range;

// A lift gives an integer modulo one prime: an offset, plus each of some parts times its weight. The factors
// are the arithmetic's twiddles.
typedef struct {
  factor whole, of_high_half; // the weight, and 2^32 times that
  cl_uint row;                // of the part
  cl_uint is_wide;            // it can have more than NARROW_BITS bits
} lift_term;

// How a lift starts. A first term whose weight is 1 can be had for less.
#define STARTS_WEIGHED 0
#define STARTS_PLAIN 1     // its part is below twice the prime, and needs no product
#define STARTS_IN_HALVES 2 // the low half of its part needs none

typedef struct {
  cl_ulong offset;
  factor mirror;           // half the sum of the lifts of x and of -x, where no part of x is zero
  factor scale;            // of what is added to the transform, or of the quotient
  cl_uint terms, terms_at; // the second is in bytes from the table's start
  cl_uint start;
  cl_uint is_own;   // the prime is one of the digit's, so the ciphertext has this transform already
  cl_uint has_rows; // the prime is not a special one
  cl_uint unused;   // aligns the next
} lift;

// Points that a CPU's work-item sums at a time. Their sums stay in the first-level cache.
#define SUMMED_RUN 1024
// Keys that one launch of multiply_spectra takes.
#define KEYS_AT_ONCE 4

typedef struct {
  cl_ulong first[KEYS_AT_ONCE];                            // element of each key
  cl_uint exponents[KEYS_AT_ONCE], inverses[KEYS_AT_ONCE]; // of the automorphism that comes before the switch
  cl_uint count, stride;                                   // the second is the elements in a polynomial
} key_list;

#endif
