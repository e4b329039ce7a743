// rmk_mul(): checks a call, and turns it into a job.
#include "base/array.h"
#include "poly/job.h"

static const char *const names[] = {"the first operand", "the second operand", "the result"};

static rmk_status check_result(const rmk_array *expected, const rmk_array *out) {
  if (!array_same_shape(expected, out))
    return FAIL(RMK_ERROR_ARGUMENT, "the result has the shape %s, but the product's is %s",
                array_shape_text(out).text, array_shape_text(expected).text);
  if (out->type != expected->type && !(out->type == RMK_UINT64 && expected->type == RMK_UINT32))
    return FAIL(RMK_ERROR_ARGUMENT, "the result is %s, but the product is %s", type_name(out->type),
                type_name(expected->type));
  return RMK_OK;
}

static rmk_status take_array(job *work, int index, const rmk_array *array) {
  RMK_TRY(array_check(array, names[index], index == SUMS));
  work->arrays[index] = *array;
  if (index != SUMS && array->place == RMK_PREPARED && array->data) {
    rmk_prepared *operand = work->prepared[index] = array->data;
    if (operand->engine != work->plan->engine)
      return FAIL(RMK_ERROR_ARGUMENT, "%s was prepared on another engine", names[index]);
    if (array->type != operand->stored.type || !array_same_shape(array, &operand->stored))
      return FAIL(RMK_ERROR_ARGUMENT, "%s was prepared with another type or shape", names[index]);
    work->arrays[index] = operand->stored;
  }
  return window_check(work->plan->engine, array, names[index]);
}

static rmk_status protect_from_result(job *work, int side) {
  rmk_array *operand = &work->arrays[side], *result = &work->arrays[SUMS];
  if (!array_overlaps(operand, result))
    return RMK_OK;
  work->overwritten[side] = operand->data == result->data && batch_terms(&work->shape) == 1 &&
                            work->shape.rows[side] == work->shape.rows[SUMS] &&
                            work->shape.residues[side] == work->shape.residues[SUMS] &&
                            job_row_bytes(work, side) == job_row_bytes(work, SUMS) &&
                            operand->shape[operand->rank - 1] == array_length(result);
  if (work->overwritten[side])
    return RMK_OK;
  RMK_TRY(window_copy_whole(work->plan->engine, operand, &work->copies[side]));
  operand->place = RMK_DEVICE;
  operand->data = work->copies[side].memory;
  return RMK_OK;
}

static rmk_status measure_operand(job *work, int side, unsigned *bits) {
  rmk_prepared *operand = work->prepared[side];
  if (!operand)
    return measure_bits(work->plan->engine, &work->arrays[side], bits);
  if (!operand->measured)
    RMK_TRY(measure_bits(work->plan->engine, &operand->stored, &operand->measured_bits));
  operand->measured = true;
  *bits = operand->measured_bits;
  return RMK_OK;
}

static rmk_status find_multipliers(job *work) {
  const rmk_plan_options *options = &work->plan->options;
  problem task = {.ring = options->ring,
                  .has_modulus = options->modulus_count > 0,
                  .out_type = work->arrays[SUMS].type,
                  .out_length = array_length(&work->arrays[SUMS]),
                  .busier_side =
                      work->prepared[0] || (!work->prepared[1] && work->shape.rows[1] >= work->shape.rows[0]),
                  .terms = (size_t)1 << log2_up(batch_terms(&work->shape)),
                  .bounds = {options->a_bound, options->b_bound}};
  for (int side = 0; side < 2; side++) {
    task.types[side] = work->arrays[side].type;
    task.lengths[side] = array_length(&work->arrays[side]);
    if (task.out_type == RMK_INT64 && !task.bounds[side])
      RMK_TRY(measure_operand(work, side, &task.measured_bits[side]));
  }
  for (task.residue = 0; task.residue < plan_residues(work->plan); task.residue++) {
    task.modulus = work->plan->moduli[task.residue];
    RMK_TRY(plan_multiplier(work->plan, &task, &work->multipliers[task.residue]));
  }
  return RMK_OK;
}

static void explain(const job *work) {
  rmk_plan *plan = work->plan;
  const multiplier *first = work->multipliers[0];
  size_t chunks = chunk_count(&work->shape, work->axis, work->step);
  plan->method = first->way.name;
  plan->explanation[0] = '\0';
  recipe_describe(&first->way, plan->explanation, sizeof plan->explanation);
  append(plan->explanation, sizeof plan->explanation, "; %s%s; %zu chunk%s", first->reason,
         plan_residues(plan) > 1 ? " for the first modulus" : "", chunks, chunks > 1 ? "s" : "");
}

static rmk_status run(job *work) {
  RMK_TRY(protect_from_result(work, 0));
  RMK_TRY(protect_from_result(work, 1));
  RMK_TRY(find_multipliers(work));
  job_choose_chunks(work);
  explain(work);
  return job_run(work);
}

rmk_status rmk_mul(rmk_plan *plan, const rmk_array *a, const rmk_array *b, const rmk_array *out) {
  job work = {.plan = plan};
  RMK_TRY(batch_shape_of(plan, a, b, &work.shape));
  RMK_TRY(take_array(&work, 0, a));
  RMK_TRY(take_array(&work, 1, b));
  RMK_TRY(take_array(&work, SUMS, out));
  RMK_TRY(check_result(&work.shape.result, out));
  if (!work.shape.rows[SUMS])
    return RMK_OK;
  rmk_status status = run(&work);
  buffer_release(&work.copies[0]);
  buffer_release(&work.copies[1]);
  return status;
}
