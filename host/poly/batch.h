// How two operands broadcast. A row is one polynomial, with its residues modulo every modulus.
#ifndef POLY_BATCH_H
#define POLY_BATCH_H

#include "poly/plan.h"

typedef struct {
  size_t extent;
  size_t strides[3]; // in rows of a, b and the result; 0 where that one does not move
} batch_axis;

typedef struct {
  // Outermost first, merged where they can be. The last is the sum's; there is at least one before it.
  batch_axis axes[MAX_AXES + 1];
  size_t rank;
  size_t rows[3];     // of a, b and the result
  size_t residues[3]; // polynomials in a row; 1 for an operand that all moduli share
  rmk_array result;   // its type and shape
} batch_shape;

rmk_status batch_shape_of(const rmk_plan *plan, const rmk_array *a, const rmk_array *b, batch_shape *shape);

static inline size_t batch_terms(const batch_shape *shape) { return shape->axes[shape->rank - 1].extent; }

// A chunk fixes the axes before `axis`, takes `count` steps along it, and takes the later ones whole.
// So its rows are contiguous in each array.
typedef struct {
  size_t axis, count;
  size_t start; // along the axis
  size_t first_rows[3], rows[3];
} chunk;

// Chunks of `step` steps along `axis` cover the batch. These give how many, and one of them.
size_t chunk_count(const batch_shape *shape, size_t axis, size_t step);
chunk chunk_at(const batch_shape *shape, size_t axis, size_t step, size_t index);

pairing chunk_pairing(const batch_shape *shape, const chunk *piece);

#endif
