// Exact products of polynomials, in batches.
//
// The last axis of an array holds coefficients, lowest degree first. With more than one modulus the axis
// before it runs over the moduli; an operand in coefficients may have one row there, which all moduli share.
// The axes further out broadcast as in NumPy. ring.h has the other operations on such arrays.
#ifndef RINGMARK_POLY_H
#define RINGMARK_POLY_H

#include <ringmark/array.h>
#include <ringmark/engine.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct rmk_plan rmk_plan;
typedef struct rmk_prepared rmk_prepared;

typedef enum rmk_ring {
  RMK_NEGACYCLIC = 0, // modulo X^N + 1
  RMK_CYCLIC = 1,     // modulo X^N - 1
  RMK_PLAIN = 2,      // no reduction; the lengths may differ
} rmk_ring;

typedef enum rmk_method {
  RMK_METHOD_AUTO = 0,
  RMK_METHOD_FUSED = 1,
  RMK_METHOD_TWIST = 2,
  RMK_METHOD_DOUBLE = 3,
  RMK_METHOD_FOLD = 4,
  RMK_METHOD_FFT = 5,
  RMK_METHOD_TOEPLITZ = 6,
} rmk_method;

// How a polynomial is stored.
typedef enum rmk_form {
  RMK_COEFFICIENTS = 0,
  // Element i is its value at psi^(2 bitrev(i) + 1), where psi is a primitive 2N-th root of unity. In a
  // cyclic ring it is the value at w^i, for a primitive N-th root w. The plan's `order` can change either.
  RMK_NTT = 1,
  RMK_MONTGOMERY = 2, // that, times a Montgomery factor
} rmk_form;

// The order of the points of an NTT form.
typedef enum rmk_order {
  RMK_ORDER_DEFAULT = 0, // natural in a cyclic ring, and else bit-reversed
  RMK_ORDER_NATURAL =
      1, // i, and not bitrev(i), above. A product must then have all or none of its forms NTT.
  RMK_ORDER_BIT_REVERSED = 2,
} rmk_order;

// Whose NTT form is meant: its psi, and its Montgomery factor. In a cyclic ring, w is always g^((q - 1) / N),
// for the least primitive root g.
typedef enum rmk_convention {
  RMK_CONVENTION_SEAL = 0,    // the smallest root; 2^64
  RMK_CONVENTION_OPENFHE = 1, // the same
  RMK_CONVENTION_LATTIGO = 2, // a power of the least primitive root from 3 up; 2^64
  RMK_CONVENTION_ML_KEM = 3,  // FIPS 203: pairs, modulo X^2 - 17^(2 bitrev(i) + 1); 2^16
  RMK_CONVENTION_ML_DSA = 4,  // FIPS 204: 1753; 2^32
  RMK_CONVENTION_FALCON = 5,  // 7^(1024/N); 2^16
} rmk_convention;

// 2^64, which a uint64_t cannot hold, as a modulus.
#define RMK_MODULUS_2_64 UINT64_C(0)

typedef struct rmk_plan_options {
  size_t struct_size;
  rmk_ring ring;
  rmk_method method;
  const uint64_t *moduli; // copied by the plan
  size_t modulus_count;   // 0: over the integers, or approximate products of floats
  size_t length;          // if set, the N that both operands must have
  // If set, a promise that the operand lies in [-bound, bound) once reduced to [-Q/2, Q/2). It can make
  // products faster. Every coefficient is checked, and one outside is RMK_ERROR_RANGE.
  uint64_t a_bound, b_bound;
  bool sum; // add the products along the innermost of the broadcast axes
  // Time the exact ways of doing each product on this device, and remember the winner on disk for every
  // later plan. It takes some seconds for each new shape.
  bool tune;
  // If set, one for each modulus, copied by the plan. They replace the convention's psi and factor.
  const uint64_t *roots, *montgomery_factors;
  rmk_convention convention;
  rmk_form a_form, b_form, out_form; // of products
  // The moduli are a chain, of which an array may have the first L, as its shape says. Only a product that is
  // all in coefficients differs, if both operands have L = 1: they are then shared by all moduli, as in any
  // plan.
  bool chain;
  size_t level;           // if set, the L of every call
  uint64_t plain_modulus; // if set, rescaling and key switching are those of BGV; see ring.h
  // If set, so many of the last moduli are special primes, and key switching and rescaling are those of the
  // convention's library. Otherwise they are SEAL's, with one special prime. See ring.h.
  size_t special_primes;
  // Of a key switch with special_primes. By default SEAL has 1, Lattigo as many as there are special primes,
  // and OpenFHE as few as the key's digits allow.
  size_t primes_per_digit;
  rmk_order order;
  uint8_t padding[4];
} rmk_plan_options;
#define RMK_PLAN_OPTIONS_INIT                                                                                \
  { .struct_size = sizeof(rmk_plan_options) }

// Sets the ring, moduli, length, bounds, convention and chain of a named parameter set, such as "ml-kem".
RMK_API rmk_status rmk_plan_options_preset(rmk_plan_options *options, const char *name);
// The presets' names in turn, then NULL.
RMK_API const char *rmk_preset_name(size_t index);
// A method's name on the command line, or NULL for an unknown one.
RMK_API const char *rmk_method_name(rmk_method method);
// The same for a convention.
RMK_API const char *rmk_convention_name(rmk_convention convention);

// A plan builds its kernels and tables when it first meets a shape and type of operands, and keeps them.
RMK_API rmk_status rmk_plan_create(rmk_engine *engine, const rmk_plan_options *options, rmk_plan **plan);
// Frees its kernels and tables. Arrays and prepared operands outlive it.
RMK_API void rmk_plan_destroy(rmk_plan *plan);

// Sets the type, rank and shape of the product of a and b, and leaves out->place and out->data alone.
// Residues are uint32 when no modulus exceeds 2^32 and uint64 otherwise; integers are int64.
RMK_API rmk_status rmk_mul_shape(const rmk_plan *plan, const rmk_array *a, const rmk_array *b,
                                 rmk_array *out);

// out = a * b, finished on return. out has the type and shape that rmk_mul_shape() gives, except that
// residues may have any integer type that holds Q - 1. It may share host memory, or its cl_mem, with an
// input. After a failure it holds nothing of use.
RMK_API rmk_status rmk_mul(rmk_plan *plan, const rmk_array *a, const rmk_array *b, const rmk_array *out);

// Errors number the rows of a, b and out from these, not from 0: for arrays that are parts of larger ones.
RMK_API void rmk_plan_count_rows_from(rmk_plan *plan, size_t a_row, size_t b_row, size_t out_row);

// The method of the plan's latest product or NTT, or RMK_METHOD_AUTO if there has been none.
RMK_API rmk_method rmk_plan_method(const rmk_plan *plan);
// A line that says how that ran and why, or "". It lasts until the next call on the plan.
RMK_API const char *rmk_plan_explain(const rmk_plan *plan);

// Copies an operand to the device. Its first product transforms it, and later ones reuse the transform.
RMK_API rmk_status rmk_prepared_create(rmk_engine *engine, const rmk_array *operand, rmk_prepared **prepared);
// Frees the copy and its transforms. Its array is then no longer valid.
RMK_API void rmk_prepared_destroy(rmk_prepared *prepared);
// The array to pass to rmk_mul() in the operand's stead.
RMK_API const rmk_array *rmk_prepared_array(const rmk_prepared *prepared);

#ifdef __cplusplus
}
#endif
#endif
