// The tables of roots of unity that the transforms read.
#ifndef POLY_MATH_TWIDDLES_H
#define POLY_MATH_TWIDDLES_H

#include "device/table.h"
#include "poly/math/recipe.h"

// The TABLES of kernels/poly/methods/fused/butterflies.cl.
unsigned twiddle_table_count(const poly_recipe *recipe);

// The trees that butterflies.cl describes, for each of the recipe's fields.
rmk_status twiddles_acquire_trees(rmk_engine *engine, const poly_recipe *recipe, const poly_problem *problem,
                                  shared_table **table);

// One of those trees, modulo one of the recipe's primes, in memory that is the caller's.
size_t twiddle_tree_bytes(const poly_recipe *recipe);
void twiddles_fill_tree(void *table, const poly_recipe *recipe, const poly_problem *problem, size_t index,
                        bool inverse);

// exp(i pi j / size) for j below size / 2.
rmk_status twiddles_acquire_twists(rmk_engine *engine, size_t size, shared_table **table);

#endif
