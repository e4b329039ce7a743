// A product modulo one modulus: the problem, and a recipe that solves it exactly.
#ifndef POLY_RECIPE_H
#define POLY_RECIPE_H

#include "device/engine.h"
#include <ringmark/poly.h>

#include "poly/shared.h"

// Wherever there are two of something, index 0 is of operand a and index 1 of b.
typedef struct {
  rmk_ring ring;
  bool has_modulus;
  uint64_t modulus;
  size_t residue; // the modulus's place in its plan, so that equal moduli do not share buffers
  rmk_type types[2], out_type;
  size_t lengths[2], out_length;
  int busier_side;           // the operand that is transformed more often, if either is; else 1
  size_t terms;              // in a sum, rounded up to a power of two
  uint64_t bounds[2];        // declared; 0 for none
  unsigned measured_bits[2]; // with neither modulus nor bound, the operand lies in [-2^bits, 2^bits)
} problem;

static inline bool problem_is_over_integers(const problem *task) {
  return !task->has_modulus && task->out_type == RMK_INT64;
}
bool problem_equals(const problem *a, const problem *b);
// An upper bound of the magnitude of an operand's reduced coefficients, and of the unreduced result's.
double problem_magnitude(const problem *task, int side);
double problem_result_magnitude(const problem *task);

typedef struct {
  const struct method *method;
  rmk_method name;
  int arithmetic; // see shared.h; 0 for toeplitz
  unsigned log_size, log_block, log_radix, lanes, word_bits;
  bool folds;      // the transform makes a plain product, which is then folded into the ring
  bool direct;     // the modulus is the transform's prime
  bool one_kernel; // every plane fits in local memory
  unsigned limbs[2], limb_bits, channels;
  uint64_t primes[MAX_PRIMES];
  double error_bound; // of a floating-point transform; below 1/2
  double cost;        // rough operations for one product
} recipe;

#define MAX_RECIPES 24
typedef struct {
  recipe items[MAX_RECIPES];
  size_t count;
} recipe_list;

static inline void recipe_add(recipe_list *list, const recipe *item) { list->items[list->count++] = *item; }

// Sets log_size and folds for a transform that natively works in `native`, at 2^least_log_size or more.
void recipe_fit_ring(recipe *way, const problem *task, rmk_ring native, unsigned least_log_size);

// The MODULUS and the A_FORMAT or B_FORMAT of shared.h.
int recipe_modulus_kind(const recipe *way, const problem *task);
unsigned problem_format(const problem *task, int side);

// Appends a description for people.
void recipe_describe(const recipe *way, char *text, size_t size);

#endif
