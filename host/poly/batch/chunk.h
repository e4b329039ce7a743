// The pieces in which a batch goes to the device.
#ifndef POLY_BATCH_CHUNK_H
#define POLY_BATCH_CHUNK_H

#include "poly/batch/batch.h"

// A chunk fixes the axes before `axis`, takes `count` steps along it, and takes the later ones whole.
// So its rows are contiguous in each array. Chunks that add to the same sums follow each other.
typedef struct {
  size_t axis, count;
  size_t start; // along the axis
  size_t first_rows[ARRAYS], rows[ARRAYS];
  size_t first_term, terms; // of each sum
  bool has_last_terms;      // false when a later chunk adds to its sums
} batch_chunk;

// Chunks of `step` steps along `axis` cover the batch. These give how many, and one of them.
size_t chunk_count(const batch_shape *shape, size_t axis, size_t step);
batch_chunk chunk_at(const batch_shape *shape, size_t axis, size_t step, size_t index);

// Which rows of two of the arrays go with each row of the result.
pairing chunk_pairing(const batch_shape *shape, const batch_chunk *chunk, int first, int second);

#endif
