// Operands for a problem whose result is known in closed form.
#ifndef POLY_MATH_KNOWN_ANSWER_H
#define POLY_MATH_KNOWN_ANSWER_H

#include "poly/math/problem.h"

// What the first operand is multiplied by. A transform is a product with 1.
typedef enum { TIMES_OPERAND, TIMES_ONE, TIMES_MINUS_ONE } known_factor;

#define ANSWER 2 // the third index of the rows

// A row of a, of b and of the result, each in its own type and form.
typedef struct {
  void *rows[3];
  size_t sizes[3]; // in bytes
} known_answer;

// b is all zeros unless it is the factor. Release the answer even after a failure.
rmk_status known_answer_make(const poly_problem *problem, known_factor by, known_answer *known);
void known_answer_release(known_answer *known);

// The coefficients of an operand go up to this in magnitude.
uint64_t known_answer_magnitude(const poly_problem *problem, int side);

#endif
