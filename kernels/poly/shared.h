// What the host and the product kernels both know. It is compiled as C and as OpenCL C.
#ifndef POLY_SHARED_H
#define POLY_SHARED_H

#ifdef __OPENCL_VERSION__
typedef uint cl_uint;
typedef long cl_long;
typedef ulong cl_ulong;
#endif

// Four auxiliary primes of 49 bits determine the largest sum of products of 64-bit integers that a call
// admits.
#define MAX_PRIMES 4
#define MAX_LIMBS 12 // that the FFT splits an operand into
#define MAX_AXES 8   // of a batch
// Integers up to 2^50 leave room for arithmetic in doubles: docs/exactness.md, "NTTs in signed words".
#define NARROW_BITS 50
#define TOEPLITZ_DIGIT_BITS 48 // the method toeplitz joins a sum of 192 bits from four such digits

// MODULUS: how operands and results are reduced.
#define MODULUS_NONE 0
#define MODULUS_POWER_OF_TWO 1
#define MODULUS_IN_DOUBLES 2 // below 2^50
#define MODULUS_IN_INTEGERS 3

// How a polynomial is packed for clFFT: by the methods twist, double, fold and fft.
#define PACK_TWISTED 1  // a[j] + i a[j + N/2], times exp(i pi j / N)
#define PACK_DOUBLED 2  // (a, -a); the result is the first half
#define PACK_FOLDED 3   // (a, -a); the result is the difference of the halves
#define PACK_STRAIGHT 4 // as it is

// The format of an array, such as A_FORMAT: the bytes in an element, and these flags.
#define FORMAT_BYTES 15 // a mask
#define FORMAT_SIGNED 16
#define FORMAT_REDUCE 32  // may lie outside [-q/2, q/2)
#define FORMAT_CHECK 64   // has a declared bound that it could break
#define FORMAT_NARROW 128 // at most 2^50 in magnitude once reduced
#define FORMAT_NTT 256    // is in NTT form

// A violation is a coefficient out of range: an operand's that breaks its declared bound, or a result's that
// overflows int64. Kernels report it in `violations`, which has an entry for each array of a call, the
// operands first. An entry holds the lowest row with a violation, counted from the start of the launch.
#define RESULT_VIOLATION 3
#define VIOLATION_ENTRIES 4
#define NO_VIOLATION 0xffffffffU

// The arithmetic in use decides which member the host has set, and defines USES_DOUBLES if it is the second.
typedef union {
  cl_ulong integer;
#if !defined(__OPENCL_VERSION__) || defined(USES_DOUBLES)
  double real;
#endif
} number;

// A modulus, with 0 for 2^64, and floor((2^64 - 1) / value).
typedef struct {
  cl_ulong value, reciprocal;
} divisor;

// A constant to multiply by. For a transform, these are the two parts of a twiddle, which each arithmetic
// defines. Elsewhere the quotient is floor(value * 2^64 / q).
typedef struct {
  number value;
  cl_ulong quotient;
} factor;

// One prime p of an NTT.
typedef struct {
  cl_ulong prime, inverse;       // p, and p^-1 modulo 2^64
  number prime_real, reciprocal; // p and 1 / p
  factor scale;                  // undoes the gains of the products and of the inverse transform
  factor scaled_twiddle;         // that, times the twiddle of the inverse's last stage
  factor one, two_to_32;         // 1 and 2^32, for reducing wide coefficients
  cl_ulong bias;                 // -2^(WORD_BITS - 1) modulo p
  factor garner[MAX_PRIMES - 1]; // the inverse of each earlier prime
} prime_constants;

// What the kernels of one recipe read at run time, so that many moduli can share them.
// A coefficient of a product is digit[0] + radix[0] * (digit[1] + radix[1] * (...)).
typedef struct {
  divisor modulus;
  number modulus_real, modulus_inverse;
  cl_ulong shift, wide_reciprocal; // modulus << shift has its top bit set; floor((2^128 - 1) / that) - 2^64
  cl_ulong digit_bias;             // the coefficient, modulo q, whose every digit is 2^63
  number radix[2 * MAX_LIMBS];     // reduced modulo q
  cl_ulong limb_bits;
  number limb_size, limb_inverse; // 2^limb_bits and 1 / that
  number scale;                   // undoes the gain of an FFT
  cl_ulong bound[2];              // that each operand declares; 0 for none
  // X^N in the ring, -1 or 1, when the transform's product is plain and its halves must be folded; else 0.
  cl_long wrap;
  cl_uint size, points, packing; // for the kernels around clFFT, which serve every size
  cl_uint place;                 // of the modulus in its plan
  // The schedule of reductions, for kernels that are not compiled for one; see methods/arithmetic/lazy.cl.
  cl_uint forward_reduces, inverse_reduces, reduces_factors, reduces_sums;
  prime_constants primes[MAX_PRIMES];
} product_constants;

// Coefficients that a CPU's work-item takes at a time, of one long row or of several short ones.
#define CPU_RUN 4096

// Row r of an array starts at element first + r * stride.
typedef struct {
  cl_ulong first;
  cl_uint stride, length;
} row_layout;

// Which rows of the operands make each row of the result. Index 0 is of a, index 1 of b.
typedef struct {
  cl_uint count;  // polynomials of the result
  cl_uint rank;   // batch axes, the outermost first
  cl_uint terms;  // products in each sum
  cl_uint resume; // add to the sums that an earlier launch left
  cl_uint extent[MAX_AXES];
  cl_uint stride[2][MAX_AXES]; // in rows; 0 where the operand is broadcast
  cl_uint term_stride[2];
  cl_uint first_row[2];
  cl_uint tensor; // 1 if a row of an operand has two polynomials, and one of the result three
} pairing;

#endif
