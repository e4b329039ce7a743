// Products in the transform domain, at one position of each signal. The points of neighbouring signals lie
// `step` apart.

#define NO_LIMB (-1)

// The limb of b that goes with a limb of a into one of the product, which may not exist. Limbs that are
// digits multiply like polynomials; residues modulo several primes multiply prime by prime.
INLINE int partner_limb(int a_limb, int out_limb) {
  if (LIMB_DIGITS)
    return out_limb - a_limb;
  return a_limb == out_limb ? out_limb : NO_LIMB;
}

// Adds a times b to the sums. The first term sets them instead.
INLINE void multiply_limbs(point *sums, const point *a, const point *b, int step, bool is_first_term,
                           const field *fields) {
  UNROLL for (int out_limb = 0; out_limb < OUT_LIMBS; out_limb++) {
    field f = fields[out_limb % FIELDS];
    point *sum = &sums[out_limb * step];
    bool empty = is_first_term;
    UNROLL for (int i = 0; i < A_LIMBS; i++) {
      int j = partner_limb(i, out_limb);
      if (j >= 0 && j < B_LIMBS) {
        *sum =
            empty ? multiply(a[i * step], b[j * step], f) : multiply_add(*sum, a[i * step], b[j * step], f);
        empty = false;
      }
    }
  }
}
