// rmk_automorphism(): a(X^k). In either form it moves coefficients about, so a table gives the source of
// each.
#include "poly/math/constants.h"
#include "poly/math/modular.h"
#include "poly/ops/elementwise.h"
#include <inttypes.h>
#include <ringmark/ring.h>

typedef struct {
  poly_call call;
  const ntt_form *form; // NULL for coefficients
  uint64_t order, k;    // X^order is 1, and k is less
} substitution;

// The table starts with each coefficient's source. Where the form's points are pairs, as for ML-KEM, each
// coefficient also has a factor: all their values follow, and then all their quotients.
static bool has_factors(const substitution *self) { return self->form && self->form->log_degree; }

static void fill_for_coefficients(void *bytes, const void *context) {
  const substitution *self = context;
  size_t length = self->call.length;
  cl_uint *sources = bytes;
  for (size_t i = 0, power = 0; i < length; i++, power = (power + self->k) % self->order)
    sources[power % length] = (cl_uint)i | (power >= length ? SOURCE_NEGATED : 0);
}

// The value of a(X^k) at a root is that of a at the root's k-th power. Modulo X^2 - r, X^k is r^((k-1)/2) X.
static void fill_for_ntt_form(void *bytes, const void *context) {
  const substitution *self = context;
  size_t length = self->call.length, degree = (size_t)1 << self->form->log_degree, points = length / degree;
  unsigned bits = log2_down(points);
  cl_uint *sources = bytes;
  cl_ulong *factors = (cl_ulong *)bytes + length / 2; // after the sources
  for (size_t i = 0; i < length; i++) {
    uint64_t exponent = 2 * reverse_bits(i / degree, bits) + 1, q = self->call.plan->moduli[0];
    sources[i] = (cl_uint)(reverse_bits(exponent * self->k / 2 % points, bits) * degree + i % degree);
    if (has_factors(self)) {
      factor w = factor_modulo(mod_power(self->form->root, i % degree * exponent * (self->k / 2), q), q);
      factors[i] = w.value.integer;
      factors[length + i] = w.quotient;
    }
  }
}

// Tables are shared by their names, so each kind has its own.
static const char *table_kind(const substitution *self) {
  if (!self->form)
    return "coefficients";
  return has_factors(self) ? "pairs" : "points";
}

static rmk_status make_table(batch_job *job) {
  const substitution *self = job->context;
  rmk_plan *plan = self->call.plan;
  size_t size = self->call.length * (sizeof(cl_uint) + (has_factors(self) ? sizeof(factor) : 0));
  char name[TABLE_NAME_SIZE] = "";
  append(name, sizeof name, "X^%" PRIu64 " of order %" PRIu64 ", N=%zu, %s", self->k, self->order,
         self->call.length, table_kind(self));
  shared_table *table;
  RMK_TRY(table_acquire(job->engine, name, size, self->form ? fill_for_ntt_form : fill_for_coefficients, self,
                        &table));
  table_release(job->engine, plan->permutation);
  plan->permutation = table;
  return elementwise_upload_moduli(&self->call, NULL);
}

static rmk_status permute_chunk(batch_job *job, job_slot *slot) {
  const substitution *self = job->context;
  const poly_call *call = &self->call;
  typed_rows in, out;
  RMK_TRY(elementwise_open(call, slot, 0, &in));
  RMK_TRY(elementwise_open(call, slot, RESULT, &out));
  program kernels = elementwise_program(job->engine, "poly/ops/automorphism.cl", in.type, NO_TYPE, out.type);
  program_define(&kernels, "HAS_FACTORS", has_factors(self));
  return LAUNCH(job->engine, &kernels, "permute",
                elementwise_grid(call, call->level, slot->chunk.rows[RESULT]), ARG_ROWS(in.rows),
                ARG_ROWS(out.rows), ARG(call->plan->scratch.constants.memory),
                ARG(call->plan->permutation->contents.memory));
}

static const operation permuting = {.prepare = make_table, .enqueue = permute_chunk};

rmk_status rmk_automorphism(rmk_plan *plan, rmk_form form, const rmk_array *a, int64_t k,
                            const rmk_array *out) {
  substitution self = {.form = NULL};
  poly_call *call = &self.call;
  sharing shared = form == RMK_COEFFICIENTS ? SHARED_IF_LONE : SHARED_NEVER;
  RMK_TRY(call_begin(call, plan, &(call_signature){.operands = {{a, "the operand", .shared = shared}}}));
  if (plan->options.ring == RMK_PLAIN)
    return FAIL(RMK_ERROR_ARGUMENT, "only the cyclic and negacyclic rings have automorphisms");
  RMK_TRY(call_take_form(call, form, call->level));
  int64_t order = (int64_t)call->length * (plan->options.ring == RMK_NEGACYCLIC ? 2 : 1);
  self.form = form == RMK_COEFFICIENTS ? NULL : &plan->forms[0];
  self.order = (uint64_t)order;
  self.k = (uint64_t)((k % order + order) % order);
  if (greatest_common_divisor(self.k, self.order) != 1)
    return FAIL(RMK_ERROR_ARGUMENT, "X -> X^%" PRId64 " is no automorphism: k must be coprime to %" PRId64, k,
                order);
  RMK_TRY(call_shape_rows(call, NO_COMPONENT_AXIS, plan->moduli, call->level, call->length));
  return call_run(call, out, &permuting, &self);
}
