// rmk_change_base() and rmk_extend_base(): each integer is cut into parts by its own moduli, and those are
// weighed modulo the new ones.
#include "base/modular.h"
#include "device/cache.h"
#include "poly/ops/rebase.h"
#include <inttypes.h>
#include <ringmark/ring.h>

#define WEIGHT_COST 12.0     // rough operations to add one part times its weight
#define MODULUS_TEXT_SIZE 22 // up to 20 digits, and a space

typedef struct {
  poly_call call;
  const uint64_t *targets;
  lift_rule rule;
} base_change;

static rmk_status estimate_cost(batch_job *job) {
  const poly_call *call = &((const base_change *)job->context)->call;
  job->cost = WEIGHT_COST * (double)(call->level * (call->level + call->residues[RESULT]) * call->length);
  return RMK_OK;
}

static rmk_status change_chunk(batch_job *job, job_slot *slot) {
  const base_change *self = job->context;
  const poly_call *call = &self->call;
  char targets[MAX_MODULI * MODULUS_TEXT_SIZE] = "", name[TABLE_NAME_SIZE] = "";
  for (size_t i = 0; i < call->residues[RESULT]; i++)
    append(targets, sizeof targets, "%" PRIu64 " ", self->targets[i]);
  append(name, sizeof name, "a change of base: level %zu, %d, to %s", call->level, self->rule,
         cache_key_of((const char *[]){targets, NULL}).hex);
  lifting integer = {.multiple = 1};
  lifting_add_integer(&integer, (residue_run){.moduli = call->plan->moduli, .count = call->level},
                      self->rule);
  rebasing map = {.goal = REBASE_TO_TARGETS,
                  .name = name,
                  .integers = &integer,
                  .targets = self->targets,
                  .target_count = call->residues[RESULT]};
  rebased_rows rows = {.count = slot->chunk.rows[RESULT]};
  RMK_TRY(elementwise_open(call, slot, 0, &rows.from));
  RMK_TRY(elementwise_open(call, slot, RESULT, &rows.to));
  return rebase_run(call, &map, &rows);
}

static const operation changing = {.prepare = estimate_cost, .enqueue = change_chunk, .in_place = true};

static rmk_status check_moduli(const poly_call *call, const uint64_t *targets, size_t count) {
  if (!targets || count < 1 || count > MAX_MODULI)
    return FAIL(RMK_ERROR_ARGUMENT, "the new base has %zu moduli, but needs 1 to %d", targets ? count : 0,
                MAX_MODULI);
  for (size_t i = 0; i < count; i++)
    if (targets[i] == 1)
      return FAIL(RMK_ERROR_ARGUMENT, "a new modulus is 1, but must be from 2 to 2^64");
  const uint64_t *moduli = call->plan->moduli;
  for (size_t i = 1; i < call->level; i++)
    for (size_t j = 0; j < i; j++)
      if (!modulus_inverse(moduli[j], moduli[i]))
        return FAIL(RMK_ERROR_ARGUMENT, "moduli %zu and %zu (from 0) share a factor, so they are no RNS base",
                    j, i);
  return RMK_OK;
}

static rmk_status change(rmk_plan *plan, const rmk_array *a, const uint64_t *moduli, size_t count,
                         lift_rule rule, const rmk_array *out) {
  base_change self = {.targets = moduli, .rule = rule};
  RMK_TRY(call_begin(&self.call, plan, &(call_signature){.operands = {{a, .name = "the operand"}}}));
  RMK_TRY(check_moduli(&self.call, moduli, count));
  RMK_TRY(call_shape_rows(&self.call, NO_COMPONENT_AXIS, moduli, count, self.call.length));
  return call_run(&self.call, out, &changing, &self);
}

rmk_status rmk_change_base(rmk_plan *plan, const rmk_array *a, const uint64_t *moduli, size_t count,
                           bool centred, const rmk_array *out) {
  return change(plan, a, moduli, count, centred ? LIFT_CENTRED : LIFT_EXACT, out);
}

rmk_status rmk_extend_base(rmk_plan *plan, const rmk_array *a, const uint64_t *moduli, size_t count,
                           const rmk_array *out) {
  return change(plan, a, moduli, count, LIFT_FAST, out);
}
