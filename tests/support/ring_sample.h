// The arrays of one trial: seeded inputs, expected results, and their conversion to NTT form by the oracle.
#ifndef SUPPORT_RING_SAMPLE_H
#define SUPPORT_RING_SAMPLE_H

#include "support/ring_oracle.h"

#define MAX_SAMPLES 32

// It owns every array that the functions below give.
typedef struct {
  rmk_plan *plan;
  const rmk_plan_options *options;
  size_t length, level;
  rmk_array arrays[MAX_SAMPLES];
  size_t count;
} sample_set;

void samples_open(sample_set *set, const char *profile, const rmk_plan_options *options, size_t length,
                  size_t level);
// Also checks that nothing was written past any array.
void samples_close(sample_set *set);

// The shape (outer..., residues, length), from a list that ends with 0. A lone modulus has no axis.
rmk_array sample_shape(const sample_set *set, const size_t *outer, size_t residues);
#define OUTER(...) ((const size_t[]){__VA_ARGS__, 0})

rmk_array sample_zeros(sample_set *set, rmk_array shape);
// Residues in [0, q), as uint64. Rows take these in turn: uniform, the ends and the middle of the range, all
// q - 1, and the constant -1, which is that in NTT form.
rmk_array sample_residues(sample_set *set, const size_t *outer, size_t residues);
// The same polynomials in a form.
rmk_array sample_in_form(sample_set *set, rmk_array residues, rmk_form form);
// The same residues in another type, with multiples of the modulus added to some, as far as the type allows.
rmk_array sample_disguised(sample_set *set, rmk_array residues, rmk_type type);

// Residues modulo modulus `residue` of polynomial `index`.
uint64_t *sample_row(const sample_set *set, rmk_array residues, size_t index, size_t residue);

// Sets `out` to what the function gives, in the shape and type that it asks for.
#define COMPUTE(set, out, function, ...)                                                                     \
  do {                                                                                                       \
    assert_ok(function((set)->plan, __VA_ARGS__, &(rmk_array){.place = RMK_SHAPE, .data = &(out)}));         \
    (out) = sample_zeros(set, out);                                                                          \
    assert_ok(function((set)->plan, __VA_ARGS__, &(out)));                                                   \
  } while (0)

void assert_same_residues(const rmk_array *got, rmk_array expected, const char *label);

#endif
