#include "seal/batch/steps.h"

#include "seal/batch/group.h"
#include "seal/evaluator/addition.h"
#include "seal/evaluator/levels.h"
#include "seal/evaluator/product.h"
#include "seal/evaluator/rotation.h"
#include <stdlib.h>

#define MATRIX_GROUPS 16 // so many groups' worth of memory may hold the rotations for a matrix

static rmk_status settle_group(rmk_seal_context *context, group alike) {
  texts x;
  RMK_TRY(group_texts(context, alike, &x));
  RMK_TRY(texts_settle(context, &x));
  group_replace(alike, x);
  return RMK_OK;
}

static rmk_status settle_members(rmk_seal_batch *batch, member_list *list) {
  for (item *owner = batch->items; owner < batch->items + batch->count; owner++)
    for (size_t i = 0; owner->status == RMK_OK && i < owner->count; i++)
      if (awaits_relinearization(&owner->elements[i].text))
        RMK_TRY(members_add(list, (member){owner, &owner->elements[i], NULL}));
  while (list->first < list->count) {
    RMK_TRY(settle_group(batch->context,
                         members_take_group(list, group_limit(batch->context), /*keeps_order=*/false)));
    pool_collect(&batch->context->pool);
  }
  return RMK_OK;
}

rmk_status batch_settle(rmk_seal_batch *batch) {
  member_list list = {.count = 0};
  rmk_status status = settle_members(batch, &list);
  free(list.members);
  return status;
}

static rmk_status combine(rmk_seal_context *context, const rmk_seal_step *step, group alike, texts *x) {
  texts y;
  if (alike.members->operand->values)
    RMK_TRY(
        group_encode(context, alike, x->state.level, step->scale != 0 ? step->scale : x->state.scale, &y));
  else
    RMK_TRY(group_operands(context, alike, &y));
  RMK_TRY(texts_settle(context, &y));
  if (step->operation == RMK_SEAL_MUL)
    return texts_multiply(context, x, y);
  return texts_combine(context, x, y, step->operation == RMK_SEAL_ADD ? ADDING : SUBTRACTING);
}

static rmk_status operate(rmk_seal_context *context, const ready_step *ready, group alike, texts *x) {
  const rmk_seal_step *step = &ready->given;
  if (step->operation == RMK_SEAL_RESCALE)
    return texts_rescale(context, x);
  if (step->operation == RMK_SEAL_DROP)
    return texts_drop(context, x);
  RMK_TRY(texts_settle(context, x));
  switch (step->operation) {
  case RMK_SEAL_NEGATE:
    return texts_negate(context, x);
  case RMK_SEAL_SQUARE:
    return texts_multiply(context, x, *x);
  case RMK_SEAL_RELINEARIZE:
    return texts_relinearize(context, x);
  case RMK_SEAL_ROTATE:
    return texts_rotate(context, x, step->number);
  case RMK_SEAL_CONJUGATE:
    return texts_conjugate(context, x);
  case RMK_SEAL_SUM_SLOTS:
    return texts_sum_slots(context, x, step->number);
  case RMK_SEAL_MATMUL:
    return texts_times_matrix(context, x, &ready->matrix, step->scale != 0 ? step->scale : x->state.scale);
  default:
    return combine(context, step, alike, x);
  }
}

static rmk_status step_group(rmk_seal_context *context, const ready_step *step, group alike) {
  texts x;
  RMK_TRY(group_texts(context, alike, &x));
  RMK_TRY(operate(context, step, alike, &x));
  group_replace(alike, x);
  for (size_t i = 0; step->matrix.entries && i < alike.count; i++)
    alike.members[i].own->used_slots = step->matrix.width;
  return RMK_OK;
}

static rmk_status check_encrypted(const item *own) {
  if (is_plain(&own->elements->text.state))
    return FAIL(RMK_ERROR_ARGUMENT, "it is not encrypted, and so can only be an operand");
  return RMK_OK;
}

// Of two vectors, or of a vector and slot values.
static rmk_status check_pair(const item *own, const item *operand) {
  if (operand->status != RMK_OK)
    return FAIL(operand->status, "its operand %s: %s", operand->name ? operand->name : "",
                item_reason(operand));
  if (operand->count != own->count && !operand->serves_every_text)
    return FAIL(RMK_ERROR_ARGUMENT, "it takes the slots of %zu ciphertexts, but %s takes those of %zu",
                own->count, operand->name, operand->count);
  return RMK_OK;
}

static rmk_status list_item(member_list *list, const ready_step *step, item *own, const item *operand) {
  RMK_TRY(check_encrypted(own));
  if (operand)
    RMK_TRY(check_pair(own, operand));
  if (step->matrix.entries && own->wrapping.is_vector &&
      (own->count > 1 || own->elements->used_slots != step->matrix.height))
    return FAIL(RMK_ERROR_ARGUMENT, "it is a vector whose length is not the matrix's %zu rows",
                step->matrix.height);
  for (size_t i = 0; i < own->count; i++) {
    const element *other = operand ? &operand->elements[operand->serves_every_text ? 0 : i] : NULL;
    RMK_TRY(members_add(list, (member){own, &own->elements[i], other}));
  }
  return RMK_OK;
}

// One row of slot values may be too large, so a group that has failed is tried again one by one.
static void step_or_fail(rmk_seal_context *context, const ready_step *step, group alike) {
  rmk_status status = step_group(context, step, alike);
  pool_collect(&context->pool);
  if (status != RMK_ERROR_RANGE || alike.count == 1)
    group_fail(alike, status);
  else
    for (size_t i = 0; i < alike.count; i++)
      step_or_fail(context, step, (group){&alike.members[i], 1});
}

void batch_step(rmk_seal_batch *batch, const ready_step *step, rmk_seal_batch *operand) {
  rmk_seal_context *context = batch->context;
  member_list list = {.count = 0};
  for (size_t i = 0; i < batch->count; i++) {
    item *own = &batch->items[i];
    if (own->status == RMK_OK)
      item_settle(own,
                  list_item(&list, step, own, operand ? &operand->items[operand->count == 1 ? 0 : i] : NULL));
  }
  size_t limit = group_limit(context);
  if (step->matrix.entries)
    limit = MIN(limit, divide_up(MATRIX_GROUPS * limit, step->matrix.baby_steps));
  while (list.first < list.count)
    step_or_fail(context, step, members_take_group(&list, limit, /*keeps_order=*/false));
  free(list.members);
}

static rmk_status admit_term(const rmk_seal_context *context, item *term, item *total) {
  RMK_TRY(check_encrypted(term));
  if (!total->elements) {
    RMK_TRY(item_copy(context, term, total));
    for (size_t i = 0; i < total->count; i++)
      element_set(&total->elements[i], (texts){.words.memory = NULL});
  }
  if (term->count != total->count)
    return FAIL(RMK_ERROR_ARGUMENT, "it has %zu ciphertexts, but %s has %zu", term->count, total->name,
                total->count);
  return RMK_OK;
}

static rmk_status add_group(rmk_seal_context *context, group alike, element *total) {
  texts terms, sum = total->text;
  RMK_TRY(group_texts(context, alike, &terms));
  RMK_TRY(texts_settle(context, &terms));
  RMK_TRY(about("the sum before it cannot take it as an operand", texts_accumulate(context, &sum, terms)));
  element_set(total, sum);
  return RMK_OK;
}

// Adds the text at `index` of each item.
static void add_texts(rmk_seal_batch *batch, size_t index, element *total) {
  member_list list = {.count = 0};
  for (item *term = batch->items; term < batch->items + batch->count; term++)
    if (term->status == RMK_OK)
      item_settle(term, members_add(&list, (member){term, &term->elements[index], NULL}));
  while (list.first < list.count) {
    group alike = members_take_group(&list, group_limit(batch->context), /*keeps_order=*/true);
    group_fail(alike, add_group(batch->context, alike, total));
    pool_collect(&batch->context->pool);
  }
  free(list.members);
}

void batch_add_to(rmk_seal_batch *batch, item *total) {
  for (item *term = batch->items; term < batch->items + batch->count; term++)
    if (term->status == RMK_OK)
      item_settle(term, admit_term(batch->context, term, total));
  for (size_t i = 0; i < total->count; i++)
    add_texts(batch, i, &total->elements[i]);
}
