// The table by which kernels/poly/methods/fused/lift.cl takes integers modulo each of a transformer's primes.
#ifndef POLY_METHODS_LIFT_TABLE_H
#define POLY_METHODS_LIFT_TABLE_H

#include "poly/math/lifting.h"
#include "poly/methods/transformer.h"

typedef struct {
  const transformer *runner;
  const uint64_t *moduli; // of the plan
  moduli_span span;
  const lifting *integers;
  bool adds_ones; // one more integer follows those, which is 1
  // For each row of the span: what the integers are multiplied by, and the lifts' scale.
  uint64_t factors[MAX_MODULI], scales[MAX_MODULI];
} lift_request;

size_t lift_table_bytes(const lift_request *request);
// For table_acquire().
void lift_table_fill(void *bytes, const void *request);

#endif
