// What the arithmetics modulo primes share: each has one word to a point, and one prime to a limb.
#define PARTS 1
#define FIELDS OUT_LIMBS
#define LIMB_DIGITS 0
#include "poly/methods/arithmetic/words.cl"

// A factor in every lane.
INLINE twiddle spread_parts(number value, ulong quotient) {
#if TWIDDLE_PARTS == 1
  return (twiddle){{(vword)value.real}};
#else
  twiddle lanes; // filled in a loop, since Mesa 25 miscompiles a literal here
  UNROLL for (int part = 0; part < 2; part++) {
    lanes.part[part] = AS(WORD, (vuint)(UINT)(part ? quotient : value.integer));
  }
  return lanes;
#endif
}
// `w` points to it, in any address space.
#define spread(w) spread_parts((w)->value, (w)->quotient)
