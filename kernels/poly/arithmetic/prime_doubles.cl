// The arithmetic of the NTT in doubles, modulo primes below 2^50. Words are integers of either sign, and
// the host's schedule of reductions keeps them below 2^52. transform.cl lists what an arithmetic provides.
//
// DIRECT   the one prime is the modulus; otherwise the product is put together from CHANNELS primes
// ROOMY    the prime is so small that pointwise products and their sums need no reduction
#define PARTS 1
#define FIELDS CHANNELS
#define TWIDDLE_PARTS 1
#define TWIDDLE_TABLES 2

typedef double word;
typedef vdouble vword;
typedef struct {
  vword part[1];
} point;
typedef point twiddle;
typedef struct {
  double p, inverse;
} field;

INLINE field field_of(constant product_constants *constants, uint index) {
  return (field){constants->primes[index].prime.real, constants->primes[index].inverse.real};
}

INLINE vword reduced(vword x, field f) { return centre(x, f.p, f.inverse); }
INLINE vword times(vword x, vword y, field f) { return multiply_modulo(x, y, f.p, f.inverse); }

INLINE void split(reader *in, uint at, vword *limbs) {
  if (in->format & FORMAT_NARROW) {
    vword x = read_centred_double(in, at);
    UNROLL for (int i = 0; i < CHANNELS; i++) limbs[i] = DIRECT ? x : reduced(x, field_of(in->constants, i));
    return;
  }
  vlong x = read_centred(in, at);
  vword low = to_double(x & 0xffffffffL);
  vword high = to_double(is_unsigned_64(in->format) ? AS(long, AS(ulong, x) >> 32) : x >> 32);
  UNROLL for (int i = 0; i < CHANNELS; i++) {
    field f = field_of(in->constants, i);
    limbs[i] = reduced(times(high, (vword)in->constants->primes[i].lift.value.real, f) + low, f);
  }
}

INLINE void forward_butterfly(point *x, point *y, twiddle w, field f, bool reduce) {
  vword kept = reduce ? reduced(x->part[0], f) : x->part[0], turned = times(y->part[0], w.part[0], f);
  x->part[0] = kept + turned;
  y->part[0] = kept - turned;
}

INLINE void inverse_butterfly(point *x, point *y, twiddle w, field f, bool reduce) {
  vword sum = x->part[0] + y->part[0];
  y->part[0] = times(x->part[0] - y->part[0], w.part[0], f);
  x->part[0] = reduce ? reduced(sum, f) : sum;
}

INLINE point multiply(point a, point b, field f) {
  return (point){{times(ROOMY ? a.part[0] : reduced(a.part[0], f), b.part[0], f)}};
}

INLINE point multiply_add(point sum, point a, point b, field f) {
  vword total = sum.part[0] + multiply(a, b, f).part[0];
  return (point){{ROOMY ? total : reduced(total, f)}};
}

INLINE vword fold(vword low, vword high, constant product_constants *constants, field f) {
  return reduced(constants->wrap < 0 ? low - high : low + high, f);
}

// Garner's algorithm, with centred digits.
INLINE void join(writer *out, uint at, const vword *channels) {
  vdouble digits[CHANNELS];
  UNROLL for (int i = 0; i < CHANNELS; i++) {
    constant prime_constants *prime = &out->constants->primes[i];
    field f = field_of(out->constants, i);
    vword x = times(channels[i], (vword)prime->scale.value.real, f);
    UNROLL for (int j = 0; j < CHANNELS - 1; j++) {
      if (j < i)
        x = times(x - digits[j], (vword)prime->garner[j].value.real, f);
    }
    digits[i] = DIRECT ? x : reduced(x, f);
  }
  if (DIRECT)
    write_residue(out, at, digits[0]);
  else
    write_double_digits(out, at, digits);
}
