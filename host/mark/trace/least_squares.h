// Linear least squares, by the normal equations. Their matrix may be a band, which is then all that is kept.
#ifndef MARK_TRACE_LEAST_SQUARES_H
#define MARK_TRACE_LEAST_SQUARES_H

#include "base/base.h"

typedef struct {
  size_t count; // of unknowns
  size_t band;  // no observation involves two unknowns whose numbers differ by this much
  double *matrix;
  double *values; // the right-hand side, and then the solution
} least_squares;

// Always follow with least_squares_end().
rmk_status least_squares_begin(size_t count, size_t band, least_squares *problem);
void least_squares_end(least_squares *problem);

// The matrix's entry, for a column that is at most the row.
static inline double *least_squares_entry(const least_squares *problem, size_t row, size_t column) {
  return &problem->matrix[(row + 1) * (problem->band - 1) + column];
}

#define MAX_OBSERVED 32

// That the sum of some unknowns, each times its factor, is `value`. Starts zeroed.
typedef struct {
  size_t count;
  size_t unknowns[MAX_OBSERVED]; // in rising order
  double factors[MAX_OBSERVED];
  double value;
} observation;

static inline void observation_add(observation *seen, size_t unknown, double factor) {
  seen->unknowns[seen->count] = unknown;
  seen->factors[seen->count++] = factor;
}

// `weight` is the inverse of the observation's variance.
void least_squares_observe(least_squares *problem, const observation *seen, double weight);
// That an unknown is about 0.
static inline void least_squares_restrain(least_squares *problem, size_t unknown, double weight) {
  *least_squares_entry(problem, unknown, unknown) += weight;
}

// An unknown that the observations leave open becomes 0. This uses up the matrix.
void least_squares_solve(least_squares *problem);

#endif
