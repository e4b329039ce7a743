// Vectors of 16-bit words, taken two at a time.
#if LANES == 2
#define PAIRS(type) type
#elif LANES == 16
#define PAIRS(type) type##8
#else
#define PAIRS(type) type##16
#endif
#define AS_PAIRS(value) JOIN(as_, PAIRS(uint))(value)
typedef PAIRS(uint) vpairs;

INLINE vint swap_in_pairs(vint x) { return AS(short, rotate(AS_PAIRS(x), (vpairs)16)); }
