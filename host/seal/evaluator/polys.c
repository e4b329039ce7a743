#include "seal/evaluator/polys.h"

#include <stdlib.h>

#define MAX_SPARE_BLOCKS 24
#define MAX_SPARE_BYTES ((size_t)256 << 20)
#define MAX_SLACK 2 // a spare block serves a need of down to this fraction of it

struct block {
  rmk_array array; // of (rows, N) words
  size_t holders;
  bool is_spare;
  block *next;
};

// The list has the latest first, and so those that are most likely to be in a cache.
static block *take_spare(block_pool *pool, size_t rows) {
  for (block **link = &pool->blocks; *link; link = &(*link)->next) {
    block *found = *link;
    if (found->is_spare && found->array.shape[0] >= rows && found->array.shape[0] <= MAX_SLACK * rows) {
      *link = found->next;
      return found;
    }
  }
  return NULL;
}

static rmk_status create_block(const block_pool *pool, size_t rows, block **made) {
  rmk_array array = {.type = RMK_UINT64, .rank = 2, .shape = {rows, pool->length}};
  RMK_TRY(rmk_device_array_create(pool->engine, &array));
  if (ALLOCATE(*made, 1) != RMK_OK) {
    rmk_device_array_destroy(&array);
    return RMK_ERROR_MEMORY;
  }
  (*made)->array = array;
  return RMK_OK;
}

rmk_status polys_create(block_pool *pool, size_t count, size_t size, size_t level, polys *made) {
  block *memory = take_spare(pool, count * size * level);
  if (!memory)
    RMK_TRY(create_block(pool, count * size * level, &memory));
  memory->is_spare = false;
  memory->next = pool->blocks;
  pool->blocks = memory;
  *made = (polys){.memory = memory, .stride = size * level, .count = count, .size = size, .level = level};
  return RMK_OK;
}

void polys_hold(polys held) {
  if (held.memory)
    held.memory->holders++;
}

void polys_release(polys held) {
  if (held.memory)
    held.memory->holders--;
}

static void destroy_block(block **link) {
  block *gone = *link;
  *link = gone->next;
  rmk_device_array_destroy(&gone->array);
  free(gone);
}

void pool_collect(block_pool *pool) {
  size_t spares = 0, spare_bytes = 0;
  for (block **link = &pool->blocks; *link;) {
    block *each = *link;
    each->is_spare = each->holders == 0;
    if (each->is_spare) {
      spares++;
      spare_bytes += rmk_array_size(&each->array);
    }
    if (each->is_spare && (spares > MAX_SPARE_BLOCKS || spare_bytes > MAX_SPARE_BYTES))
      destroy_block(link);
    else
      link = &each->next;
  }
}

void pool_collect_but(block_pool *pool, polys kept) {
  polys_hold(kept);
  pool_collect(pool);
  polys_release(kept);
}

void pool_destroy(block_pool *pool) {
  while (pool->blocks)
    destroy_block(&pool->blocks);
}

polys polys_some(polys all, size_t first, size_t count) {
  all.first += first * all.stride;
  all.count = count;
  return all;
}

polys polys_components(polys all, size_t first, size_t size) {
  all.first += first * all.level;
  all.size = size;
  return all;
}

static size_t length_of(polys viewed) { return viewed.memory->array.shape[1]; }

static rmk_array shape_of(polys viewed) {
  return (rmk_array){
      .type = RMK_UINT64, .rank = 4, .shape = {viewed.count, viewed.size, viewed.level, length_of(viewed)}};
}

rmk_array *polys_reshaped(polys viewed, rmk_array shape, device_view *storage) {
  storage->array = shape;
  storage->array.place = RMK_DEVICE_VIEW;
  storage->array.data = &storage->view;
  storage->view = (rmk_device_view){.memory = viewed.memory->array.data,
                                    .offset = viewed.first * length_of(viewed) * sizeof(uint64_t)};
  size_t stride = rmk_type_size(shape.type);
  for (size_t axis = shape.rank; axis-- > 0; stride *= shape.shape[axis])
    storage->view.strides[axis] = (ptrdiff_t)stride;
  return &storage->array;
}

rmk_array *polys_array(polys viewed, device_view *storage) {
  rmk_array *array = polys_reshaped(viewed, shape_of(viewed), storage);
  storage->view.strides[0] = (ptrdiff_t)(viewed.stride * length_of(viewed) * sizeof(uint64_t));
  return array;
}

rmk_status polys_copy(const block_pool *pool, polys from, polys to) {
  return rmk_device_array_copy(pool->engine, ARRAY(from), ARRAY(to));
}

rmk_status polys_upload(const block_pool *pool, const uint64_t *words, polys to) {
  rmk_array host = shape_of(to);
  host.data = (void *)words;
  return rmk_device_array_copy(pool->engine, &host, ARRAY(to));
}

rmk_status polys_download(const block_pool *pool, polys from, uint64_t *words) {
  rmk_array host = shape_of(from);
  host.data = words;
  return rmk_device_array_copy(pool->engine, ARRAY(from), &host);
}
