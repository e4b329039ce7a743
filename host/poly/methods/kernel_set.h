// The kernels of a recipe, specialised for a problem, with the constants and the table that they read.
#ifndef POLY_METHODS_KERNEL_SET_H
#define POLY_METHODS_KERNEL_SET_H

#include "device/program.h"
#include "device/table.h"
#include "poly/math/recipe.h"

typedef struct {
  rmk_engine *engine;
  poly_problem problem;
  poly_recipe recipe;
  program kernels;
  buffer constants;
  shared_table *table; // or NULL
} kernel_set;

// Polynomials in device memory.
typedef struct {
  cl_mem memory;
  row_layout layout;
} device_rows;

// The polynomials from one of them on.
static inline device_rows rows_from(device_rows rows, size_t polynomial) {
  rows.layout.first += polynomial * rows.layout.stride;
  return rows;
}

#define NO_TYPE ((rmk_type)0) // of an array that is not there

// Polynomials with all their residues, from those modulo the first modulus on.
typedef struct {
  device_rows rows;
  rmk_type type; // or NO_TYPE
} typed_rows;

// The same, as kernels/poly/batch/scattered.cl reads them.
typedef struct {
  device_rows rows;
  cl_mem addresses; // or NULL
} scattered_rows;

// As two arguments of a kernel.
#define ARG_ROWS(rows) ARG((rows).memory), ARG((rows).layout)
#define ARG_SCATTERED(from) ARG_ROWS((from).rows), ARG((from).addresses)
// The table and the constants, likewise.
#define ARG_TABLES(set)                                                                                      \
  ARG_AS(cl_mem, (set)->table ? (set)->table->contents.memory : NULL), ARG((set)->constants.memory)

// Starts the set's program with the macros of product.cl. `padded` and `max_vectors` are those of operand.cl.
void kernel_set_define_exact(kernel_set *set, const char *file, bool padded, unsigned max_vectors);

// The grid for a kernel that takes `count` rows by FOR_EACH_ROW of group.cl, each in `row_bytes` of local
// memory. Where one row is too little work for a group, `kernels` gets several teams to a group.
grid kernel_set_spread_rows(const kernel_set *set, program *kernels, size_t row_bytes, size_t count);

// The macros of lanes.cl and result.cl.
void kernels_define_words(program *kernels, unsigned word_bits, unsigned lanes, unsigned max_vectors,
                          rmk_type out_type);

void kernel_set_release(kernel_set *set);

#endif
