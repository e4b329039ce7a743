// An encrypted row of n values times a plain matrix of n by m.
#ifndef SEAL_EVALUATOR_MATRIX_H
#define SEAL_EVALUATOR_MATRIX_H

#include "seal/evaluator/slots.h"
#include "seal/evaluator/texts.h"

// Diagonal d has the entries whose row is their column plus d. Starts zeroed; always follow with
// matrix_free().
typedef struct {
  size_t height, width;
  slot *entries;
  int first, end;    // the diagonals that may not be zero. The first is a multiple of the next.
  size_t baby_steps; // a power of two
} plain_matrix;

// Also checks that the keys can make the rotations.
rmk_status matrix_prepare(const rmk_seal_context *context, const rmk_array *values, plain_matrix *matrix);
void matrix_free(plain_matrix *matrix);

// CKKS encodes the matrix at `scale`. It collects the pool, so the caller must hold whatever else it needs.
rmk_status texts_times_matrix(rmk_seal_context *context, texts *x, const plain_matrix *matrix, double scale);

#endif
