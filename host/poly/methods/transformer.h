// The fused transforms modulo one prime, on rows in that prime's NTT form: for every operation but products.
#ifndef POLY_METHODS_TRANSFORMER_H
#define POLY_METHODS_TRANSFORMER_H

#include "poly/methods/kernel_set.h"

// Each has a kernel file of its own.
typedef enum {
  TRANSFORM_FORWARD,
  TRANSFORM_INVERSE,
  TRANSFORM_AND_DIVIDE,     // for rescaling
  TRANSFORM_AND_ACCUMULATE, // for key switching
} transform_kind;

// The problem's first operand is what is transformed. The last two kinds read two more arrays.
typedef struct {
  transform_kind kind;
  poly_problem problem;
  rmk_type third_type; // 0 if there is no third array
} transform_request;

typedef struct {
  transform_kind kind;
  rmk_type third_type;
  kernel_set set;
  program outer_stages; // of staged.cl, for rows of several blocks
} transformer;

// Builds the recipe that is cheapest by estimate, among those that the driver gets right.
rmk_status transformer_create(rmk_engine *engine, const transform_request *request, transformer **created);
void transformer_destroy(transformer *self);
bool transformer_serves(const transformer *self, const transform_request *request);

// The functions below keep rows that are too long for local memory in `signals`. This is the most that a row
// takes there.
size_t transformer_row_bytes(const rmk_engine *engine, size_t length);

// For TRANSFORM_FORWARD and TRANSFORM_INVERSE.
rmk_status transformer_run(const transformer *self, device_rows in, device_rows out, size_t count,
                           buffer *signals);

// For TRANSFORM_AND_DIVIDE: the arguments of ntt_divide.cl.
typedef struct {
  device_rows remainders, dividends, addends, quotients;
  size_t added_components;
} division_rows;
rmk_status transformer_divide(const transformer *self, const division_rows *rows, size_t count,
                              buffer *signals);

// For TRANSFORM_AND_ACCUMULATE: the arguments of ntt_accumulate.cl.
typedef struct {
  device_rows digits, key, own, sums;
  size_t level, own_digit;
} switching_rows;
rmk_status transformer_accumulate(const transformer *self, const switching_rows *rows, size_t count,
                                  buffer *signals);

#endif
