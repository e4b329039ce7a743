// The kernels that need no transform, and so serve every modulus of a call in one launch.
#ifndef POLY_OPS_ELEMENTWISE_H
#define POLY_OPS_ELEMENTWISE_H

#include "poly/ops/call.h"

#include "poly/ops/shared.h"

rmk_status elementwise_open(const poly_call *call, job_slot *slot, int array, typed_rows *opened);

// A program on kernels/poly/ops/residues.cl, with words of 64 bits. `x` and `y` are the types that it reads.
program elementwise_program(const rmk_engine *engine, const char *file, rmk_type x, rmk_type y, rmk_type out);
grid elementwise_grid(const poly_call *call, size_t residues, size_t count);

// The residue_constants of some moduli, on the device. Their scalars are 1.
rmk_status elementwise_moduli(const poly_call *call, moduli_span span, cl_mem *moduli);
// Those of the call's moduli with other scalars, in the plan's scratch memory.
rmk_status elementwise_upload_scalars(const poly_call *call, const uint64_t *scalars);

// x + y, where x may first be scaled by the scalars that were uploaded, and either may be negated. There need
// be no y.
typedef struct {
  typed_rows terms[2], result;
  bool is_scaled, negates[2];
  pairing pairs;
  size_t residues, count; // of the result: moduli, and polynomials
} combination;

rmk_status elementwise_combine(const poly_call *call, const combination *sum);

#endif
