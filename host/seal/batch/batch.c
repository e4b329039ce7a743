#include "seal/batch/batch.h"

#include <stdlib.h>
#include <string.h>

// Enough to keep a device busy, and little enough for the many copies that BFV's product makes.
#define GROUP_BYTES ((size_t)16 << 20)
#define MAX_GROUP ((size_t)256)

size_t group_limit(const rmk_seal_context *context) {
  const seal_parameters *parameters = &context->parameters;
  size_t each = 2 * words_at_level(parameters, parameters->prime_count) * sizeof(uint64_t);
  return MIN(divide_up(GROUP_BYTES, each), MAX_GROUP);
}

void element_set(element *self, texts text) {
  polys_hold(text.words);
  polys_release(self->text.words);
  self->text = text;
}

bool states_are_equal(const text_state *a, const text_state *b) {
  return a->size == b->size && a->level == b->level && a->scale == b->scale &&
         a->correction == b->correction && a->is_ntt == b->is_ntt && a->is_monomial == b->is_monomial;
}

void item_settle(item *self, rmk_status status) {
  if (status == RMK_OK || self->status != RMK_OK)
    return;
  self->status = status;
  copy_string(rmk_error_message(), &self->reason); // item_reason() knows why it might not
}

const char *item_reason(const item *self) {
  if (self->status == RMK_OK)
    return "";
  return self->reason ? self->reason : "out of memory";
}

rmk_status item_copy(const rmk_seal_context *context, const item *from, item *to) {
  *to = (item){.is_file = from->is_file,
               .serves_every_text = from->serves_every_text,
               .wrapping = from->wrapping,
               .source = from->source};
  RMK_TRY(copy_string(from->name, &to->name));
  RMK_TRY(ALLOCATE(to->elements, from->count));
  for (to->count = 0; to->count < from->count;) {
    const element *model = &from->elements[to->count];
    element *copy = &to->elements[to->count++];
    copy->used_slots = model->used_slots;
    element_set(copy, model->text);
    if (model->values) {
      RMK_TRY(ALLOCATE(copy->values, context->parameters.slots));
      memcpy(copy->values, model->values, context->parameters.slots * sizeof(slot));
    }
  }
  return RMK_OK;
}

void item_free(item *self) {
  for (size_t i = 0; i < self->count; i++) {
    polys_release(self->elements[i].text.words);
    free(self->elements[i].values);
  }
  free(self->elements);
  free(self->name);
  free(self->reason);
  *self = (item){.count = 0};
}

rmk_status batch_create(rmk_seal_context *context, size_t count, rmk_seal_batch **batch) {
  RMK_TRY(ALLOCATE(*batch, 1));
  (*batch)->context = context;
  RMK_TRY(ALLOCATE((*batch)->items, MAX(count, 1)));
  (*batch)->count = count;
  return RMK_OK;
}

rmk_status batch_copy(const rmk_seal_batch *model, size_t count, rmk_seal_batch **batch) {
  RMK_TRY(batch_create(model->context, count, batch));
  (*batch)->is_computed = true;
  for (size_t i = 0; i < count; i++)
    RMK_TRY(item_copy(model->context, &model->items[model->count == 1 ? 0 : i], &(*batch)->items[i]));
  return RMK_OK;
}

rmk_status batch_status(const rmk_seal_batch *batch) {
  for (const item *each = batch->items; each < batch->items + batch->count; each++)
    if (each->status != RMK_OK)
      return FAIL(each->status, "%s: %s", each->name ? each->name : "an item", item_reason(each));
  return RMK_OK;
}

rmk_status batch_deliver(rmk_seal_batch *batch, rmk_status status, rmk_seal_batch **to) {
  if (status == RMK_OK)
    status = batch_status(batch);
  if (status == RMK_OK)
    *to = batch;
  else
    rmk_seal_batch_destroy(batch);
  return status;
}

void rmk_seal_batch_destroy(rmk_seal_batch *batch) {
  if (!batch)
    return;
  while (batch->count)
    item_free(&batch->items[--batch->count]);
  pool_collect(&batch->context->pool);
  free(batch->items);
  free(batch);
}

size_t rmk_seal_batch_count(const rmk_seal_batch *batch) { return batch ? batch->count : 0; }

static rmk_status check_index(const rmk_seal_batch *batch, size_t index) {
  if (index >= batch->count)
    return FAIL(RMK_ERROR_ARGUMENT, "the batch has %zu items, and so none at index %zu", batch->count, index);
  return RMK_OK;
}

static rmk_status select_items(const rmk_seal_batch *batch, const size_t *indices, size_t count,
                               rmk_seal_batch **part) {
  RMK_TRY(batch_create(batch->context, count, part));
  (*part)->is_computed = batch->is_computed;
  for (size_t i = 0; i < count; i++) {
    RMK_TRY(check_index(batch, indices[i]));
    RMK_TRY(item_copy(batch->context, &batch->items[indices[i]], &(*part)->items[i]));
  }
  return RMK_OK;
}

rmk_status rmk_seal_select(const rmk_seal_batch *batch, const size_t *indices, size_t count,
                           rmk_seal_batch **part) {
  if (!batch || (count && !indices) || !part)
    return FAIL(RMK_ERROR_ARGUMENT, "batch, indices or part is NULL");
  rmk_seal_batch *made = NULL;
  rmk_status status = select_items(batch, indices, count, &made);
  return batch_deliver(made, status, part);
}

rmk_status rmk_seal_item_describe(const rmk_seal_batch *batch, size_t index, rmk_seal_item_info *info) {
  if (!batch)
    return FAIL(RMK_ERROR_ARGUMENT, "batch is NULL");
  RMK_TRY(check_index(batch, index));
  const text_state *state = &batch->items[index].elements->text.state;
  rmk_seal_item_info facts = {.name = batch->items[index].name,
                              .level = state->level,
                              .size = state->size,
                              .scale = state->scale,
                              .correction_factor = state->correction};
  return struct_export(info, &facts, sizeof facts);
}
