// Polynomials on the device, and the pool that their memory comes from.
//
// A `polys` is a plain value that owns nothing. A block lasts while something holds it, and otherwise until
// the pool's next collection. So an operation makes what it needs, and cleans nothing up, even on failure.
#ifndef SEAL_EVALUATOR_POLYS_H
#define SEAL_EVALUATOR_POLYS_H

#include "base/base.h"
#include <ringmark/device_array.h>

typedef struct block block;

typedef struct {
  rmk_engine *engine;
  size_t length; // N
  block *blocks;
} block_pool;

// An array of (count, size, level, N) words.
typedef struct {
  block *memory;
  size_t first, stride; // in rows of N words; the second is from one of the `count` to the next
  size_t count, size, level;
} polys;

// Its words are undefined.
rmk_status polys_create(block_pool *pool, size_t count, size_t size, size_t level, polys *made);
static inline rmk_status polys_like(block_pool *pool, polys model, polys *made) {
  return polys_create(pool, model.count, model.size, model.level, made);
}

// Both do nothing without memory.
void polys_hold(polys held);
void polys_release(polys held);

// Takes back the blocks that nothing holds. It keeps some for later, since new memory is slow to touch.
void pool_collect(block_pool *pool);
void pool_collect_but(block_pool *pool, polys kept);
void pool_destroy(block_pool *pool);

// Views of some of the `count`, and of some components of each.
polys polys_some(polys all, size_t first, size_t count);
polys polys_components(polys all, size_t first, size_t size);

typedef struct {
  rmk_array array;
  rmk_device_view view;
} device_view;

rmk_array *polys_array(polys viewed, device_view *storage);
// Dense polynomials as an array of any type and shape that fits in them.
rmk_array *polys_reshaped(polys viewed, rmk_array shape, device_view *storage);
// These last until the end of the caller's block.
#define ARRAY(viewed) polys_array((viewed), &(device_view){.array.rank = 0})
#define RESHAPED(viewed, shape) polys_reshaped((viewed), (shape), &(device_view){.array.rank = 0})

rmk_status polys_copy(const block_pool *pool, polys from, polys to);
rmk_status polys_upload(const block_pool *pool, const uint64_t *words, polys to);
rmk_status polys_download(const block_pool *pool, polys from, uint64_t *words);

#endif
