// What the arithmetics modulo primes share: each has one word to a point, and one prime to a channel.
#define PARTS 1
#define FIELDS CHANNELS
#define LIMB_DIGITS 0
#include "poly/arithmetic/words.cl"

// A constant factor in every lane.
INLINE twiddle spread(constant factor *w) {
#if TWIDDLE_PARTS == 1
  return (twiddle){{(vword)w->value.real}};
#else
  return (twiddle){{(vword)(word)w->value.integer, AS(WORD, (vuint)(UINT)w->quotient)}};
#endif
}
