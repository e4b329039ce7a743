// How the two points of a pair trade lanes. A unit is the UNIT_WORDS words that move together.
//
// With 512 bits, any shuffle of two vectors is one instruction. So every step interleaves them, and its
// twiddles repeat along the vector, which a load does for free. With 256 bits, only shuffles of whole halves
// or within halves are that cheap: the first step trades halves, and the later ones interleave each half.
#if UNIT_WORDS == 2
#define UNIT uint
#else
#define UNIT WORD
#endif
typedef UNIT unit;

#if LANES == UNIT_WORDS
#define UNITS 1
#define LOG_UNITS 0
#elif LANES == 4 * UNIT_WORDS
#define UNITS 4
#define LOG_UNITS 2
#define EACH_UNIT(F, x) F(0, x), F(1, x), F(2, x), F(3, x)
#elif LANES == 8 * UNIT_WORDS
#define UNITS 8
#define LOG_UNITS 3
#define EACH_UNIT(F, x) F(0, x), F(1, x), F(2, x), F(3, x), F(4, x), F(5, x), F(6, x), F(7, x)
#else
#define UNITS 16
#define LOG_UNITS 4
#define EACH_UNIT(F, x)                                                                                      \
  F(0, x), F(1, x), F(2, x), F(3, x), F(4, x), F(5, x), F(6, x), F(7, x), F(8, x), F(9, x), F(10, x),        \
      F(11, x), F(12, x), F(13, x), F(14, x), F(15, x)
#endif

#if UNITS == 1
typedef unit vunit;
#else
typedef JOIN(UNIT, UNITS) vunit;
#define AS_UNITS(value) JOIN(as_, JOIN(UNIT, UNITS))(value)

// Unit i of the result is unit SOURCE(i, which) of a and b laid end to end.
#if CLANG_VECTORS
#define SHUFFLE(a, b, SOURCE, which) __builtin_shufflevector(a, b, EACH_UNIT(SOURCE, which))
#elif WORD_BITS == 64
#define SHUFFLE(a, b, SOURCE, which) shuffle2(a, b, (JOIN(ulong, UNITS))(EACH_UNIT(SOURCE, which)))
#else
#define SHUFFLE(a, b, SOURCE, which) shuffle2(a, b, (JOIN(uint, UNITS))(EACH_UNIT(SOURCE, which)))
#endif

// The sources of unit i of a trade's first result, or with `second` set to 1 of its second. ZIP interleaves
// two vectors, and UNZIP parts their even units from their odd ones. The _HALVES do so within each half.
#define HALF (UNITS / 2)
#define ZIP(i, second) (i % 2 * UNITS + second * HALF + i / 2)
#define UNZIP(i, second) (2 * i + second)
#define TRADE_HALVES(i, second) (i / HALF * UNITS + second * HALF + i % HALF)
#define ZIP_HALVES(i, second) (i % 2 * UNITS + i / HALF * HALF + second * HALF / 2 + i % HALF / 2)
#define UNZIP_HALVES(i, second) (2 * (i % HALF) / HALF * UNITS + i / HALF * HALF + 2 * i % HALF + second)

#define DEFINE_TRADE(name, SOURCE)                                                                           \
  INLINE void name(point *x, point *y) {                                                                     \
    UNROLL for (int part = 0; part < PARTS; part++) {                                                        \
      vunit a = AS_UNITS(x->part[part]), b = AS_UNITS(y->part[part]);                                        \
      x->part[part] = AS(WORD, SHUFFLE(a, b, SOURCE, 0));                                                    \
      y->part[part] = AS(WORD, SHUFFLE(a, b, SOURCE, 1));                                                    \
    }                                                                                                        \
  }
DEFINE_TRADE(zip, ZIP)
DEFINE_TRADE(unzip, UNZIP)

// face_partners() puts the two inputs of each butterfly of a step in the same lane of x and y, and
// restore_lanes() undoes that. Lane i then takes the step's twiddle number TWIDDLE_OF(i, step).
#if VECTOR_BITS == 512
INLINE void face_partners(point *x, point *y, int step) { zip(x, y); }
INLINE void restore_lanes(point *x, point *y, int step) { unzip(x, y); }
#define TWIDDLE_OF(i, step) (i % (2 << step))
#else
DEFINE_TRADE(trade_halves, TRADE_HALVES)
DEFINE_TRADE(zip_halves, ZIP_HALVES)
DEFINE_TRADE(unzip_halves, UNZIP_HALVES)

INLINE void face_partners(point *x, point *y, int step) {
  if (step > 0)
    zip_halves(x, y);
  else
    trade_halves(x, y);
}

INLINE void restore_lanes(point *x, point *y, int step) {
  if (step > 0)
    unzip_halves(x, y);
  else
    trade_halves(x, y);
}

#define TWIDDLE_OF(i, step) ((i / HALF << step) + i % (1 << step))
#endif

// The 2^(step + 1) twiddles of a pair's step, each in the lanes that it serves.
INLINE vword lane_twiddles(global const unit *entry, int step) {
  vunit w = AS_UNITS(LOAD(global, WORD, entry));
  if (step == 0)
    return AS(WORD, SHUFFLE(w, w, TWIDDLE_OF, 0));
  if (step == 1)
    return AS(WORD, SHUFFLE(w, w, TWIDDLE_OF, 1));
  if (step == 2)
    return AS(WORD, SHUFFLE(w, w, TWIDDLE_OF, 2));
  return AS(WORD, w);
}
#endif
