#include "poly/ops/substitution.h"

#include "base/modular.h"
#include "poly/math/constants.h"
#include "poly/plan/tables.h"
#include <inttypes.h>

static bool is_cyclic(const poly_call *call) { return call->plan->options.ring == RMK_CYCLIC; }

// X to this power is 1.
static size_t order_of_x(const poly_call *call) { return is_cyclic(call) ? call->length : 2 * call->length; }

static cl_uint reduced_exponent(const poly_call *call, int64_t k) {
  int64_t order = (int64_t)order_of_x(call);
  return (cl_uint)((k % order + order) % order);
}

rmk_status substitution_of_power(const poly_call *call, int64_t k, substitution *by) {
  size_t order = order_of_x(call);
  cl_uint power = reduced_exponent(call, k);
  if (greatest_common_divisor(power, order) != 1)
    return FAIL(RMK_ERROR_ARGUMENT, "X -> X^%" PRId64 " is no automorphism: k must be coprime to %zu", k,
                order);
  *by = (substitution){.power = power, .inverse = (cl_uint)mod_inverse(power, order)};
  return RMK_OK;
}

substitution substitution_of_shift(const poly_call *call, int64_t k) {
  return (substitution){.power = 1, .inverse = 1, .shift = reduced_exponent(call, k)};
}

storage_order storage_of(const poly_call *call, rmk_form form) {
  if (form == RMK_COEFFICIENTS)
    return AS_COEFFICIENTS;
  return convention_is_natural(&call->plan->options) ? AS_NATURAL_POINTS : AS_REVERSED_POINTS;
}

static size_t order_of_root(const poly_call *call) {
  return order_of_x(call) >> call->plan->forms[0].log_degree;
}

// Every power of the root, for each of the call's moduli.
static void fill_powers(void *bytes, const void *context) {
  const poly_call *call = context;
  factor *power = bytes;
  for (size_t i = 0; i < call->level; i++) {
    uint64_t q = call->plan->moduli[i], value = 1;
    for (size_t j = 0; j < order_of_root(call);
         j++, value = mod_multiply(value, call->plan->forms[i].root, q))
      *power++ = factor_modulo(value, q);
  }
}

static rmk_status find_powers(const poly_call *call, cl_mem *powers) {
  char name[TABLE_NAME_SIZE] = "";
  append(name, sizeof name, "powers of the roots: level %zu, N=%zu", call->level, call->length);
  return plan_table(call->plan, name, call->level * order_of_root(call) * sizeof(factor), fill_powers, call,
                    powers);
}

rmk_status substitution_run(const poly_call *call, const substituted_rows *rows) {
  rmk_engine *engine = call->job.engine;
  point_order order = {.is_from_reversed = rows->from_order == AS_REVERSED_POINTS,
                       .is_to_reversed = rows->to_order == AS_REVERSED_POINTS};
  int moves = MOVES_COEFFICIENTS;
  cl_mem moduli, powers = NULL;
  if (rows->from_order != AS_COEFFICIENTS) {
    order.log_degree = call->plan->forms[0].log_degree;
    if (rows->has_shifts || order.log_degree)
      RMK_TRY(find_powers(call, &powers));
    bool fills_vectors = call->length >= device_lanes(&engine->traits, 64);
    bool keeps_vectors = order.is_from_reversed && order.is_to_reversed && !powers && fills_vectors;
    moves = keeps_vectors ? MOVES_VECTORS : MOVES_POINTS;
  }
  RMK_TRY(elementwise_moduli(call, rows->span, &moduli));
  program kernels =
      elementwise_program(engine, "poly/ops/substitute.cl", rows->from.type, NO_TYPE, rows->to.type);
  program_define(&kernels, "MOVES", moves);
  program_define(&kernels, "PADDED", call->length % device_lanes(&engine->traits, 64) != 0);
  return LAUNCH(engine, &kernels, "substitute",
                elementwise_grid(call, span_count(rows->span), rows->count * rows->components),
                ARG_ROWS(rows->from.rows), ARG(rows->by), ARG_AS(cl_ulong, rows->first_by), ARG(rows->pairs),
                ARG_UINT(rows->components), ARG_ROWS(rows->to.rows), ARG(moduli), ARG_UINT(is_cyclic(call)),
                ARG(order), ARG(powers));
}

static void fill_identity(void *bytes, const void *call) {
  *(substitution *)bytes = substitution_of_shift(call, 0);
}

rmk_status substitution_keep_rows(const poly_call *call, substituted_rows *rows) {
  rows->pairs = (pairing){.rank = 1, .stride = {{1}}};
  return plan_table(call->plan, "the substitution 1", sizeof(substitution), fill_identity, call, &rows->by);
}
