// The kernels that need no transform, and so serve every modulus of a call in one launch.
#ifndef POLY_OPS_ELEMENTWISE_H
#define POLY_OPS_ELEMENTWISE_H

#include "poly/ops/call.h"

#define NO_TYPE ((rmk_type)0) // of an array that is not there

// Polynomials with all their residues, from those modulo the first modulus on.
typedef struct {
  device_rows rows;
  rmk_type type; // or NO_TYPE
} typed_rows;

rmk_status elementwise_open(const poly_call *call, job_slot *slot, int array, typed_rows *opened);

// A program on kernels/poly/ops/residues.cl, with words of 64 bits. `x` and `y` are the types that it reads.
program elementwise_program(const rmk_engine *engine, const char *file, rmk_type x, rmk_type y, rmk_type out);
grid elementwise_grid(const poly_call *call, size_t residues, size_t count);

// Puts constants where the kernels read them.
rmk_status elementwise_upload(const poly_call *call, const void *constants, size_t size);
// Those of the call's moduli, each with a scalar as its first factor unless `scalars` is NULL.
rmk_status elementwise_upload_moduli(const poly_call *call, const uint64_t *scalars);

// x + y, where x may first be scaled and either may be negated. There need be no y.
typedef struct {
  typed_rows terms[2], result;
  bool is_scaled, negates[2];
  pairing pairs;
  size_t residues, count; // of the result: moduli, and polynomials
} combination;

rmk_status elementwise_combine(const poly_call *call, const combination *sum);

#endif
