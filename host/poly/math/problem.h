// A product or a transform modulo one modulus: all that decides how it can be done exactly.
#ifndef POLY_MATH_PROBLEM_H
#define POLY_MATH_PROBLEM_H

#include "base/base.h"
#include <ringmark/poly.h>

// Wherever there are two of something, index 0 is of operand a and index 1 of b.
typedef struct {
  rmk_ring ring;
  bool has_modulus;
  uint64_t modulus; // 0 for 2^64
  size_t residue;   // the modulus's place in its plan, so that equal moduli do not share buffers
  rmk_type types[2], out_type;
  size_t lengths[2], out_length;
  int busier_side;           // the operand that is transformed more often, if either is; else 1
  bool is_shared[2];         // the operand is used in several products, or is prepared
  size_t terms;              // in a sum, rounded up to a power of two; 0 if nothing is multiplied
  uint64_t bounds[2];        // declared; 0 for none
  unsigned measured_bits[2]; // with neither modulus nor bound, the operand lies in [-2^bits, 2^bits)
  // The rest is zero unless something is in NTT form.
  bool in_ntt_form[2], out_in_ntt_form;
  uint64_t root;       // of the form
  unsigned log_degree; // its points are residues modulo polynomials of this degree
  uint64_t scale;      // a factor of the result, such as a Montgomery factor; 0 for none
  // It is for the kernels of sums.cl, whose words have 64 bits, and whose transforms start from up to three
  // times the prime.
  bool is_of_ciphertexts;
} poly_problem;

static inline bool problem_is_over_integers(const poly_problem *problem) {
  return !problem->has_modulus && problem->out_type == RMK_INT64;
}
// Whether the transform is the cyclic ring's own. Other cyclic products are folded from plain ones.
static inline bool problem_has_cyclic_form(const poly_problem *problem) {
  return problem->root && problem->ring == RMK_CYCLIC;
}
bool problem_equals(const poly_problem *a, const poly_problem *b);

// An upper bound of the magnitude of an operand's reduced coefficients, and of the unreduced result's.
double problem_magnitude(const poly_problem *problem, int side);
double problem_result_magnitude(const poly_problem *problem);

// The A_FORMAT or B_FORMAT of shared.h; and the format that suits any integers of a type.
unsigned problem_format(const poly_problem *problem, int side);
unsigned format_of_type(rmk_type type);

#endif
