// A caller's steps, checked before any is taken.
#include "seal/batch/steps.h"

#include "seal/evaluator/rotation.h"
#include <math.h>
#include <stdlib.h>

bool step_takes_operand(const ready_step *step) { return step->given.operation <= RMK_SEAL_MUL; }

static rmk_status check_fields(const rmk_seal_context *context, const ready_step *step) {
  const rmk_seal_step *given = &step->given;
  rmk_seal_operation operation = given->operation;
  if (operation < RMK_SEAL_ADD || operation > RMK_SEAL_MATMUL)
    return FAIL(RMK_ERROR_ARGUMENT, "there is no operation %d", (int)operation);
  int operands = (given->operand ? 1 : 0) + (given->operand_path ? 1 : 0);
  if (operands != (step_takes_operand(step) ? 1 : 0))
    return FAIL(RMK_ERROR_ARGUMENT,
                "a step that adds, subtracts or multiplies takes one operand, and any other none");
  if (given->operand && given->operand->context != context)
    return FAIL(RMK_ERROR_ARGUMENT, "the operand belongs to another context");
  if ((given->matrix && operation != RMK_SEAL_MATMUL) ||
      (given->number && operation != RMK_SEAL_ROTATE && operation != RMK_SEAL_SUM_SLOTS))
    return FAIL(RMK_ERROR_ARGUMENT, "a step has a matrix or a number that its operation does not take");
  bool takes_scale = context->parameters.scheme == RMK_SEAL_CKKS &&
                     (operation == RMK_SEAL_MUL || operation == RMK_SEAL_MATMUL);
  if (given->scale != 0 && (!takes_scale || !isnormal(given->scale) || given->scale < 0))
    return FAIL(RMK_ERROR_ARGUMENT, "a scale must be positive, and is only for the products of CKKS");
  return RMK_OK;
}

static rmk_status prepare(const rmk_seal_context *context, ready_step *step) {
  RMK_TRY(check_fields(context, step));
  switch (step->given.operation) {
  case RMK_SEAL_RELINEARIZE:
    return context_key(context, RELIN_KEY, &(polys){.count = 0});
  case RMK_SEAL_ROTATE:
    return check_rotation(context, step->given.number);
  case RMK_SEAL_CONJUGATE:
    return check_conjugation(context);
  case RMK_SEAL_SUM_SLOTS:
    return check_sum_of_slots(context, step->given.number);
  case RMK_SEAL_MATMUL:
    return matrix_prepare(context, step->given.matrix, &step->matrix);
  default:
    return RMK_OK;
  }
}

// The caller's steps lie as far apart as the first says that it is long.
rmk_status steps_import(const rmk_seal_context *context, const rmk_seal_step *steps, size_t count,
                        step_list *list) {
  if (count && !steps)
    return FAIL(RMK_ERROR_ARGUMENT, "steps is NULL");
  RMK_TRY(ALLOCATE(list->steps, MAX(count, 1)));
  list->count = count;
  for (size_t i = 0; i < count; i++) {
    ready_step *step = &list->steps[i];
    RMK_TRY(struct_import(&step->given, sizeof step->given, (const char *)steps + i * steps->struct_size));
    RMK_TRY(prepare(context, step));
  }
  return RMK_OK;
}

void steps_free(step_list *list) {
  while (list->count)
    matrix_free(&list->steps[--list->count].matrix);
  free(list->steps);
  list->steps = NULL;
}
