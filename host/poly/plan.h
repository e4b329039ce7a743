// The insides of plans and prepared operands.
#ifndef POLY_PLAN_H
#define POLY_PLAN_H

#include "base/size_limits.h"
#include "device/window.h"
#include "poly/multiplier.h"

// What one chunk holds while it is on the device. Two take turns, so that copies overlap with kernels.
typedef struct {
  window operands[2], result;
  buffer faults;
  cl_uint fault_rows[FAULT_KINDS], has_result;
  size_t first_rows[FAULT_KINDS]; // of a, b and the result
  cl_event done;
} chunk_slot;

struct rmk_plan {
  rmk_engine *engine;
  rmk_plan_options options;
  uint64_t moduli[MAX_MODULI];
  multiplier *multipliers; // the latest used first
  chunk_slot slots[2];
  size_t first_rows[3]; // that messages count from, when the arrays are one rank's part of larger ones
  rmk_method method;
  char explanation[512];
};

// Without a modulus there is still one multiplier.
static inline size_t plan_residues(const rmk_plan *plan) { return MAX(plan->options.modulus_count, 1); }

// The multiplier for a problem, built if it is not among the plan's latest.
rmk_status plan_multiplier(rmk_plan *plan, const problem *task, multiplier **found);

struct rmk_prepared {
  rmk_engine *engine;
  rmk_array handle; // what callers pass
  rmk_array stored; // the same, as an array on the device
  buffer coefficients;
  bool measured;
  unsigned measured_bits;
  struct {
    uint64_t serial; // of the multiplier that made them; 0 for none
    buffer planes;
  } spectra[2][MAX_MODULI];
};

// The least b for which an integer array lies in [-2^b, 2^b).
rmk_status measure_bits(rmk_engine *engine, const rmk_array *array, unsigned *bits);

#endif
