// The values of slots, in host memory, as they are taken from a user's array.
#ifndef SEAL_EVALUATOR_SLOTS_H
#define SEAL_EVALUATOR_SLOTS_H

#include "seal/format/parameters.h"

// CKKS uses the first member, and the other schemes the second.
typedef union {
  struct {
    double real, imaginary;
  } number;
  uint64_t residue; // modulo t
} slot;

// Fails unless there are slots, and the array is in host memory, with one or two axes and no extent of 0.
rmk_status slots_check_array(const seal_parameters *parameters, const rmk_array *values, const char *name);

// Element `index` of such an array. It must be finite, or for BFV and BGV an integer between -t and t.
rmk_status slot_from_element(const seal_parameters *parameters, const rmk_array *values, size_t index,
                             slot *value);

bool slot_is_zero(const seal_parameters *parameters, slot value);

#endif
