// The fused transforms, for whatever is built on them: which arithmetics and shapes can solve a problem, and
// the launches that all their users share.
#ifndef POLY_METHODS_FUSED_TRANSFORM_H
#define POLY_METHODS_FUSED_TRANSFORM_H

#include "poly/methods/kernel_set.h"

// Adds a recipe for each arithmetic that is exact for the problem. Local memory holds one block at a time, or
// for a product as many signals as that needs.
void fused_propose(const rmk_engine *engine, const poly_problem *problem, bool is_product, recipe_list *list);

// Defines the macros of transform.cl and all that it includes, or for points those of the arithmetic alone.
typedef enum { FOR_PRODUCTS, FOR_TRANSFORMS, FOR_POINTS } fused_user;
void fused_define(kernel_set *set, const char *file, fused_user user);

// Does that for a product, and makes its table.
rmk_status fused_prepare(kernel_set *set, const char *file);

static inline size_t fused_signal_bytes(const poly_recipe *recipe) {
  return (size_t)recipe->word_bits / 8 << recipe->log_size;
}
static inline size_t fused_signal_vectors(const poly_recipe *recipe) {
  return ((size_t)1 << recipe->log_size) / recipe->lanes;
}

static inline bool fused_has_outer_stages(const poly_recipe *recipe) {
  return recipe->log_block < recipe->log_size;
}

// A group for each block of `count` signals or rows.
grid fused_groups(const kernel_set *set, size_t count);

// The same for a kernel that takes its rows by FOR_EACH_ROW, and holds so many signals of each.
grid fused_spread_rows(const kernel_set *set, program *kernels, unsigned signals, size_t count);

// The signals that the kernel of a product holds in local memory.
unsigned fused_product_signals(const poly_recipe *recipe, const poly_problem *problem);

// The stages above the blocks take so many launches of outer_pass.cl. The second function gives each in turn.
typedef struct {
  unsigned stage;
  size_t items; // for each signal
} outer_pass;
unsigned fused_outer_pass_count(const poly_recipe *recipe);
outer_pass fused_outer_pass(const poly_recipe *recipe, unsigned step, bool inverse);

#endif
