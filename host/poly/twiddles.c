#include "poly/constants.h"

#include "poly/modular.h"
#include <math.h>
#include <stdlib.h>

#define LONG_PI 3.14159265358979323846264338327950288L

static size_t reverse_bits(size_t x, unsigned bits) {
  size_t reversed = 0;
  for (unsigned i = 0; i < bits; i++, x >>= 1)
    reversed = reversed << 1 | (x & 1);
  return reversed;
}

// Where a node's twiddle is kept. In the last log2(lanes) levels, neighbouring subtrees are interleaved.
static size_t position_of(size_t node, size_t points, unsigned lanes) {
  if (node < points / lanes)
    return node;
  unsigned level = log2_down(node * lanes / points);
  size_t offset = node % ((size_t)lanes << level);
  return node - offset + (offset & (((size_t)1 << level) - 1)) * lanes + (offset >> level);
}

// Node 1 is exp(i pi / 4). A node's children are its square root, and that times i.
static void fill_complex_tree(double *table, const recipe *way) {
  size_t points = (size_t)1 << (way->log_size - 1);
  double *re = table, *im = table + points;
  re[1] = im[1] = (double)sqrtl(0.5L);
  for (size_t node = 2; node < points; node += 2) {
    unsigned depth = log2_down(node);
    long double angle = ldexpl(LONG_PI * ((long double)reverse_bits(node, depth) + 0.25L), -(int)depth);
    size_t even = position_of(node, points, way->lanes), odd = position_of(node + 1, points, way->lanes);
    im[odd] = re[even] = (double)cosl(angle);
    im[even] = (double)sinl(angle);
    re[odd] = -im[even];
  }
}

static void put_twiddle(void *table, size_t at, const recipe *way, uint64_t w, uint64_t p) {
  size_t points = (size_t)1 << way->log_size;
  if (way->arithmetic == PRIME_DOUBLES) {
    ((double *)table)[at] = mod_centred(w, p);
  } else if (way->word_bits == 64) {
    ((uint64_t *)table)[at] = w;
    ((uint64_t *)table)[at + points] = shoup_quotient(w, p, 64);
  } else {
    ((uint32_t *)table)[at] = (uint32_t)w;
    ((uint32_t *)table)[at + points] = (uint32_t)shoup_quotient(w, p, 32);
  }
}

// Node k is the root to the power of k's reversed bits.
static void fill_prime_tree(void *table, const recipe *way, uint64_t root, uint64_t p) {
  size_t points = (size_t)1 << way->log_size;
  uint64_t w = 1;
  for (size_t power = 0; power < points; power++, w = mod_multiply(w, root, p))
    put_twiddle(table, position_of(reverse_bits(power, way->log_size), points, way->lanes), way, w, p);
}

static rmk_status upload_and_free(rmk_engine *engine, buffer *table, void *data, size_t size) {
  rmk_status status = buffer_upload(engine, table, data, size);
  free(data);
  return status;
}

rmk_status upload_twiddle_tree(rmk_engine *engine, const recipe *way, buffer *table) {
  size_t parts = way->arithmetic == PRIME_INTEGERS ? 2 : 1,
         tree_size = parts * way->word_bits / 8 << way->log_size;
  size_t trees = way->arithmetic == COMPLEX_DOUBLES ? 1 : 2 * (size_t)way->channels;
  char *data = allocate(trees, tree_size);
  if (!data)
    return RMK_ERROR_MEMORY;
  if (way->arithmetic == COMPLEX_DOUBLES)
    fill_complex_tree((void *)data, way);
  for (size_t i = 0; i < trees / 2; i++) {
    uint64_t p = way->primes[i], root = negacyclic_root(p, way->log_size);
    fill_prime_tree(data + 2 * i * tree_size, way, root, p);
    fill_prime_tree(data + (2 * i + 1) * tree_size, way, mod_inverse(root, p), p);
  }
  return upload_and_free(engine, table, data, trees * tree_size);
}

rmk_status upload_twists(rmk_engine *engine, size_t size, buffer *table) {
  double *twists;
  RMK_TRY(ALLOCATE(twists, size));
  for (size_t j = 0; j < size / 2; j++) {
    long double angle = LONG_PI * (long double)j / (long double)size;
    twists[2 * j] = (double)cosl(angle);
    twists[2 * j + 1] = (double)sinl(angle);
  }
  return upload_and_free(engine, table, twists, size * sizeof *twists);
}
