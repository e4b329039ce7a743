// Exact products of polynomials, in batches.
//
// The last axis of an array holds coefficients, lowest degree first. With more than one modulus the axis
// before it runs over the moduli. The axes further out broadcast as in NumPy.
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
} rmk_plan_options;
#define RMK_PLAN_OPTIONS_INIT                                                                                \
  { .struct_size = sizeof(rmk_plan_options) }

// Sets the ring, moduli, length and bounds of a named parameter set, such as "ml-kem".
RMK_API rmk_status rmk_plan_options_preset(rmk_plan_options *options, const char *name);
// The presets' names in turn, then NULL.
RMK_API const char *rmk_preset_name(size_t index);
// A method's name on the command line, or NULL for an unknown one.
RMK_API const char *rmk_method_name(rmk_method method);

// A plan builds its kernels and tables when it first meets a shape and type of operands, and keeps them.
RMK_API rmk_status rmk_plan_create(rmk_engine *engine, const rmk_plan_options *options, rmk_plan **plan);
RMK_API void rmk_plan_destroy(rmk_plan *plan);

// Sets the type, rank and shape of the product of a and b, and leaves out->place and out->data alone.
// Residues are uint32 when no modulus exceeds 2^32 and uint64 otherwise; integers are int64.
RMK_API rmk_status rmk_mul_shape(const rmk_plan *plan, const rmk_array *a, const rmk_array *b,
                                 rmk_array *out);

// out = a * b, finished on return. out has the type and shape that rmk_mul_shape() gives, except that
// residues may always be uint64. It may share host memory, or its cl_mem, with an input. After a failure it
// holds nothing of use.
RMK_API rmk_status rmk_mul(rmk_plan *plan, const rmk_array *a, const rmk_array *b, const rmk_array *out);

// The method of the plan's latest product, and a line that says how it ran and why.
RMK_API rmk_method rmk_plan_method(const rmk_plan *plan);
RMK_API const char *rmk_plan_explain(const rmk_plan *plan);

// Copies an operand to the device. Its first product transforms it, and later ones reuse the transform.
RMK_API rmk_status rmk_prepared_create(rmk_engine *engine, const rmk_array *operand, rmk_prepared **prepared);
RMK_API void rmk_prepared_destroy(rmk_prepared *prepared);
// The array to pass to rmk_mul() in the operand's stead.
RMK_API const rmk_array *rmk_prepared_array(const rmk_prepared *prepared);

#ifdef __cplusplus
}
#endif
#endif
