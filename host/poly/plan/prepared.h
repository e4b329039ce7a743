// The inside of a prepared operand: a copy on the device, and what products have learnt of it.
#ifndef POLY_PLAN_PREPARED_H
#define POLY_PLAN_PREPARED_H

#include "base/size_limits.h"
#include "device/buffer.h"
#include <ringmark/poly.h>

typedef struct {
  uint64_t serial; // of the multiplier that made them; 0 for none
  buffer signals;
} prepared_spectra;

struct rmk_prepared {
  rmk_engine *engine;
  rmk_array handle; // what callers pass
  rmk_array stored; // the same, as an array on the device
  buffer coefficients;
  bool measured;
  unsigned measured_bits;                  // see poly_problem
  prepared_spectra spectra[2][MAX_MODULI]; // as the first and as the second operand
};

// The array that holds an operand's elements: a prepared one's copy, or else the operand in its simplest
// place.
rmk_status prepared_resolve(const rmk_engine *engine, const rmk_array *array, const char *name,
                            rmk_array *resolved);

#endif
