// join() for the arithmetics modulo primes, from their times() and to_residue(). One that has auxiliary
// primes also provides:
//
//   vdigit, WRITE_DIGITS       the type of a digit, and the function that joins and writes those
//   minus_digit(x, digit, f)   a result of times() less an earlier prime's digit, fit for times()
//   to_digit(x, f)             a result of times(), in [-p/2, p/2]

// What is left of an inverse transform, or of a pointwise product, as the residue that it stands for.
INLINE vuint scaled_residue(vword x, constant product_constants *constants) {
  field f = field_of(constants, 0);
  return to_residue(times(x, spread(&constants->primes[0].scale), f), f);
}

// Garner's algorithm, with centred digits: docs/exactness.md, "Other moduli".
INLINE void join(writer *out, uint at, const vword *out_limbs, constant product_constants *constants) {
#if DIRECT
  write_values(out, at, scaled_residue(out_limbs[0], constants));
#else
  vdigit digits[OUT_LIMBS];
  UNROLL for (int i = 0; i < OUT_LIMBS; i++) {
    constant prime_constants *prime = &constants->primes[i];
    field f = field_of(constants, i);
    vword x = times(out_limbs[i], spread(&prime->scale), f);
    UNROLL for (int j = 0; j < OUT_LIMBS - 1; j++) {
      if (j < i)
        x = times(minus_digit(x, digits[j], f), spread(&prime->garner[j]), f);
    }
    digits[i] = to_digit(x, f);
  }
  WRITE_DIGITS(out, at, digits, constants);
#endif
}
