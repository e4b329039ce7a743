// What the host and the product kernels both know. It is compiled as C and as OpenCL C.
#ifndef POLY_SHARED_H
#define POLY_SHARED_H

#ifdef __OPENCL_VERSION__
typedef uint cl_uint;
typedef long cl_long;
typedef ulong cl_ulong;
#endif

#define MAX_PRIMES 4
#define MAX_LIMBS 12
#define MAX_AXES 8

// ARITHMETIC: what a transform computes in.
#define COMPLEX_DOUBLES 1
#define PRIME_DOUBLES 2
#define PRIME_INTEGERS 3

// MODULUS: how operands and results are reduced.
#define MODULUS_NONE 0
#define MODULUS_POWER_OF_TWO 1
#define MODULUS_IN_DOUBLES 2 // below 2^50
#define MODULUS_IN_INTEGERS 3

// How a polynomial is packed for clFFT: by the methods twist, double, fold and fft.
#define PACK_TWISTED 1
#define PACK_DOUBLED 2
#define PACK_FOLDED 3
#define PACK_STRAIGHT 4

// A_FORMAT, B_FORMAT: the bytes in an element, and these flags.
#define FORMAT_BYTES 15
#define FORMAT_SIGNED 16
#define FORMAT_REDUCE 32  // may lie outside [-q/2, q/2)
#define FORMAT_CHECK 64   // has a declared bound that it could break
#define FORMAT_NARROW 128 // at most 2^50 in magnitude once reduced

// The fault buffer holds the first row at fault in each array of a call: an operand's that breaks its bound,
// or the result's that overflows.
#define RESULT_FAULT 3
#define FAULT_KINDS 4
#define NO_FAULT 0xffffffffU

// The arithmetic in use decides which member the host has set.
typedef union {
  cl_ulong integer;
#if !defined(__OPENCL_VERSION__) || HAS_DOUBLES
  double real;
#endif
} number;

// A constant factor modulo a prime; in integers, with floor(value * 2^WORD_BITS / p).
typedef struct {
  number value;
  cl_ulong quotient;
} factor;

typedef struct {
  number prime;
  number inverse;                // 1 / p in doubles; p^-1 modulo 2^64 in integers
  factor scale;                  // undoes the inverse transform's gain
  factor lift;                   // 2^32 in doubles; 1 in integers
  cl_ulong bias;                 // -2^63 modulo p
  factor garner[MAX_PRIMES - 1]; // the inverse of each earlier prime
} prime_constants;

// A coefficient of a product is digit[0] + radix[0] * (digit[1] + radix[1] * (...)).
typedef struct {
  cl_ulong modulus;
  number modulus_real, modulus_inverse;
  cl_ulong shift, reciprocal;  // modulus << shift has its top bit set; floor((2^128 - 1) / that) - 2^64
  cl_ulong digit_bias;         // the coefficient, modulo q, whose every digit is 2^63
  number radix[2 * MAX_LIMBS]; // reduced modulo q
  cl_ulong limb_bits;
  number limb_size, limb_inverse; // 2^limb_bits and 1 / that
  cl_ulong bound[2];
  // X^N in the ring, -1 or 1, when the transform's product is plain and its halves must be folded; else 0.
  cl_long wrap;
  cl_uint size, points, packing; // for the kernels around clFFT, which serve every size
  cl_uint unused;
  prime_constants primes[MAX_PRIMES];
} product_constants;

// Row r of an array starts at element first + r * stride.
typedef struct {
  cl_ulong first;
  cl_uint stride, length;
} row_layout;

// Which rows of the operands make each row of the result. Index 0 is of a, index 1 of b.
typedef struct {
  cl_uint rank, terms;
  cl_uint resume; // add to the sums that an earlier launch left
  cl_uint extent[MAX_AXES];
  cl_uint stride[2][MAX_AXES]; // 0 where the operand is broadcast
  cl_uint term_stride[2];
  cl_uint first_spectrum[2];
} pairing;

#endif
