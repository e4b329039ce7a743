// The kernels of a transformer serve a family of primes, which share an arithmetic. Dimension 2 runs over
// them.
#include "poly/methods/fused/shared.h"

typedef struct {
  uint member;  // of the family
  uint residue; // the row that the arrays have for it
  constant product_constants *constants;
} own_prime;

INLINE own_prime prime_of(prime_range primes, constant product_constants *family) {
  uint index = get_global_id(2);
  bool is_past_gap = index >= primes.before_gap;
  uint member = primes.first_member + index + (is_past_gap ? primes.members_in_gap : 0);
  uint residue = family[member].place - primes.first_place - (is_past_gap ? primes.places_in_gap : 0);
  return (own_prime){member, residue, family + member};
}

// The last parameters of each kernel; and its first statement, which finds what is the prime's own.
#define FAMILY                                                                                               \
  prime_range primes, global const WORD *restrict family_tables, constant product_constants *restrict family
#define TAKE_PRIME()                                                                                         \
  own_prime prime = prime_of(primes, family);                                                                \
  constant product_constants *constants = prime.constants
