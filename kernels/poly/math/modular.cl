// Arithmetic on residues in [0, q), for any modulus q to 2^64, which is given as 0.

INLINE vuint add_modulo(vuint x, vuint y, UINT q) {
  vuint room = q - y; // wraps to 0 only where y and q are 0
  return x >= room ? x - room : x + y;
}

INLINE vuint subtract_modulo(vuint x, vuint y, UINT q) { return x < y ? x - y + q : x - y; }

#if WORD_BITS == 64
// Lane by lane: x if the top bit of `sign` is set, and else y. Clang would make five instructions of AVX's
// one.
INLINE vulong where_negative(vulong sign, vulong x, vulong y) {
#if LANES == 4 && CLANG_VECTORS && defined(__AVX2__) && defined(cl_khr_fp64)
  return AS(ulong, __builtin_ia32_blendvpd256(AS(double, y), AS(double, x), AS(double, sign)));
#else
  return AS(long, sign) < 0 ? x : y;
#endif
}
#endif

INLINE vulong low_half(vulong x) { return x & 0xffffffffUL; }

// The high 64 bits of a * b.
INLINE vulong high_product(vulong a, vulong b) {
#if !GPU_SHAPE && LANES > 1
  vulong middle = (a >> 32) * low_half(b) + (low_half(a) * low_half(b) >> 32);
  vulong other = low_half(a) * (b >> 32) + low_half(middle);
  return (a >> 32) * (b >> 32) + (middle >> 32) + (other >> 32);
#elif !GPU_SHAPE && defined(__SIZEOF_INT128__) && (defined(__x86_64__) || defined(__aarch64__))
  return (ulong)((unsigned __int128)a * b >> 64);
#else
  return mul_hi(a, b);
#endif
}

// x * w modulo q, for any x and w < q. Shoup's product, with a correction that needs no spare bit:
// docs/exactness.md, "NTTs in unsigned words". w_quotient = floor(w * 2^64 / q).
INLINE vulong multiply_by_factor(vulong x, vulong w, vulong w_quotient, ulong q) {
  vulong rest = x * w - high_product(x, w_quotient) * q - q;
  return rest > x * w_quotient ? rest + q : rest;
}

// Any 64-bit integer modulo q, by Barrett's method. A negative x is reduced as -x - 1, its complement.
INLINE vulong reduce_long(vlong x, bool is_signed, divisor q) {
  vlong sign = is_signed ? x >> 63 : (vlong)0;
  vulong rest = AS(ulong, x ^ sign);
  rest -= high_product(rest, (vulong)q.reciprocal) * q.value;
  rest = rest >= q.value ? rest - q.value : rest;
  return sign != 0 ? q.value - 1 - rest : rest;
}
