// Vectors of LANES elements. With one lane they are scalars, so code on them uses ?: and never a mask.
//
// LANES   1, 4 or 8
#include "common/base.cl"

#if LANES == 1
#define VECTOR(type) type
#define LOAD(space, type, address) (*(space const type *)(address))
#define STORE(space, type, address, value) (*(space type *)(address) = (value))
#else
#define VECTOR(type) JOIN(type, LANES)
#define LOAD(space, type, address) JOIN(vload, LANES)(0, (space const type *)(address))
#define STORE(space, type, address, value) JOIN(vstore, LANES)((value), 0, (space type *)(address))
#endif
#define CONVERT(type, value) JOIN(convert_, VECTOR(type))(value)
#define AS(type, value) JOIN(as_, VECTOR(type))(value)

typedef VECTOR(long) vlong;
typedef VECTOR(ulong) vulong;
#if HAS_DOUBLES
typedef VECTOR(double) vdouble;
#endif

INLINE bool any_lane(vlong x) {
#if LANES == 1
  return x != 0;
#else
#if LANES == 8
  long4 four = x.lo | x.hi;
#else
  long4 four = x;
#endif
  long2 two = four.lo | four.hi;
  return (two.x | two.y) != 0;
#endif
}

// Transposes the square whose rows are the LANES vectors ROW(0), ROW(1), ...
#if LANES == 1
#define TRANSPOSE(vector, ROW)
#elif LANES == 4
#define TRANSPOSE(vector, ROW)                                                                               \
  do {                                                                                                       \
    vector pairs[4];                                                                                         \
    UNROLL for (int i = 0; i < 4; i += 2) {                                                                  \
      pairs[i] = (vector)(ROW(i).s0, ROW(i + 1).s0, ROW(i).s2, ROW(i + 1).s2);                               \
      pairs[i + 1] = (vector)(ROW(i).s1, ROW(i + 1).s1, ROW(i).s3, ROW(i + 1).s3);                           \
    }                                                                                                        \
    UNROLL for (int i = 0; i < 2; i++) {                                                                     \
      ROW(i) = (vector)(pairs[i].lo, pairs[i + 2].lo);                                                       \
      ROW(i + 2) = (vector)(pairs[i].hi, pairs[i + 2].hi);                                                   \
    }                                                                                                        \
  } while (0)
#else
// Each round rotates an element's six-bit position by one.
#define TRANSPOSE(vector, ROW)                                                                               \
  UNROLL for (int turn = 0; turn < 3; turn++) {                                                              \
    vector dealt[8];                                                                                         \
    UNROLL for (int i = 0; i < 4; i++) {                                                                     \
      dealt[i] = (vector)(ROW(2 * i).even, ROW(2 * i + 1).even);                                             \
      dealt[i + 4] = (vector)(ROW(2 * i).odd, ROW(2 * i + 1).odd);                                           \
    }                                                                                                        \
    UNROLL for (int i = 0; i < 8; i++) ROW(i) = dealt[i];                                                    \
  }
#endif
