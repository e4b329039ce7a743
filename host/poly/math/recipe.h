// A recipe solves a problem exactly: a method, and for a transform its arithmetic and its shape.
#ifndef POLY_MATH_RECIPE_H
#define POLY_MATH_RECIPE_H

#include "device/engine.h"
#include "poly/math/problem.h"

#include "poly/shared.h"

// When a transform whose words grow must reduce them. See kernels/poly/methods/arithmetic/lazy.cl.
typedef struct {
  unsigned forward, inverse; // bit s is stage s of a block
  unsigned factors;          // 0, 1 or 2 of a pointwise product's are reduced first
  bool sums;                 // are reduced after each term
  unsigned headroom;         // of unsigned words; see prime_integers.cl
} reduction_schedule;

typedef struct {
  const struct method *method; // which methods/multiplier.h defines; NULL for a transformer's recipe
  rmk_method name;
  const struct arithmetic *arithmetic;               // NULL for toeplitz and for floats
  unsigned log_size, log_block, log_radix, log_leaf; // see kernels/poly/methods/fused/butterflies.cl
  unsigned lanes, word_bits;
  unsigned log_degree; // an NTT stops at residues modulo polynomials of this degree
  unsigned karatsuba_levels;
  bool has_no_spectra; // the kernel always reads the operands themselves
  bool folds;          // the transform makes a plain product, which is then folded into the ring
  bool direct;         // the modulus is the transform's prime
  bool is_apart[2];    // the operand is transformed by a kernel of its own, which leaves room for the rest
  bool one_kernel;     // every other signal fits in local memory
  unsigned limbs[2], out_limbs; // signals of each operand and of the result; an NTT has one for each prime
  unsigned limb_bits;           // of the FFT's limbs
  uint64_t primes[MAX_PRIMES];  // of an NTT; else zeros
  reduction_schedule schedule;
  double error_bound; // of a floating-point transform; below 1/2
  double cost;        // rough operations for one product
} poly_recipe;

// What a fused transform computes in. methods/arithmetic/table.c lists them.
typedef struct arithmetic {
  const char *name;   // for people
  const char *file;   // that its programs start with
  unsigned word_bits; // of a word, which holds a coefficient or a part of a point
  // So many neighbouring words stay together as a unit, and the transform stops that many stages early.
  unsigned log_unit_words;
  unsigned twiddle_parts; // words in a twiddle
  bool uses_doubles;
  bool offers_scalars;             // to a CPU too, as they have an instruction that its vectors lack
  bool needs_512_bits;             // only those vectors convert its words in one instruction
  bool reads_schedule;             // a transformer's kernels take its schedule from their constants
  double vector_cost, scalar_cost; // operations for a word in one stage, on a CPU's vectors and on scalars
  // The rest is zero for the FFT, which splits coefficients into limbs where an NTT takes residues.
  unsigned min_prime_bits, prime_bits; // of a modulus that it takes as its prime
  // Of the primes that it picks for other moduli, if any. Words of under 64 bits serve only powers of two.
  unsigned auxiliary_bits;
  bool is_montgomery;                                  // a pointwise product is divided by 2^word_bits
  factor (*factor_of)(uint64_t value, uint64_t prime); // makes a twiddle
  // Fills in the recipe's schedule, or finds that none keeps its words in range. NULL if they never grow.
  bool (*schedule)(poly_recipe *recipe, const poly_problem *problem);
} arithmetic;

static inline bool arithmetic_is_fft(const arithmetic *kind) { return !kind->prime_bits; }

// A fused transform has two radices for each arithmetic and vector width, and the other methods add a few.
#define MAX_RECIPES 40
typedef struct {
  poly_recipe items[MAX_RECIPES];
  size_t count;
} recipe_list;

static inline void recipe_add(recipe_list *list, const poly_recipe *item) {
  list->items[list->count++] = *item;
}

// The cheapest first.
void recipe_sort(recipe_list *list);

// Sets log_size and folds for a transform that natively works in `native`, at 2^min_log_size or more.
void recipe_fit_ring(poly_recipe *recipe, const poly_problem *problem, rmk_ring native,
                     unsigned min_log_size);

static inline bool recipe_is_ntt(const poly_recipe *recipe) { return recipe->primes[0] != 0; }

// An NTT has this many stages, and needs a root of order 2^(stages + 1).
static inline unsigned recipe_stages(const poly_recipe *recipe) {
  return recipe->log_size - recipe->log_degree;
}

// The root that its transform modulo one of its primes is built on.
uint64_t recipe_root(const poly_recipe *recipe, const poly_problem *problem, size_t index);

// The MODULUS of shared.h.
int recipe_modulus_kind(const poly_recipe *recipe, const poly_problem *problem);

// Appends a description for people.
void recipe_describe(const poly_recipe *recipe, char *text, size_t size);

#endif
