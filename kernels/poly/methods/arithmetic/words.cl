// The types that an arithmetic's own macros give. butterflies.cl describes them.
#ifndef UNIT_WORDS
#define UNIT_WORDS 1
#endif
#ifndef GROWING_PRODUCTS // set if times() can give more than it is given
#define GROWING_PRODUCTS 0
#endif
#include "poly/methods/product.cl"

typedef WORD word;
typedef VECTOR(WORD) vword;
typedef struct {
  vword part[PARTS];
} point;
typedef struct {
  vword part[TWIDDLE_PARTS];
} twiddle;
