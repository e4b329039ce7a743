// rmk_seal_apply().
#include "seal/batch/steps.h"

#include <stdlib.h>

static rmk_status sum_items(rmk_seal_batch **batch) {
  rmk_seal_batch *total = NULL;
  rmk_status status = (*batch)->count ? batch_create((*batch)->context, 1, &total)
                                      : FAIL(RMK_ERROR_ARGUMENT, "the batch is empty, and so has no sum");
  if (status == RMK_OK) {
    total->is_computed = true;
    batch_add_to(*batch, total->items);
    status = batch_status(*batch);
  }
  rmk_seal_batch_destroy(*batch);
  *batch = total;
  return status;
}

// Each copy of a lone item is named as its operand is.
static rmk_status spread_over(rmk_seal_batch **batch, const rmk_seal_batch *operand) {
  rmk_seal_batch *lone = *batch;
  *batch = NULL;
  rmk_status status = batch_copy(lone, operand->count, batch);
  rmk_seal_batch_destroy(lone);
  RMK_TRY(status);
  for (size_t i = 0; i < operand->count; i++) {
    item *copy = &(*batch)->items[i];
    free(copy->name);
    copy->is_file = operand->items[i].is_file;
    RMK_TRY(copy_string(operand->items[i].name, &copy->name));
  }
  return RMK_OK;
}

static rmk_status take_step(rmk_seal_batch **batch, const ready_step *step) {
  rmk_seal_batch *operand = step->given.operand;
  if (step->given.operation == RMK_SEAL_SUM)
    return sum_items(batch);
  if (step->given.operand_path)
    return FAIL(RMK_ERROR_ARGUMENT, "operand_path is for rmk_seal_eval(): load the operand instead");
  if (operand)
    RMK_TRY(batch_settle(operand));
  if (operand && operand->count != 1 && (*batch)->count == 1)
    RMK_TRY(spread_over(batch, operand));
  if (operand && operand->count != 1 && operand->count != (*batch)->count)
    return FAIL(RMK_ERROR_ARGUMENT, "the batch has %zu items, but the operand has %zu", (*batch)->count,
                operand->count);
  batch_step(*batch, step, operand);
  return batch_status(*batch);
}

// Unless the first step can share it, a relinearisation is made in the caller's batch, and so only once.
static rmk_status take_steps(rmk_seal_batch *batch, const step_list *list, rmk_seal_batch **result) {
  if (list->count && list->steps->given.operation != RMK_SEAL_RESCALE &&
      list->steps->given.operation != RMK_SEAL_DROP)
    RMK_TRY(batch_settle(batch));
  RMK_TRY(batch_copy(batch, batch->count, result));
  for (size_t i = 0; i < list->count; i++)
    RMK_TRY(take_step(result, &list->steps[i]));
  return RMK_OK;
}

rmk_status rmk_seal_apply(rmk_seal_batch *batch, const rmk_seal_step *steps, size_t count,
                          rmk_seal_batch **result) {
  if (!batch || !result)
    return FAIL(RMK_ERROR_ARGUMENT, "batch or result is NULL");
  step_list list = {.count = 0};
  rmk_seal_batch *made = NULL;
  rmk_status status = steps_import(batch->context, steps, count, &list);
  if (status == RMK_OK)
    status = take_steps(batch, &list, &made);
  steps_free(&list);
  return batch_deliver(made, status, result);
}
