// What the two ways of making products share: their forms, their terms, and the addend of a multiply-add.
#ifndef POLY_OPS_PRODUCT_H
#define POLY_OPS_PRODUCT_H

#include "poly/ops/elementwise.h"

#define ADDEND 2 // among the operands

static inline bool product_is_tensor(const poly_call *call) { return call->components[RESULT] > 1; }

// Whether the operands and the result are all in NTT form.
bool product_is_of_points(const rmk_plan_options *options);
// The power of the Montgomery factor that leaves the result with its own form's.
int product_montgomery_power(const rmk_plan_options *options);

// Rounded up to a power of two, so that similar sums share their kernels' constants.
size_t product_rounded_terms(const poly_call *call);
pairing product_pairing(const poly_call *call, const job_slot *slot);

// The first gives the rows that a chunk's products go to, and the second adds the addend, if there is one.
rmk_status product_open(const poly_call *call, job_slot *slot, device_rows *products);
rmk_status product_close(const poly_call *call, job_slot *slot, device_rows products);
// Device memory that those take for a row of the result.
size_t product_addend_bytes(const batch_job *job);

#endif
