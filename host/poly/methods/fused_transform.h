// The fused transforms, for whatever is built on them: which arithmetics and shapes can solve a problem, and
// the launches that all their users share.
#ifndef POLY_METHODS_FUSED_TRANSFORM_H
#define POLY_METHODS_FUSED_TRANSFORM_H

#include "poly/methods/kernel_set.h"

#define WHOLE_PRODUCT 0

// Adds a recipe for each arithmetic and radix that is exact. A group holds `blocks` blocks in local memory at
// once, or for WHOLE_PRODUCT as many signals as the product needs.
void fused_propose(const rmk_engine *engine, const poly_problem *problem, unsigned blocks, recipe_list *list);

// Defines the macros of transform.cl and all that it includes, and makes the table.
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

// The stages above the blocks, by `kernels`, which are of staged.cl.
rmk_status fused_outer_passes(const kernel_set *set, const program *kernels, cl_mem signals, size_t count,
                              bool inverse);

#endif
