// From residues to the integers that they stand for, in a form that any other modulus can reduce.
//
// An integer is a sum of *parts*, one for each residue: multiple * (part - shift) * (the part's radix), where
// a radix is a product of the other parts' moduli. Each part lies below its own modulus, and is chosen so
// that the sum has the right residue there.
#ifndef POLY_MATH_LIFTING_H
#define POLY_MATH_LIFTING_H

#include "base/base.h"
#include "base/size_limits.h"

// With Q the product of the moduli, the integer is:
typedef enum {
  LIFT_EXACT,   // in [0, Q). A part's radix is the product of the earlier moduli.
  LIFT_CENTRED, // in [-Q/2, Q/2), with the same radices
  LIFT_FAST, // that in [0, Q) plus a small multiple of Q. A part's radix is the product of all other moduli.
} lift_rule;

typedef struct {
  uint64_t modulus, shift;
  size_t place;     // of the modulus in its plan
  size_t row;       // of the residue in its array
  size_t integer;   // that it belongs to
  uint64_t radices; // bit i is set if the radix has the modulus of part i
} lifted_part;

// One or more integers, whose parts follow each other.
typedef struct {
  uint64_t multiple; // every integer is a multiple of this, times one that the rules above describe
  size_t count, integers;
  lifted_part parts[MAX_MODULI];
} lifting;

// A run of a plan's moduli, and the row that an array has for the first of them.
typedef struct {
  const uint64_t *moduli;
  size_t first_place, count, first_row;
} residue_run;

void lifting_add_integer(lifting *self, residue_run run, lift_rule rule);
// Goes on with the latest integer, as a second division does: the new parts are those of the first's
// quotient.
void lifting_extend(lifting *self, residue_run run, lift_rule rule);

// What a part is multiplied by in its integer, modulo q.
uint64_t lifting_weight(const lifting *self, size_t part, uint64_t q);
// What the shifts of an integer's parts add to it, modulo q. Only those before `end` count.
uint64_t lifting_offset(const lifting *self, size_t integer, size_t end, uint64_t q);
// The product of all the moduli, modulo q.
uint64_t lifting_product(const lifting *self, uint64_t q);

// Whether each part is just its residue.
bool lifting_is_trivial(const lifting *self);

#endif
