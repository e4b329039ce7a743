// The table has a step for each part, then one for each target, and then the weights of all steps.
#include "poly/ops/rebase.h"

#include "base/modular.h"
#include "poly/math/constants.h"
#include "poly/plan/tables.h"

#define GPU_REBASE_GROUP 32 // so that the limbs of the most moduli fit in 32 KB of local memory

typedef struct {
  const rmk_plan *plan;
  const rebasing *map;
} table_request;

// A table as it is written.
typedef struct {
  const lifting *integers;
  char *bytes;
  size_t end; // of the weights so far
} step_writer;

static size_t limbs_of(uint64_t modulus) { return divide_up(bit_length(modulus - 1), REBASE_LIMB_BITS); }

// The limbs of an integer's parts, before part `end`.
static size_t limbs_before(const lifting *integers, size_t integer, size_t end) {
  size_t limbs = 0;
  for (size_t i = 0; i < end; i++)
    limbs += integers->parts[i].integer == integer ? limbs_of(integers->parts[i].modulus) : 0;
  return limbs;
}

// With room for a residue of the operand.
static size_t most_limbs(const lifting *integers) {
  size_t most = 0;
  for (size_t integer = 0; integer < integers->integers; integer++)
    most = MAX(most, limbs_before(integers, integer, integers->count));
  return most + limbs_of(RMK_MODULUS_2_64);
}

static size_t step_count(const rebasing *map) { return map->integers->count + map->target_count; }

static void put_weights(step_writer *table, uint64_t weight, size_t limbs, uint64_t q) {
  for (size_t i = 0; i < limbs; i++, weight = mod_reduce((uint128)weight << REBASE_LIMB_BITS, q)) {
    *(cl_ulong *)(table->bytes + table->end) = weight;
    table->end += sizeof(cl_ulong);
  }
}

// Starts a step whose result is `times` the sum of an integer's parts before `end`, modulo q.
static rebase_step weigh_parts(step_writer *table, size_t integer, size_t end, uint64_t times, uint64_t q) {
  const lifting *integers = table->integers;
  unsigned bits = q == RMK_MODULUS_2_64 ? 65 : bit_length(q);
  rebase_step step = {.modulus = divisor_of(q),
                      .modulus_bits = bits,
                      .short_reciprocal = (cl_uint)((((uint128)1 << (bits + 31)) - 1) / modulus_value(q)),
                      .two_to_32 = factor_modulo(UINT64_C(1) << 32, q),
                      .offset = mod_multiply(lifting_offset(integers, integer, end, q), times, q),
                      .source = NO_RESIDUE,
                      .target = NO_RESIDUE,
                      .own_limbs = (cl_uint)limbs_of(q),
                      .weights_at = (cl_uint)table->end};
  for (size_t i = 0; i < end; i++) {
    if (integers->parts[i].integer != integer)
      continue;
    uint64_t weight = mod_multiply(lifting_weight(integers, i, q), times, q);
    cl_uint limbs = (cl_uint)limbs_of(integers->parts[i].modulus);
    if (weight == 0 && step.first_limb == step.kept_limbs)
      step.first_limb += limbs; // as for every earlier part of a fast lift
    else
      put_weights(table, weight, limbs, q);
    step.kept_limbs += limbs;
  }
  return step;
}

// Starts a step whose result is (a row of the operand - those parts) / divisor.
static rebase_step subtract_parts(step_writer *table, const table_request *request, lifted_part own,
                                  size_t end, uint64_t by) {
  uint64_t q = own.modulus, inverse = mod_inverse(by, q), weight = inverse;
  if (request->map->is_montgomery)
    weight = mod_multiply(weight, form_scale(&request->plan->forms[own.place], q, -1), q);
  rebase_step step = weigh_parts(table, own.integer, end, mod_negate(inverse, q), q);
  step.source = (cl_uint)own.row;
  step.is_plain = weight == 1 && step.first_limb == step.kept_limbs;
  put_weights(table, weight, step.own_limbs, q);
  return step;
}

static rebase_step part_step(step_writer *table, const table_request *request, size_t index) {
  const lifting *integers = table->integers;
  lifted_part part = integers->parts[index];
  rebase_step step =
      subtract_parts(table, request, part, index, lifting_weight(integers, index, part.modulus));
  bool is_last = index + 1 == integers->count || integers->parts[index + 1].integer != part.integer;
  step.offset = mod_add(step.offset, part.shift, part.modulus);
  step.is_kept = request->map->goal != REBASE_TO_PARTS || !is_last;
  step.target = request->map->goal == REBASE_TO_PARTS ? (cl_uint)part.row : NO_RESIDUE;
  return step;
}

static rebase_step target_step(step_writer *table, const table_request *request, size_t row) {
  const lifting *integers = table->integers;
  uint64_t q = request->map->targets[row];
  lifted_part own = {.modulus = q, .place = row, .row = row};
  rebase_step step = request->map->goal == REBASE_TO_TARGETS
                         ? weigh_parts(table, 0, integers->count, 1, q)
                         : subtract_parts(table, request, own, integers->count, lifting_product(integers, q));
  step.target = (cl_uint)row;
  return step;
}

static void fill_steps(void *bytes, const void *context) {
  const table_request *request = context;
  const rebasing *map = request->map;
  step_writer table = {map->integers, bytes, step_count(map) * sizeof(rebase_step)};
  rebase_step *step = bytes;
  for (size_t i = 0; i < map->integers->count; i++)
    *step++ = part_step(&table, request, i);
  for (size_t row = 0; row < map->target_count; row++)
    *step++ = target_step(&table, request, row);
}

rmk_status rebase_run(const poly_call *call, const rebasing *map, const rebased_rows *rows) {
  rmk_engine *engine = call->job.engine;
  size_t limbs = most_limbs(map->integers), step_bytes = sizeof(rebase_step) + limbs * sizeof(cl_ulong);
  cl_mem steps;
  RMK_TRY(plan_table(call->plan, map->name, step_count(map) * step_bytes, fill_steps,
                     &(table_request){call->plan, map}, &steps));
  program kernels = elementwise_program(engine, "poly/ops/rebase.cl", rows->from.type,
                                        rows->added ? rows->addend.type : NO_TYPE, rows->to.type);
  grid items = elementwise_grid(call, 1, rows->count);
  items.group = MIN(items.group, GPU_REBASE_GROUP);
  size_t lanes = device_lanes(&engine->traits, 64), in_hand = engine->traits.gpu_shape ? 1 : REBASE_VECTORS;
  program_define(&kernels, "PADDED", call->length % (lanes * in_hand) != 0);
  size_t limb_bytes = lanes > 1 ? lanes * sizeof(cl_ulong) : sizeof(cl_uint);
  return LAUNCH(engine, &kernels, "rebase", items, ARG_ROWS(rows->from.rows), ARG_ROWS(rows->addend.rows),
                ARG_UINT(rows->added), ARG_ROWS(rows->to.rows), ARG(steps), ARG_UINT(step_count(map)),
                ARG(rows->has_zero), ARG_LOCAL(limbs * in_hand * items.group * limb_bytes));
}
