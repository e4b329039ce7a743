#include "poly/call.h"

#include "base/layout.h"

static const char result_name[] = "the result";

static rmk_status check_length(const ring_call *call, const call_operand *operand) {
  const rmk_plan_options *options = &call->plan->options;
  size_t limit = options->ring == RMK_PLAIN ? MAX_PLAIN_LENGTH : MAX_RING_LENGTH;
  size_t length = array_length(operand->array), first = array_length(call->operands[0].array);
  if (length < 1 || length > limit)
    return FAIL(RMK_ERROR_ARGUMENT, "%s has %zu coefficients, but this ring takes 1 to %zu", operand->name,
                length, limit);
  if (options->length && length != options->length)
    return FAIL(RMK_ERROR_ARGUMENT, "%s has %zu coefficients, but the parameters fix N at %zu", operand->name,
                length, options->length);
  if (length != first && !operand->any_length)
    return FAIL(RMK_ERROR_ARGUMENT,
                "the operands have %zu and %zu coefficients, but only plain products take unequal lengths",
                first, length);
  return RMK_OK;
}

static rmk_status count_residues(ring_call *call) {
  size_t moduli = call->level = plan_residues(call->plan);
  for (size_t i = 0; i < call->work.operand_count; i++) {
    const call_operand *operand = &call->operands[i];
    call->residues[i] = moduli > 1 ? array_extent(operand->array, 1) : 1;
    if (call->residues[i] != moduli && call->residues[i] != 1)
      return FAIL(RMK_ERROR_ARGUMENT,
                  "%s has the shape %s, but with %zu moduli the axis before the last must be %zu",
                  operand->name, array_shape_text(operand->array).text, moduli, moduli);
  }
  return RMK_OK;
}

static rmk_type type_of_residues(const rmk_plan_options *options) {
  for (size_t i = 0; i < options->modulus_count; i++)
    if (options->moduli[i] - 1 > UINT32_MAX)
      return RMK_UINT64;
  return RMK_UINT32;
}

rmk_status call_begin(ring_call *call, rmk_plan *plan, const call_operand *operands, size_t count) {
  if (!plan)
    return FAIL(RMK_ERROR_ARGUMENT, "plan is NULL");
  *call = (ring_call){.plan = plan,
                      .work = {.engine = plan->engine, .slots = plan->slots, .operand_count = count},
                      .result.type = type_of_residues(&plan->options)};
  batch_operand members[MOST_OPERANDS];
  for (size_t i = 0; i < count; i++) {
    call->operands[i] = operands[i];
    RMK_TRY(array_check_shape(operands[i].array, operands[i].name));
    RMK_TRY(check_length(call, &operands[i]));
    members[i] = (batch_operand){operands[i].array, plan_residues(plan) > 1 ? 2 : 1, operands[i].has_terms};
  }
  RMK_TRY(count_residues(call));
  return batch_broadcast(members, count, &call->work.shape, &call->result);
}

rmk_status call_shape_rows(ring_call *call, size_t residues, size_t length) {
  rmk_array *result = &call->result;
  call->residues[RESULT] = residues;
  if (plan_residues(call->plan) > 1)
    result->shape[result->rank++] = residues;
  result->shape[result->rank++] = length;
  return array_check_shape(result, result_name);
}

static rmk_status take_array(ring_call *call, int index, const rmk_array *array) {
  const char *name = index == RESULT ? result_name : call->operands[index].name;
  RMK_TRY(array_check(array, name, index == RESULT));
  call->work.arrays[index] = layout_simplified(array);
  call->work.row_bytes[index] = call->residues[index] * array_length(array) * rmk_type_size(array->type);
  if (index != RESULT && array->place == RMK_PREPARED && array->data) {
    rmk_prepared *operand = call->prepared[index] = array->data;
    if (operand->engine != call->plan->engine)
      return FAIL(RMK_ERROR_ARGUMENT, "%s was prepared on another engine", name);
    if (array->type != operand->stored.type || !array_same_shape(array, &operand->stored))
      return FAIL(RMK_ERROR_ARGUMENT, "%s was prepared with another type or shape", name);
    call->work.arrays[index] = operand->stored;
  }
  return window_check(call->plan->engine, array, name);
}

static rmk_status check_result(const rmk_array *expected, const rmk_array *out) {
  if (!array_same_shape(expected, out))
    return FAIL(RMK_ERROR_ARGUMENT, "the result has the shape %s, but must have %s",
                array_shape_text(out).text, array_shape_text(expected).text);
  if (out->type != expected->type && !(out->type == RMK_UINT64 && expected->type == RMK_UINT32))
    return FAIL(RMK_ERROR_ARGUMENT, "the result is %s, but must be %s", type_name(out->type),
                type_name(expected->type));
  return RMK_OK;
}

rmk_status call_run(ring_call *call, const rmk_array *out, const operation *how, void *context) {
  for (int i = 0; (size_t)i < call->work.operand_count; i++)
    RMK_TRY(take_array(call, i, call->operands[i].array));
  RMK_TRY(take_array(call, RESULT, out));
  RMK_TRY(check_result(&call->result, out));
  call->work.how = how;
  call->work.context = context;
  return call->work.shape.rows[RESULT] ? job_run(&call->work) : RMK_OK;
}

rmk_status call_open(const ring_call *call, job_slot *slot, int array, size_t residue, device_rows *rows) {
  const window *view;
  size_t length = array_length(&call->work.arrays[array]), residues = call->residues[array];
  RMK_TRY(job_open(&call->work, slot, array, &view));
  *rows = (device_rows){
      view->memory,
      {view->first + residue % residues * length, (cl_uint)(residues * length), (cl_uint)length}};
  return RMK_OK;
}
