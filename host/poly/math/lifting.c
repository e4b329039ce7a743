#include "poly/math/lifting.h"

#include "base/modular.h"

// Parts `first` to `end`, as bits.
static uint64_t parts_between(size_t first, size_t end) {
  uint64_t bits = 0;
  for (size_t i = first; i < end; i++)
    bits |= UINT64_C(1) << i;
  return bits;
}

// The shifts of a centred integer are the digits of Q/2, which long division gives from the top down.
static void centre(lifted_part *parts, size_t count) {
  bool carries = true;
  for (size_t i = count; carries && i-- > 0;) {
    parts[i].shift = (uint64_t)(modulus_value(parts[i].modulus) / 2);
    carries = parts[i].modulus % 2;
  }
}

void lifting_extend(lifting *self, residue_run run, lift_rule rule) {
  size_t start = self->count, end = start + run.count, integer = self->integers - 1, first = start;
  while (first > 0 && self->parts[first - 1].integer == integer)
    first--;
  for (size_t i = start; i < end; i++) {
    size_t place = run.first_place + (i - start);
    self->parts[i] = (lifted_part){.modulus = run.moduli[place],
                                   .place = place,
                                   .row = run.first_row + (i - start),
                                   .integer = integer,
                                   .radices = parts_between(first, i) |
                                              (rule == LIFT_FAST ? parts_between(i + 1, end) : 0)};
  }
  if (rule == LIFT_CENTRED)
    centre(self->parts + start, run.count);
  self->count = end;
}

void lifting_add_integer(lifting *self, residue_run run, lift_rule rule) {
  self->integers++;
  lifting_extend(self, run, rule);
}

static uint64_t product_of(const lifting *self, uint64_t start, uint64_t parts, uint64_t q) {
  uint64_t product = mod_reduce(start, q);
  for (size_t i = 0; i < self->count; i++)
    if (parts >> i & 1)
      product = mod_reduce(product * modulus_value(self->parts[i].modulus), q);
  return product;
}

uint64_t lifting_weight(const lifting *self, size_t part, uint64_t q) {
  return product_of(self, self->multiple, self->parts[part].radices, q);
}

uint64_t lifting_offset(const lifting *self, size_t integer, size_t end, uint64_t q) {
  uint64_t sum = 0;
  for (size_t i = 0; i < end; i++)
    if (self->parts[i].integer == integer && self->parts[i].shift)
      sum = mod_add(sum, mod_multiply(self->parts[i].shift, lifting_weight(self, i, q), q), q);
  return mod_negate(sum, q);
}

uint64_t lifting_product(const lifting *self, uint64_t q) { return product_of(self, 1, UINT64_MAX, q); }

bool lifting_is_trivial(const lifting *self) {
  bool is_trivial = self->multiple == 1;
  for (size_t i = 0; i < self->count; i++)
    is_trivial = is_trivial && !self->parts[i].shift && !self->parts[i].radices;
  return is_trivial;
}
