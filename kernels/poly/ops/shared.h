// What the host and the kernels that need no transform both know. It is compiled as C and as OpenCL C.
#ifndef POLY_OPS_SHARED_H
#define POLY_OPS_SHARED_H

#ifndef __OPENCL_VERSION__
#include "poly/shared.h"
#endif

// One modulus, with a scalar.
typedef struct {
  divisor modulus;
  factor scalar;
} residue_constants;

// rebase.cl cuts residues into limbs of this size. A sum of products of limbs by weights is then below 2^29.7
// times its modulus, even with three limbs from each of 65 residues: docs/exactness.md, "Changes of base".
#define REBASE_LIMB_BITS 22
#define REBASE_VECTORS 4 // that a CPU's work-item has in hand
#define NO_RESIDUE 0xffffffffU

// One step of rebase.cl. It cuts a residue of the operand into limbs, and puts those after the limbs of the
// results that it has kept. Its own result is an offset plus a run of all those limbs, each times a weight.
typedef struct {
  divisor modulus;
  factor two_to_32;
  cl_ulong offset;
  // For a modulus q of b bits: b, and floor((2^(b + 31) - 1) / q).
  cl_uint modulus_bits, short_reciprocal;
  cl_uint source, target;         // residues of the operand and of the result; either may be NO_RESIDUE
  cl_uint first_limb, kept_limbs; // the run starts at the first, and the operand's limbs follow the second
  cl_uint own_limbs;              // of a residue of this modulus
  cl_uint is_kept;                // later steps use its result
  cl_uint is_plain;               // it only adds the offset to the operand
  cl_uint weights_at;             // in bytes from the table's start
} rebase_step;

// a(X^power) times X^shift. All three are below the order of X.
typedef struct {
  cl_uint power, inverse, shift; // the second is the first's, modulo that order
  cl_uint unused;                // makes it four
} substitution;

// MOVES: what substitute.cl moves.
#define MOVES_COEFFICIENTS 0
#define MOVES_VECTORS 1 // points, in bit-reversed order, with no shift
#define MOVES_POINTS 2  // any points, each alone

// How the points lie, for MOVES_POINTS.
typedef struct {
  cl_uint log_degree;                       // a point is a residue modulo a polynomial of this degree
  cl_uint is_from_reversed, is_to_reversed; // the operand, and the result, are in bit-reversed order
} point_order;

#endif
