// The primes of a transformer that share their kernels, and so go in one launch.
#ifndef POLY_METHODS_FAMILY_H
#define POLY_METHODS_FAMILY_H

#include "base/size_limits.h"
#include "poly/methods/kernel_set.h"

#include "poly/methods/fused/shared.h"

// Some of a plan's moduli, by their places: those from `first` up to `end`, and then from `resume` up to
// `stop`. An array has a row for each in turn. The second run is for special primes, and may be empty.
typedef struct {
  size_t first, end, resume, stop;
} moduli_span;

static inline moduli_span first_moduli(size_t count) { return (moduli_span){0, count, count, count}; }
static inline size_t span_count(moduli_span span) { return span.end - span.first + span.stop - span.resume; }
static inline size_t span_place(moduli_span span, size_t row) {
  return span.first + row < span.end ? span.first + row : span.resume + (span.first + row - span.end);
}

// One prime, with the way that it is transformed. The problem's `residue` is its place.
typedef struct {
  poly_problem problem;
  poly_recipe recipe;
} family_member;

typedef struct {
  kernel_set set; // with the first member's problem and recipe, and the constants and trees of all
  size_t count;
  uint8_t places[MAX_MODULI]; // in rising order
} prime_family;

typedef enum { NO_TREES, FORWARD_TREES, INVERSE_TREES } family_trees;

// Whether a prime whose kernels would be `kernels` may join.
bool family_admits(const prime_family *family, const program *kernels, family_trees trees);

// Makes the constants and the table, once all have joined. `members` is indexed by place.
rmk_status family_complete(prime_family *family, const family_member *members, family_trees trees);

// The members that a launch takes.
typedef struct {
  const kernel_set *set;
  prime_range range;
  size_t count; // may be 0
} family_launch;

family_launch family_select(const prime_family *family, moduli_span span);

// FAMILY, of kernels/poly/methods/fused/primes.cl.
#define ARG_FAMILY(launch) ARG((launch)->range), ARG_TABLES((launch)->set)

// Gives dimension 2 of a grid to the primes.
static inline grid across_primes(grid shape, const family_launch *launch) {
  shape.items[2] = launch->count;
  return shape;
}

#endif
