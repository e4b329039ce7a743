// The constants and twiddle tables that the product kernels read.
#ifndef POLY_CONSTANTS_H
#define POLY_CONSTANTS_H

#include "device/buffer.h"
#include "poly/recipe.h"

product_constants constants_of(const recipe *way, const problem *task);

// The tree of twiddles that transform.cl describes, for each of the recipe's fields.
rmk_status upload_twiddle_tree(rmk_engine *engine, const recipe *way, buffer *table);

// exp(i pi j / size) for j below size / 2.
rmk_status upload_twists(rmk_engine *engine, size_t size, buffer *table);

#endif
