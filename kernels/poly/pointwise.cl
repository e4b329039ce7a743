// Products in the transform domain, at one position of each plane.

// Limbs multiply like polynomials; residues modulo several primes multiply prime by prime.
INLINE void multiply_limbs(point *sums, const point *a, const point *b, bool first,
                           constant product_constants *constants) {
  UNROLL for (int channel = 0; channel < CHANNELS; channel++) {
    field f = field_of(constants, channel % FIELDS);
    bool empty = first;
    UNROLL for (int i = 0; i < A_LIMBS; i++) {
      int j = ARITHMETIC == COMPLEX_DOUBLES ? channel - i : i == channel ? channel : -1;
      if (j >= 0 && j < B_LIMBS) {
        sums[channel] = empty ? multiply(a[i], b[j], f) : multiply_add(sums[channel], a[i], b[j], f);
        empty = false;
      }
    }
  }
}
