#include "poly/ops/call.h"

#include "base/layout.h"
#include <inttypes.h>

static const char result_name[] = "the result";

static rmk_status check_length(const poly_call *call, const call_operand *operand) {
  const rmk_plan_options *options = &call->plan->options;
  size_t limit = options->ring == RMK_PLAIN ? MAX_PLAIN_LENGTH : MAX_RING_LENGTH;
  size_t length = array_length(operand->array), first = call->length;
  if (operand->is_addend || operand->is_table)
    return RMK_OK;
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

static size_t residues_of(const poly_call *call, const call_operand *operand) {
  return call->has_residue_axis ? array_extent(operand->array, 1) : 1;
}

// The moduli that operands can have, which the special primes are not among.
static size_t top_level(const poly_call *call) {
  size_t all = plan_residues(call->plan);
  return call->signature.has_special_primes ? all - convention_switching(&call->plan->options).special_primes
                                            : all;
}

// A lone polynomial that may be shared suits any.
static bool shows_level(const call_operand *operand) {
  return !operand->is_table && (operand->array->rank > 1 || operand->shared == SHARED_NEVER);
}

// The options may fix the level. Otherwise, in a chain, the operands' shapes show it.
static size_t choose_level(const poly_call *call) {
  const rmk_plan_options *options = &call->plan->options;
  size_t all = top_level(call);
  if (options->level)
    return MIN(options->level, all);
  if (!options->chain)
    return all;
  size_t deepest = 0;
  for (size_t i = 0; i < call->job.operand_count; i++) {
    const call_operand *operand = &call->signature.operands[i];
    if (shows_level(operand))
      deepest = MAX(deepest, residues_of(call, operand));
  }
  if (deepest == 0)
    return all; // no operand shows a level
  if (deepest == 1 && call->signature.spreads)
    return all; // one row serves every prime
  return MIN(deepest, all);
}

static rmk_status refuse_level(const poly_call *call, const call_operand *operand) {
  const rmk_plan_options *options = &call->plan->options;
  const char *special = "";
  if (call->signature.has_special_primes)
    special = options->special_primes > 1 ? " besides the special primes" : " besides the special prime";
  if (!options->chain || options->level)
    return FAIL(RMK_ERROR_ARGUMENT,
                "%s has the shape %s, but with %zu moduli%s the axis before the last must be %zu",
                operand->name, array_shape_text(operand->array).text, call->level, special, call->level);
  if (residues_of(call, operand) > call->level || !residues_of(call, operand))
    return FAIL(
        RMK_ERROR_ARGUMENT,
        "%s has the shape %s, but the axis before the last must be 1 to %zu: there are so many primes%s",
        operand->name, array_shape_text(operand->array).text, top_level(call), special);
  return FAIL(RMK_ERROR_ARGUMENT,
              "the levels differ: %s, of shape %s, has %zu of the primes, but another has %zu", operand->name,
              array_shape_text(operand->array).text, residues_of(call, operand), call->level);
}

static rmk_status check_row(poly_call *call, size_t index, batch_operand *member) {
  const call_operand *operand = &call->signature.operands[index];
  size_t axes = call->has_residue_axis ? 2 : 1; // of one polynomial
  size_t residues = residues_of(call, operand);
  bool has_components = operand->max_components > 0;
  *member = (batch_operand){
      .array = operand->array, .row_axes = has_components ? axes + 1 : axes, .has_terms = operand->has_terms};
  call->residues[index] = residues;
  call->components[index] = has_components ? array_extent(operand->array, axes) : 1;
  if (operand->is_table) {
    member->row_axes = call->residues[index] = 1;
    return RMK_OK;
  }
  if (has_components && (operand->array->rank <= axes || call->components[index] < operand->min_components ||
                         call->components[index] > operand->max_components))
    return FAIL(RMK_ERROR_ARGUMENT, "%s has the shape %s, but must be (..., %s, %sN)", operand->name,
                array_shape_text(operand->array).text, operand->max_components == 2 ? "2" : "1 to 3",
                call->has_residue_axis ? "L, " : "");
  bool may_share =
      operand->shared == SHARED_IF_SHORT || (operand->shared == SHARED_IF_LONE && operand->array->rank == 1);
  if (residues == call->level || (residues == 1 && may_share))
    return RMK_OK;
  return refuse_level(call, operand);
}

static rmk_status check_operand(poly_call *call, const call_operand *operand) {
  RMK_TRY(array_check_shape(operand->array, operand->name));
  if (operand == &call->signature.operands[0])
    call->length = array_length(operand->array);
  RMK_TRY(check_length(call, operand));
  if (call->plan->options.modulus_count && !type_is_integer(operand->array->type))
    return FAIL(RMK_ERROR_ARGUMENT, "%s is %s, but a modulus needs integers", operand->name,
                type_name(operand->array->type));
  return RMK_OK;
}

// The batch axes inside the sum's.
static rmk_status find_sum_depth(const poly_call *call, const batch_operand *members, size_t *depth) {
  size_t rank = 0, row_axes = 0;
  for (size_t i = 0; i < call->job.operand_count; i++) {
    rank = MAX(rank, members[i].array->rank);
    row_axes = MAX(row_axes, members[i].row_axes);
  }
  long long axis = *call->signature.sum_axis, batch_axes = (long long)(rank - MIN(rank, row_axes));
  long long from_start = axis < 0 ? axis + (long long)rank : axis;
  if (from_start < 0 || from_start >= batch_axes)
    return FAIL(RMK_ERROR_ARGUMENT, "axis %lld cannot be summed along: of the %zu axes, %lld come before %s",
                axis, rank, batch_axes, call->has_residue_axis ? "the moduli's" : "the coefficients'");
  *depth = (size_t)(batch_axes - 1 - from_start);
  return RMK_OK;
}

rmk_status call_begin(poly_call *call, rmk_plan *plan, const call_signature *signature) {
  if (!plan)
    return FAIL(RMK_ERROR_ARGUMENT, "plan is NULL");
  if (!plan->options.modulus_count && !signature->needs_no_modulus)
    return FAIL(RMK_ERROR_ARGUMENT, "this operation needs a modulus, and the plan has none");
  if (signature->has_special_primes && plan->options.modulus_count < 2)
    return FAIL(RMK_ERROR_ARGUMENT, "the plan has one modulus, but needs the special prime after it");
  *call = (poly_call){
      .plan = plan, .job = {.engine = plan->engine, .slots = plan->slots}, .signature = *signature};
  size_t count = 0;
  for (; count < MAX_OPERANDS && signature->operands[count].name; count++)
    RMK_TRY(check_operand(call, &call->signature.operands[count]));
  call->job.operand_count = count;
  // With one modulus the axis of residues may be left out. An operand that has components shows that it is
  // there by an extent of 1 before the coefficients.
  const call_operand *first = &signature->operands[0];
  call->has_residue_axis =
      plan_residues(plan) > 1 || (first->max_components && array_extent(first->array, 1) == 1);
  call->level = choose_level(call);
  batch_operand members[MAX_OPERANDS];
  for (size_t i = 0; i < count; i++)
    RMK_TRY(check_row(call, i, &members[i]));
  size_t sum_depth = 0;
  if (signature->sum_axis)
    RMK_TRY(find_sum_depth(call, members, &sum_depth));
  return batch_broadcast(members, count, sum_depth, &call->job.shape, &call->result);
}

static uint64_t largest_residue(const uint64_t *moduli, size_t count) {
  uint64_t largest = 0;
  for (size_t i = 0; i < count; i++)
    largest = MAX(largest, moduli[i] - 1);
  return largest;
}

rmk_status call_shape_rows(poly_call *call, size_t components, const uint64_t *moduli, size_t residues,
                           size_t length) {
  rmk_array *result = &call->result;
  bool has_residue_axis = call->has_residue_axis || residues > 1;
  size_t row_axes = has_residue_axis ? 2 : 1;
  if (components)
    row_axes++;
  if (call->repeats)
    row_axes++;
  if (result->rank + row_axes > RMK_MAX_RANK)
    return FAIL(RMK_ERROR_ARGUMENT, "the result would have more than %d axes", RMK_MAX_RANK);
  if (call->repeats)
    result->shape[result->rank++] = call->repeats;
  if (components)
    result->shape[result->rank++] = components;
  if (has_residue_axis)
    result->shape[result->rank++] = residues;
  result->shape[result->rank++] = length;
  call->components[RESULT] = MAX(components, 1) * MAX(call->repeats, 1);
  call->residues[RESULT] = residues;
  if (moduli) {
    // The default type is the same at every level of a chain.
    size_t all = moduli == call->plan->moduli ? call->plan->options.modulus_count : residues;
    result->type = largest_residue(moduli, all) > UINT32_MAX ? RMK_UINT64 : RMK_UINT32;
    call->largest = largest_residue(moduli, residues);
  }
  return array_check_shape(result, result_name);
}

rmk_status call_take_form(const poly_call *call, rmk_form form, size_t count) {
  if ((unsigned)form > RMK_MONTGOMERY)
    return FAIL(RMK_ERROR_ARGUMENT, "there is no form %d", (int)form);
  return form == RMK_COEFFICIENTS ? RMK_OK : plan_find_forms(call->plan, count, call->length);
}

static rmk_status take_array(poly_call *call, int index, const rmk_array *array) {
  const char *name = index == RESULT ? result_name : call->signature.operands[index].name;
  RMK_TRY(array_check(array, name, index == RESULT));
  RMK_TRY(prepared_resolve(call->plan->engine, array, name, &call->job.arrays[index]));
  call->job.row_bytes[index] =
      call->components[index] * call->residues[index] * array_length(array) * rmk_type_size(array->type);
  if (index != RESULT && array->place == RMK_PREPARED)
    call->prepared[index] = array->data;
  return slice_check(call->plan->engine, array, name);
}

static rmk_status check_result(const poly_call *call, const rmk_array *out) {
  const rmk_array *expected = &call->result;
  if (!array_same_shape(expected, out))
    return FAIL(RMK_ERROR_ARGUMENT, "the result has the shape %s, but must have %s",
                array_shape_text(out).text, array_shape_text(expected).text);
  bool takes_any_integers = call->largest > 0;
  if (takes_any_integers ? !type_is_integer(out->type) : out->type != expected->type)
    return FAIL(RMK_ERROR_ARGUMENT, "the result is %s, but must be %s", type_name(out->type),
                takes_any_integers ? "of integers" : type_name(expected->type));
  if (call->is_signed && type_is_unsigned(out->type))
    return FAIL(RMK_ERROR_ARGUMENT, "the result is %s, but must be signed", type_name(out->type));
  if (takes_any_integers && call->largest > type_largest(out->type))
    return FAIL(RMK_ERROR_ARGUMENT, "the result is %s, which cannot hold values up to %" PRIu64,
                type_name(out->type), call->largest);
  return RMK_OK;
}

static rmk_status give_shape(const poly_call *call, rmk_array *shape) {
  if (!shape)
    return FAIL(RMK_ERROR_ARGUMENT, "there is no array to take the result's shape");
  rmk_array answer = call->result;
  answer.place = shape->place;
  answer.data = shape->data;
  *shape = answer;
  return RMK_OK;
}

rmk_status call_run(poly_call *call, const rmk_array *out, const operation *how, void *context) {
  if (!out)
    return FAIL(RMK_ERROR_ARGUMENT, "%s is NULL", result_name);
  if (out->place == RMK_SHAPE)
    return give_shape(call, out->data);
  for (int i = 0; (size_t)i < call->job.operand_count; i++)
    RMK_TRY(take_array(call, i, call->signature.operands[i].array));
  RMK_TRY(take_array(call, RESULT, out));
  RMK_TRY(check_result(call, out));
  call->job.how = how;
  call->job.context = context;
  return call->job.shape.rows[RESULT] ? job_run(&call->job) : RMK_OK;
}

rmk_status call_open(const poly_call *call, job_slot *slot, int array, size_t residue, device_rows *rows) {
  const slice *view;
  size_t length = array_length(&call->job.arrays[array]), residues = call->residues[array];
  RMK_TRY(job_open(&call->job, slot, array, &view));
  // An array with one row for each polynomial gives that to every modulus.
  row_layout layout = {.first = view->first + residue % residues * length,
                       .stride = (cl_uint)(residues * length),
                       .length = (cl_uint)length};
  *rows = (device_rows){view->memory, layout};
  return RMK_OK;
}

rmk_status call_open_scattered(const poly_call *call, job_slot *slot, int array, scattered_rows *from) {
  size_t length = array_length(&call->job.arrays[array]);
  *from = (scattered_rows){
      .rows.layout = {.stride = (cl_uint)(call->residues[array] * length), .length = (cl_uint)length}};
  if (call->job.is_scattered[array])
    return job_open_addresses(&call->job, slot, array, &from->addresses);
  return call_open(call, slot, array, 0, &from->rows);
}

void call_note_transformer(const poly_call *call, const transformer *runner) {
  plan_note_run(call->plan, &call->job, &runner->families[0].set.recipe, "the cheapest exact way by estimate",
                call->level);
}

rmk_status call_to_coefficients(const poly_call *call, moduli_span span, typed_rows from, device_rows to,
                                size_t count) {
  transform_request request = {.kind = TRANSFORM_INVERSE, .types = {from.type}, .out_type = RMK_UINT64};
  const transformer *runner;
  RMK_TRY(plan_transformer(call->plan, request, span, &runner));
  return transformer_run(runner, span, from.rows, to, count, &call->plan->scratch.signals);
}

rmk_status call_scratch(const poly_call *call, buffer *scratch, rmk_type type, size_t count, size_t residues,
                        device_rows *rows) {
  size_t length = array_length(&call->result);
  RMK_TRY(buffer_reserve(call->job.engine, scratch, count * residues * length * rmk_type_size(type)));
  *rows = (device_rows){scratch->memory, {.stride = (cl_uint)(residues * length), .length = (cl_uint)length}};
  return RMK_OK;
}
