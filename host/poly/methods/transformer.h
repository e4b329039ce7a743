// The fused transforms modulo some of a plan's primes, on rows in their NTT form: for every operation but the
// products of a multiplier. Each family of the primes takes one launch. transformer_runs.h has those.
#ifndef POLY_METHODS_TRANSFORMER_H
#define POLY_METHODS_TRANSFORMER_H

#include "poly/math/convention.h"
#include "poly/methods/family.h"

// Each has kernel files of its own.
typedef enum {
  TRANSFORM_FORWARD,
  TRANSFORM_INVERSE,
  TRANSFORM_AND_DIVIDE,     // for rescaling, and the end of a key switch
  TRANSFORM_AND_ACCUMULATE, // a key switch's sums in one kernel
  TRANSFORM_DIGITS,         // the same in two, with the digits' spectra between them
  MULTIPLY_POINTS,          // sums of products that need no transform
} transform_kind;

typedef struct {
  transform_kind kind;
  size_t length;
  // The first array is what is transformed, or the first factor. The second is the dividend, the key or the
  // second factor. The third is the ciphertext of a key switch.
  rmk_type types[3], out_type;
  int montgomery_power; // the result is multiplied by this power of the form's factor
  size_t terms;         // of a sum of points, rounded up to a power of two
  uint64_t places;      // bit i is set for the plan's modulus i
} transform_request;

typedef struct {
  transform_request request;
  const arithmetic *arithmetics[MAX_MODULI]; // by place
  size_t family_count;
  prime_family *families;
} transformer;

// For each prime, takes the recipe that is cheapest by estimate, among those that the driver gets right.
// `forms` is indexed by place.
rmk_status transformer_create(rmk_engine *engine, const transform_request *request,
                              const rmk_plan_options *options, const ntt_form *forms, transformer **created);
void transformer_destroy(transformer *self);

// Whether the requests differ in nothing but their primes.
bool transform_requests_match(const transform_request *a, const transform_request *b);

// Whether TRANSFORM_AND_ACCUMULATE can take rows of this length.
bool transformer_can_accumulate(const rmk_engine *engine, size_t length);

#endif
