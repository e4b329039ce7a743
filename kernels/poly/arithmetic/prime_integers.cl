// The arithmetic of the NTT in integers, with Shoup's products and Harvey's lazy butterflies. Words lie in
// [0, 2 * lazy) on the way forward and in [0, lazy) on the way back. transform.cl lists what an arithmetic
// provides.
//
// WORD_BITS   64, for primes below 2^61, or 32, for primes below 2^30
// DIRECT      the one prime is the modulus; otherwise the product is put together from CHANNELS primes
#define PARTS 1
#define FIELDS CHANNELS
#define TWIDDLE_PARTS 2
#define TWIDDLE_TABLES 2

#if WORD_BITS == 64
#define WORD ulong
#define SIGNED_WORD long
#else
#define WORD uint
#define SIGNED_WORD int
#endif
#define ROUGH_QUOTIENTS (WORD_BITS == 64 && LANES > 1) // saves one of four multiplications, and the carries

typedef WORD word;
typedef VECTOR(WORD) vword;
typedef struct {
  vword part[1];
} point;
typedef struct {
  vword part[2]; // w, and floor(w * 2^WORD_BITS / p)
} twiddle;
typedef struct {
  word p, inverse, lazy;
} field;

INLINE field field_of(constant product_constants *constants, uint index) {
  word p = (word)constants->primes[index].prime.integer;
  return (field){p, (word)constants->primes[index].inverse.integer, ROUGH_QUOTIENTS ? 4 * p : 2 * p};
}

INLINE vword high_word(vword a, vword b) {
#if WORD_BITS == 64
  return high_product(a, b);
#else
  return CONVERT(uint, CONVERT(ulong, a) * CONVERT(ulong, b) >> 32);
#endif
}

// From [0, 2 * limit) to [0, limit), for a limit of at most 2^(WORD_BITS - 1).
INLINE vword halve_range(vword x, word limit) {
  vword less = x - limit;
  return WORD_BITS == 32 || LANES != 4 ? (less < x ? less : x) : (AS(SIGNED_WORD, less) < 0 ? x : less);
}

// From [0, lazy) to [0, p).
INLINE vword settle(vword x, field f) {
  return halve_range(ROUGH_QUOTIENTS ? halve_range(x, 2 * f.p) : x, f.p);
}

// x * w modulo p, lazily: any x, and a result in [0, lazy).
INLINE vword times(vword x, twiddle w, field f) {
#if ROUGH_QUOTIENTS
  vword x_high = x >> 32, w_high = w.part[1] >> 32;
  vword quotient = x_high * w_high + (x_high * low_half(w.part[1]) >> 32) + (low_half(x) * w_high >> 32);
#else
  vword quotient = high_word(x, w.part[1]);
#endif
  return x * w.part[0] - quotient * f.p;
}

INLINE twiddle spread(constant factor *w) {
  return (twiddle){{(vword)(word)w->value.integer, (vword)(word)w->quotient}};
}

INLINE void split(reader *in, uint at, vword *limbs) {
#if DIRECT
  if (in->format & FORMAT_CHECK) {
    vlong x = read_centred(in, at);
    limbs[0] = CONVERT(WORD, x < 0 ? x + (long)in->constants->modulus : x);
  } else {
    limbs[0] = CONVERT(WORD, to_residue(in, read_raw(in, at)));
  }
#else
  bool biased = !is_unsigned_64(in->format);
  vword x = AS(ulong, read_centred(in, at)) ^ (biased ? 1UL << 63 : 0UL);
  UNROLL for (int i = 0; i < CHANNELS; i++) {
    constant prime_constants *prime = &in->constants->primes[i];
    limbs[i] = times(x, spread(&prime->lift), field_of(in->constants, i)) + (biased ? prime->bias : 0UL);
  }
#endif
}

INLINE void forward_butterfly(point *x, point *y, twiddle w, field f, bool reduce) {
  vword kept = halve_range(x->part[0], f.lazy), turned = times(y->part[0], w, f);
  x->part[0] = kept + turned;
  y->part[0] = kept + f.lazy - turned;
}

INLINE void inverse_butterfly(point *x, point *y, twiddle w, field f, bool reduce) {
  vword sum = x->part[0] + y->part[0];
  y->part[0] = times(x->part[0] + f.lazy - y->part[0], w, f);
  x->part[0] = halve_range(sum, f.lazy);
}

// Montgomery's product: a * b / 2^WORD_BITS, in (0, lazy). The final scale restores the factor.
INLINE point multiply(point a, point b, field f) {
  vword x = halve_range(a.part[0], f.lazy), y = halve_range(b.part[0], f.lazy);
  return (point){{high_word(x, y) + f.p - high_word(x * y * f.inverse, (vword)f.p)}};
}

INLINE point multiply_add(point sum, point a, point b, field f) {
  return (point){{halve_range(sum.part[0] + multiply(a, b, f).part[0], f.lazy)}};
}

INLINE vword fold(vword low, vword high, constant product_constants *constants, field f) {
  return constants->wrap < 0 ? low + f.lazy - high : low + high;
}

// Garner's algorithm, with centred digits. The primes are within a factor of two of each other.
INLINE void join(writer *out, uint at, const vword *channels) {
#if DIRECT
  field f = field_of(out->constants, 0);
  vword residue = settle(times(channels[0], spread(&out->constants->primes[0].scale), f), f);
  write_values(out, at, CONVERT(ulong, residue), (vlong)0);
#else
  vlong digits[CHANNELS];
  UNROLL for (int i = 0; i < CHANNELS; i++) {
    constant prime_constants *prime = &out->constants->primes[i];
    field f = field_of(out->constants, i);
    vword x = times(channels[i], spread(&prime->scale), f);
    UNROLL for (int j = 0; j < CHANNELS - 1; j++) {
      if (j < i)
        x = times(x + f.p - AS(ulong, digits[j]), spread(&prime->garner[j]), f);
    }
    x = settle(x, f);
    digits[i] = AS(long, x > f.p / 2 ? x - f.p : x);
  }
  write_digits(out, at, digits);
#endif
}
