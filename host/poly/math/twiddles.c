#include "poly/math/twiddles.h"

#include "base/modular.h"
#include <inttypes.h>
#include <math.h>

#define LONG_PI 3.14159265358979323846264338327950288L

typedef struct {
  const poly_recipe *recipe;
  const poly_problem *problem;
} tree_request;

// Only a transform that stops early multiplies residues, and so needs their roots.
static bool has_root_table(const poly_recipe *recipe) { return recipe_stages(recipe) < recipe->log_size; }

unsigned twiddle_table_count(const poly_recipe *recipe) {
  if (arithmetic_is_fft(recipe->arithmetic))
    return 1; // the inverse conjugates the forward twiddles
  return has_root_table(recipe) ? 3 : 2;
}

// A table holds the first part of every twiddle, and then the second. The FFT has half as many points as
// words.
static size_t words_in_part(const poly_recipe *recipe) {
  size_t size = (size_t)1 << recipe->log_size;
  return arithmetic_is_fft(recipe->arithmetic) ? size / 2 : size;
}

size_t twiddle_tree_bytes(const poly_recipe *recipe) {
  return words_in_part(recipe) * recipe->arithmetic->twiddle_parts * recipe->word_bits / 8;
}

// Node 1 is exp(i pi / 4). A node's children are its square root, and that times i.
static void fill_complex_tree(void *bytes, const void *context) {
  size_t points = words_in_part(((const tree_request *)context)->recipe);
  double *re = bytes, *im = re + points;
  re[1] = im[1] = (double)sqrtl(0.5L);
  for (size_t node = 2; node < points; node += 2) {
    unsigned depth = log2_down(node);
    long double angle = ldexpl(LONG_PI * ((long double)reverse_bits(node, depth) + 0.25L), -(int)depth);
    im[node + 1] = re[node] = (double)cosl(angle);
    im[node] = (double)sinl(angle);
    re[node + 1] = -im[node];
  }
}

static void put_word(void *table, size_t at, unsigned word_bits, uint64_t bits) {
  if (word_bits == 64)
    ((uint64_t *)table)[at] = bits;
  else if (word_bits == 32)
    ((uint32_t *)table)[at] = (uint32_t)bits;
  else
    ((uint16_t *)table)[at] = (uint16_t)bits;
}

static void put_twiddle(void *table, size_t at, const poly_recipe *recipe, uint64_t value, uint64_t p) {
  factor w = recipe->arithmetic->factor_of(value, p);
  put_word(table, at, recipe->word_bits, w.value.integer);
  if (recipe->arithmetic->twiddle_parts > 1)
    put_word(table, at + words_in_part(recipe), recipe->word_bits, w.quotient);
}

// Node k is the root to the power of k's reversed bits, once for each word of a unit.
static void fill_prime_tree(void *table, const poly_recipe *recipe, uint64_t root, uint64_t p) {
  unsigned stages = recipe_stages(recipe), log_unit_words = recipe->arithmetic->log_unit_words;
  uint64_t w = 1;
  for (size_t power = 0; power < (size_t)1 << stages; power++, w = mod_multiply(w, root, p))
    for (size_t word = 0; word < (size_t)1 << log_unit_words; word++)
      put_twiddle(table, (reverse_bits(power, stages) << log_unit_words) + word, recipe, w, p);
}

// The same for X^N - 1. Each level of that tree starts with the twiddles of the level above.
static void fill_cyclic_tree(void *table, const poly_recipe *recipe, uint64_t root, uint64_t p) {
  size_t half = ((size_t)1 << recipe->log_size) / 2;
  uint64_t w = 1;
  for (size_t power = 0; power < half; power++, w = mod_multiply(w, root, p)) {
    size_t within = reverse_bits(power, recipe->log_size - 1);
    for (size_t level = half; level > within; level /= 2)
      put_twiddle(table, level + within, recipe, w, p);
  }
}

void twiddles_fill_tree(void *table, const poly_recipe *recipe, const poly_problem *problem, size_t index,
                        bool inverse) {
  uint64_t p = recipe->primes[index], root = recipe_root(recipe, problem, index);
  if (inverse)
    root = mod_inverse(root, p);
  if (problem_has_cyclic_form(problem))
    fill_cyclic_tree(table, recipe, root, p);
  else
    fill_prime_tree(table, recipe, root, p);
}

// The root r of each residue modulo X^degree - r, in the lane where a leaf's butterflies leave that residue.
// Where a unit is a pair of words, it gets 1 and the root, and two vectors hold their even pairs, then their
// odd ones.
static void fill_leaf_roots(void *table, const poly_recipe *recipe, uint64_t root, uint64_t p) {
  unsigned stages = recipe_stages(recipe);
  uint64_t w = root, square = mod_multiply(root, root, p);
  for (size_t power = 0; power < (size_t)1 << stages; power++, w = mod_multiply(w, square, p)) {
    size_t at = reverse_bits(power, stages);
    if (recipe->arithmetic->log_unit_words) {
      size_t within = at % recipe->lanes;
      at = 2 * (at - within + within % 2 * (recipe->lanes / 2) + within / 2);
      put_twiddle(table, at, recipe, 1, p);
      at++;
    }
    put_twiddle(table, at, recipe, w, p);
  }
}

static void fill_prime_trees(void *bytes, const void *context) {
  const tree_request *request = context;
  const poly_recipe *recipe = request->recipe;
  size_t size = twiddle_tree_bytes(recipe), count = twiddle_table_count(recipe);
  for (size_t i = 0; i < recipe->out_limbs; i++) {
    char *tables = (char *)bytes + i * count * size;
    twiddles_fill_tree(tables, recipe, request->problem, i, /*inverse=*/false);
    twiddles_fill_tree(tables + size, recipe, request->problem, i, /*inverse=*/true);
    if (has_root_table(recipe))
      fill_leaf_roots(tables + 2 * size, recipe, recipe_root(recipe, request->problem, i), recipe->primes[i]);
  }
}

rmk_status twiddles_acquire_trees(rmk_engine *engine, const poly_recipe *recipe, const poly_problem *problem,
                                  shared_table **table) {
  bool is_fft = arithmetic_is_fft(recipe->arithmetic);
  size_t fields = is_fft ? 1 : recipe->out_limbs;
  char name[TABLE_NAME_SIZE] = "";
  append(name, sizeof name, "%s, 2^%u, %u lanes, root %" PRIu64, recipe->arithmetic->name, recipe->log_size,
         recipe->lanes, problem->root);
  for (size_t i = 0; i < fields; i++)
    append(name, sizeof name, ", %" PRIu64, recipe->primes[i]);
  return table_acquire(engine, name, fields * twiddle_table_count(recipe) * twiddle_tree_bytes(recipe),
                       is_fft ? fill_complex_tree : fill_prime_trees, &(tree_request){recipe, problem},
                       table);
}

static void fill_twists(void *bytes, const void *context) {
  double *twists = bytes;
  size_t size = *(const size_t *)context;
  for (size_t j = 0; j < size / 2; j++) {
    long double angle = LONG_PI * (long double)j / (long double)size;
    twists[2 * j] = (double)cosl(angle);
    twists[2 * j + 1] = (double)sinl(angle);
  }
}

rmk_status twiddles_acquire_twists(rmk_engine *engine, size_t size, shared_table **table) {
  char name[TABLE_NAME_SIZE] = "";
  append(name, sizeof name, "twists, %zu", size);
  return table_acquire(engine, name, size * sizeof(double), fill_twists, &size, table);
}
