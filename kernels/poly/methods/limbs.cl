// Products in the transform domain, at one position of each signal. The points of neighbouring signals lie
// `step` apart.

// Limbs multiply like polynomials; residues modulo several primes multiply prime by prime.
INLINE void multiply_limbs(point *sums, const point *a, const point *b, int step, bool first,
                           const field *fields) {
  UNROLL for (int out_limb = 0; out_limb < OUT_LIMBS; out_limb++) {
    field f = fields[out_limb % FIELDS];
    point *sum = &sums[out_limb * step];
    bool empty = first;
    UNROLL for (int i = 0; i < A_LIMBS; i++) {
      int j = LIMB_DIGITS ? out_limb - i : i == out_limb ? out_limb : -1;
      if (j >= 0 && j < B_LIMBS) {
        *sum =
            empty ? multiply(a[i * step], b[j * step], f) : multiply_add(*sum, a[i * step], b[j * step], f);
        empty = false;
      }
    }
  }
}
