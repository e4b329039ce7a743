// Runs products through the public API and holds them against the oracle.
#ifndef SUPPORT_TRIAL_H
#define SUPPORT_TRIAL_H

#include "support/oracle.h"

#define MODULI(...)                                                                                          \
  .moduli = (const uint64_t[]){__VA_ARGS__},                                                                 \
  .modulus_count = sizeof((const uint64_t[]){__VA_ARGS__}) / sizeof(uint64_t)
#define RING(...) ((rmk_plan_options){.struct_size = sizeof(rmk_plan_options), __VA_ARGS__})
#define SHAPE(element, ...)                                                                                  \
  ((rmk_array){                                                                                              \
      .type = (element), .rank = sizeof((size_t[]){__VA_ARGS__}) / sizeof(size_t), .shape = {__VA_ARGS__}})

// Rows take these in turn: the extremes of the operand's range, as constants, alternating, and as the signs
// of single frequencies; the same with the limbs at their extremes; random values in range; and, where
// reduction must cope, values of the whole type.
#define PATTERNS 8

// Gives the shape data to free(), for the operand on `side`.
rmk_array patterned(rmk_array shape, const rmk_plan_options *options, int side);

// Fills it anew, for limbs of this size.
void fill_patterns(const rmk_array *operand, const rmk_plan_options *options, int side, unsigned limb_bits);

// Gives a result to free(), followed by a canary that it checks.
rmk_array product_of(rmk_plan *plan, const rmk_array *a, const rmk_array *b);

// Multiplies patterned operands by the planner's choice, by each arithmetic of the fused method, or by every
// recipe that tuning could choose.
void try_product(const char *profile, rmk_plan_options options, rmk_array a, rmk_array b);
void try_every_arithmetic(const char *profile, rmk_plan_options options, rmk_array a, rmk_array b);
void try_every_recipe(const char *profile, rmk_plan_options options, rmk_array a, rmk_array b);

// How the last of those products ran.
extern char latest_recipe[MESSAGE_SIZE];

#endif
