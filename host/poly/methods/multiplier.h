// A recipe for a product, made ready to run. Every method is the same pipeline,
//
//   load -> forward -> multiply -> inverse -> store
//
// with its own kernels, and the fused method can also do all of it in one.
#ifndef POLY_METHODS_MULTIPLIER_H
#define POLY_METHODS_MULTIPLIER_H

#include "poly/methods/kernel_set.h"

typedef struct {
  kernel_set set;
  uint64_t serial;         // unique in the process; spectra are only good for the multiplier that made them
  const char *reason;      // why the planner chose the recipe
  buffer spectra[2], sums; // of the latest chunk
  // What the method's build function sets:
  size_t signal_bytes[3];  // of a, b and the sums
  size_t signal_items[3];  // work-items that load a row of a and of b, and that store one
  size_t points;           // work-items that multiply a row
  unsigned packing;        // for clFFT; see shared.h
  bool batches_transforms; // buffers must hold fft_batch() signals
} multiplier;

#define SUMS 2 // the third index of the arrays above

// The products of one launch.
typedef struct {
  device_rows operands[2], result;
  bool is_ready[2]; // the operand's memory holds spectra, or rows in NTT form
  pairing pairs;
  bool last_terms; // false when a later launch adds to these sums
  cl_mem violations;
} product_batch;

#define ARG_PRODUCTS(batch)                                                                                  \
  ARG_ROWS((batch)->operands[0]), ARG_ROWS((batch)->operands[1]), ARG((batch)->pairs),                       \
      ARG_ROWS((batch)->result)

typedef struct method {
  // Adds the method's exact recipes to the list. A failure says why there are none.
  rmk_status (*propose)(const rmk_engine *engine, const poly_problem *problem, rmk_method name,
                        recipe_list *list);
  // Sets up the program and the table, and the multiplier's sizes. Nothing is compiled until its first
  // launch.
  rmk_status (*build)(multiplier *self);
  // These two may be NULL, for no transform and for the kernel multiply_pointwise.
  rmk_status (*transform)(multiplier *self, const buffer *signals, size_t count, bool inverse);
  rmk_status (*multiply)(multiplier *self, const product_batch *batch);
  // For recipes of one kernel: the first two steps at once, and all of them.
  rmk_status (*make_spectra)(multiplier *self, int side, device_rows operand, size_t rows, cl_mem spectra,
                             cl_mem violations);
  rmk_status (*multiply_rows)(multiplier *self, const product_batch *batch);
} method;

rmk_status multiplier_create(rmk_engine *engine, const poly_problem *problem, const poly_recipe *recipe,
                             multiplier **created);
// The same, but gives NULL if the driver gets the recipe wrong.
rmk_status multiplier_create_checked(rmk_engine *engine, const poly_problem *problem,
                                     const poly_recipe *recipe, multiplier **created);
void multiplier_destroy(multiplier *self);

// Device memory that the spectra of a polynomial of a or b take, or its SUMS.
size_t multiplier_row_bytes(const multiplier *self, int index);

// Whether an operand's spectra are made beforehand, by a kernel of their own. `splits_sums` says that a sum
// takes several launches.
bool multiplier_needs_spectra(const multiplier *self, int side, bool splits_sums);

rmk_status multiplier_make_spectra(multiplier *self, int side, device_rows operand, size_t rows,
                                   buffer *spectra, cl_mem violations);
rmk_status multiplier_run(multiplier *self, const product_batch *batch);

// Both steps, for `count` rows of a, b and the result, with no broadcasting and no sums.
rmk_status multiplier_run_row_by_row(multiplier *self, const device_rows rows[3], size_t count,
                                     cl_mem violations);

#endif
