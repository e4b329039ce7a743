// The arithmetic of ciphertexts: transforms, sums, automorphisms, rescaling and key switching, in batches.
//
// These calls take a plan, and arrays of integers that are shaped as poly.h says: (..., L, N) for L moduli,
// where a plan of one modulus has no axis for them. The rules for all:
//
// - Inputs of any integer type are reduced first. The leading axes of two operands broadcast.
// - Results are residues in [0, Q), in any integer type that holds Q - 1.
// - A result may be the same memory as an input, or overlap it. A call is finished on return.
// - Operands must be at the same level, but one of a single axis, (N,), is the same integers for every
// modulus.
// - With an `out` whose place is RMK_SHAPE, a call checks its arguments and gives only the result's shape.
#ifndef RINGMARK_RING_H
#define RINGMARK_RING_H

#include <ringmark/poly.h>

#ifdef __cplusplus
extern "C" {
#endif

// From coefficients to `form`, which is RMK_NTT or RMK_MONTGOMERY, and back. The plan gives the convention.
RMK_API rmk_status rmk_ntt(rmk_plan *plan, rmk_form form, const rmk_array *a, const rmk_array *out);
RMK_API rmk_status rmk_ntt_inverse(rmk_plan *plan, rmk_form form, const rmk_array *a, const rmk_array *out);

// a + b, a - b and -a. These and the next three work in any form, which operands and result then share.
RMK_API rmk_status rmk_add(rmk_plan *plan, const rmk_array *a, const rmk_array *b, const rmk_array *out);
RMK_API rmk_status rmk_sub(rmk_plan *plan, const rmk_array *a, const rmk_array *b, const rmk_array *out);
RMK_API rmk_status rmk_negate(rmk_plan *plan, const rmk_array *a, const rmk_array *out);

// a * s and a * s + c. `scalars` holds an s for each of a's moduli.
RMK_API rmk_status rmk_mul_scalar(rmk_plan *plan, const rmk_array *a, const uint64_t *scalars,
                                  const rmk_array *out);
RMK_API rmk_status rmk_mul_scalar_add(rmk_plan *plan, const rmk_array *a, const uint64_t *scalars,
                                      const rmk_array *c, const rmk_array *out);

// Leaves out the residues of the last `count` moduli: (..., L, N) gives (..., L - count, N).
RMK_API rmk_status rmk_drop_primes(rmk_plan *plan, const rmk_array *a, size_t count, const rmk_array *out);

// a * b + c, where a * b is what rmk_mul() gives, with the plan's forms and sum. c is in the result's form.
RMK_API rmk_status rmk_mul_add(rmk_plan *plan, const rmk_array *a, const rmk_array *b, const rmk_array *c,
                               const rmk_array *out);

// The sum of a * b along one axis, which the result lacks; and that of a alone, in any form. The products are
// rmk_mul()'s, whatever the plan's `sum`. Axes are numbered as in NumPy, in the shape that a * b would have,
// and from the end if negative. Those of the moduli and the coefficients cannot be summed along.
//
// So ciphertexts (B, 2, L, N) times plaintexts (B, 1, L, N), along axis 0, give (2, L, N).
RMK_API rmk_status rmk_dot(rmk_plan *plan, const rmk_array *a, const rmk_array *b, int axis,
                           const rmk_array *out);
RMK_API rmk_status rmk_sum(rmk_plan *plan, const rmk_array *a, int axis, const rmk_array *out);

// (a0 b0, a0 b1 + a1 b0, a1 b1): (..., 2, L, N) twice gives (..., 3, L, N). The products are rmk_mul()'s, so
// they need no modulus, and a sum runs along the axis before the components.
RMK_API rmk_status rmk_tensor(rmk_plan *plan, const rmk_array *a, const rmk_array *b, const rmk_array *out);

// a(X^k), with a and the result in `form`. k must be coprime to 2N, or in a cyclic ring to N.
RMK_API rmk_status rmk_automorphism(rmk_plan *plan, rmk_form form, const rmk_array *a, int64_t k,
                                    const rmk_array *out);

// a * X^k, for any k, in any form.
RMK_API rmk_status rmk_mul_monomial(rmk_plan *plan, rmk_form form, const rmk_array *a, int64_t k,
                                    const rmk_array *out);

// Those two with an exponent for each polynomial. `k` is an array of integers whose axes broadcast against
// a's leading ones. So for ciphertexts (B, 2, L, N), a k of (B, 1) gives each its own.
RMK_API rmk_status rmk_automorphism_each(rmk_plan *plan, rmk_form form, const rmk_array *a,
                                         const rmk_array *k, const rmk_array *out);
RMK_API rmk_status rmk_mul_monomial_each(rmk_plan *plan, rmk_form form, const rmk_array *a,
                                         const rmk_array *k, const rmk_array *out);

// Divides by a's last modulus and rounds to the nearest integer, halves up: (..., L, N) gives (..., L - 1,
// N). With a plain_modulus t in the plan, it instead subtracts the multiple of t that makes the division
// exact, as SEAL's BGV does, or with special_primes as the convention's library does. `form` is
// RMK_COEFFICIENTS or RMK_NTT.
RMK_API rmk_status rmk_rescale(rmk_plan *plan, rmk_form form, const rmk_array *a, const rmk_array *out);

// The same integers modulo `count` other moduli, exactly: (..., L, N) gives (..., count, N), in coefficients.
// a's moduli must be coprime. With Q their product, the integers are in [0, Q), or if centred in [-Q/2, Q/2).
RMK_API rmk_status rmk_change_base(rmk_plan *plan, const rmk_array *a, const uint64_t *moduli, size_t count,
                                   bool centred, const rmk_array *out);

// The same for the fast lift of docs/ciphertexts.md, which is that integer in [0, Q) plus a small multiple of
// Q.
RMK_API rmk_status rmk_extend_base(rmk_plan *plan, const rmk_array *a, const uint64_t *moduli, size_t count,
                                   const rmk_array *out);

// The integers nearest to doubles of any size, with halves away from zero, modulo the plan's first `level`
// moduli: RMK_FLOAT64 of (..., N) gives (..., level, N), in coefficients. One that is not finite is
// RMK_ERROR_RANGE.
RMK_API rmk_status rmk_round(rmk_plan *plan, const rmk_array *a, size_t level, const rmk_array *out);

// Signed digits in base B = 2^base_bits, lowest first: (..., L, N) gives (..., digits, L, N). Each residue is
// taken in [-Q/2, Q/2) and becomes the sum of digit[i] * B^i * 2^r, modulo Q. r is 0 if the digits cover the
// bits of Q - 1; otherwise it is the bits left over, which are rounded off, halves up. Digits are in
// [-B/2, B/2), but the last can be B/2 where Q is no power of two. `out` has any signed type that holds them.
RMK_API rmk_status rmk_decompose(rmk_plan *plan, const rmk_array *a, unsigned base_bits, size_t digits,
                                 const rmk_array *out);

// Key switching, bit for bit as Microsoft SEAL does it, or with the plan's special_primes as the library of
// its convention does. The plan has K moduli, of which the last P are special, and `a` has the first L <= K -
// P. The key is (D, 2, K, N), in NTT form, as that library holds it: D is (K - P) / primes_per_digit, rounded
// up, and Lattigo's carries the Montgomery factor. docs/ciphertexts.md defines each library's way.
//
// `a` is (..., S, L, N), in RMK_COEFFICIENTS or RMK_NTT form, and the result is (..., 2, L, N). The last of
// the S components is switched, and the others are added to that. So S = 3 relinearises, S = 2 changes the
// key of a ciphertext, and S = 1 switches a lone polynomial. The plan's plain_modulus selects BGV.
RMK_API rmk_status rmk_switch_key(rmk_plan *plan, rmk_form form, const rmk_array *a, const rmk_array *key,
                                  const rmk_array *out);

// What rmk_rescale() would make of that, in less time: the result is (..., 2, L - 1, N).
RMK_API rmk_status rmk_switch_key_and_rescale(rmk_plan *plan, rmk_form form, const rmk_array *a,
                                              const rmk_array *key, const rmk_array *out);

// A rotation or conjugation of ciphertexts (..., 2, L, N): X -> X^k and the switch to its Galois key, in the
// order that the library has them.
RMK_API rmk_status rmk_apply_galois(rmk_plan *plan, rmk_form form, const rmk_array *a, int64_t k,
                                    const rmk_array *key, const rmk_array *out);

// `count` of those, by an exponent and a key each: the result is (..., count, 2, L, N). They are hoisted,
// which is to say that they share the transforms of a's digits, and each still equals rmk_apply_galois()'s.
// The keys must be of one type.
RMK_API rmk_status rmk_apply_galois_many(rmk_plan *plan, rmk_form form, const rmk_array *a, const int64_t *k,
                                         const rmk_array *keys, size_t count, const rmk_array *out);

#ifdef __cplusplus
}
#endif
#endif
