#include "mark/trace/least_squares.h"

#include <math.h>
#include <stdlib.h>

#define MIN_PIVOT 1e-12 // of its entry; a smaller one is only rounding

rmk_status least_squares_begin(size_t count, size_t band, least_squares *problem) {
  *problem = (least_squares){.count = count, .band = band};
  RMK_TRY(ALLOCATE(problem->matrix, count * band));
  return ALLOCATE(problem->values, count);
}

void least_squares_end(least_squares *problem) {
  free(problem->matrix);
  free(problem->values);
}

void least_squares_observe(least_squares *problem, const observation *seen, double weight) {
  for (size_t i = 0; i < seen->count; i++) {
    double weighted = weight * seen->factors[i], *row = least_squares_entry(problem, seen->unknowns[i], 0);
    problem->values[seen->unknowns[i]] += weighted * seen->value;
    for (size_t k = 0; k <= i; k++)
      row[seen->unknowns[k]] += weighted * seen->factors[k];
  }
}

static size_t first_column(const least_squares *problem, size_t row) {
  return row < problem->band ? 0 : row + 1 - problem->band;
}

// Cholesky's factor takes the matrix's place, with the inverse of each entry of its diagonal.
static void factorise(least_squares *problem) {
  for (size_t i = 0; i < problem->count; i++) {
    double *row = least_squares_entry(problem, i, 0);
    for (size_t k = first_column(problem, i); k <= i; k++) {
      const double *other = least_squares_entry(problem, k, 0);
      double rest = row[k];
      for (size_t column = first_column(problem, i); column < k; column++)
        rest -= row[column] * other[column];
      if (k < i)
        row[k] = rest * other[k];
      else
        row[k] = rest > MIN_PIVOT * row[k] && rest > 0 ? 1 / sqrt(rest) : 0;
    }
  }
}

void least_squares_solve(least_squares *problem) {
  double *values = problem->values;
  factorise(problem);
  for (size_t i = 0; i < problem->count; i++) {
    const double *row = least_squares_entry(problem, i, 0);
    for (size_t k = first_column(problem, i); k < i; k++)
      values[i] -= row[k] * values[k];
    values[i] *= row[i];
  }
  for (size_t i = problem->count; i-- > 0;) {
    const double *row = least_squares_entry(problem, i, 0);
    values[i] *= row[i];
    for (size_t k = first_column(problem, i); k < i; k++)
      values[k] -= row[k] * values[i];
  }
}
