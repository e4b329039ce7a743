// Vectors of LANES elements. With one lane they are scalars, so code on them uses ?: and never a mask.
//
// WORD_BITS   16, 32 or 64: the lanes of vint and vuint
// LANES       as many as fill 256 or 512 bits; or else 1, and 2 for words of 16 bits
#include "common/base.cl"

#define VECTOR_BITS (LANES * WORD_BITS)

// Clang, which CPU drivers are built on, has longer vectors than OpenCL and converts them better.
#if defined(__clang__) && VECTOR_BITS > 64
#define CLANG_VECTORS 1
#else
#define CLANG_VECTORS 0
#endif

#if LANES == 32
#define DEFINE_32_LANES(type)                                                                                \
  typedef type type##32 __attribute__((ext_vector_type(32)));                                                \
  typedef u##type u##type##32 __attribute__((ext_vector_type(32)))
DEFINE_32_LANES(char);
DEFINE_32_LANES(short);
DEFINE_32_LANES(int);
DEFINE_32_LANES(long);
#endif

// LOAD and STORE take a vector at the address of any element, in the address space `space`.
#if LANES == 1
#define VECTOR(type) type
#define LOAD(space, type, address) (*(space const type *)(address))
#define STORE(space, type, address, value) (*(space type *)(address) = (value))
#elif CLANG_VECTORS
#define VECTOR(type) JOIN(type, LANES)
#define UNALIGNED(type)                                                                                      \
  struct __attribute__((packed, may_alias)) {                                                                \
    VECTOR(type) lanes;                                                                                      \
  }
#define LOAD(space, type, address) (((space const UNALIGNED(type) *)(address))->lanes)
#define STORE(space, type, address, value) (((space UNALIGNED(type) *)(address))->lanes = (value))
#else
#define VECTOR(type) JOIN(type, LANES)
#define LOAD(space, type, address) JOIN(vload, LANES)(0, (space const type *)(address))
#define STORE(space, type, address, value) JOIN(vstore, LANES)((value), 0, (space type *)(address))
#endif

// CONVERT keeps each lane's value, and AS its bits. `type` is that of one lane.
#if CLANG_VECTORS
#define CONVERT(type, value) __builtin_convertvector((value), VECTOR(type))
#define AS(type, value) __builtin_astype((value), VECTOR(type))
#else
#define CONVERT(type, value) JOIN(convert_, VECTOR(type))(value)
#define AS(type, value) JOIN(as_, VECTOR(type))(value)
#endif

// Unlike min() and max(), these take vectors of 32 lanes, and can give the size of an array.
#define LESSER(a, b) ((a) < (b) ? (a) : (b))
#define GREATER(a, b) ((a) > (b) ? (a) : (b))

#if WORD_BITS == 64
#define INT long
#elif WORD_BITS == 32
#define INT int
#else
#define INT short
#endif
#define UINT JOIN(u, INT)

typedef VECTOR(INT) vint;
typedef VECTOR(UINT) vuint;
typedef VECTOR(long) vlong;
typedef VECTOR(ulong) vulong;

// Whether any lane is not zero.
INLINE bool any_lane(vint x) {
#if LANES == 1
  return x != 0;
#elif LANES == 2
  return any(x != (short)0);
#else
#if VECTOR_BITS == 512
  long4 four = as_long8(x).lo | as_long8(x).hi;
#else
  long4 four = as_long4(x);
#endif
  long2 two = four.lo | four.hi;
  return (two.x | two.y) != 0;
#endif
}
