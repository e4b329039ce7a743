// The public calls that make a batch.
#include "base/array.h"
#include "base/threads.h"
#include "seal/batch/staging.h"
#include <stdio.h>
#include <stdlib.h>

// As many sources as go to the device together.
typedef struct {
  rmk_seal_batch *batch;
  const rmk_seal_source *sources;
  size_t first;
  staged_item *staged;
} loading;

static void read_source(void *context, size_t offset) {
  const loading *part = context;
  size_t index = part->first + offset;
  item *target = &part->batch->items[index];
  item_settle(target, staged_read(&part->batch->context->parameters, &part->sources[index], index, target,
                                  &part->staged[offset]));
}

static rmk_status load_sources(rmk_seal_context *context, const rmk_seal_source *sources, size_t count,
                               rmk_seal_batch **batch) {
  RMK_TRY(batch_create(context, count, batch));
  loading part = {.batch = *batch, .sources = sources};
  RMK_TRY(ALLOCATE(part.staged, group_limit(context)));
  for (; part.first < count && batch_status(*batch) == RMK_OK; part.first += group_limit(context)) {
    size_t taken = MIN(count - part.first, group_limit(context));
    loop_run(read_source, &part, taken);
    staged_upload(context, part.staged, (*batch)->items + part.first, taken);
  }
  free(part.staged);
  return RMK_OK;
}

rmk_status rmk_seal_load(rmk_seal_context *context, const rmk_seal_source *sources, size_t count,
                         rmk_seal_batch **batch) {
  if (!context || (count && !sources) || !batch)
    return FAIL(RMK_ERROR_ARGUMENT, "context, sources or batch is NULL");
  rmk_seal_batch *made = NULL;
  rmk_status status = load_sources(context, sources, count, &made);
  return batch_deliver(made, status, batch);
}

static rmk_status take_row(rmk_seal_context *context, const rmk_array *values, size_t row, bool fills_slots,
                           item *target) {
  staged_item staged = {.fills_slots = fills_slots};
  char name[MESSAGE_SIZE] = "the values";
  if (values->rank > 1)
    snprintf(name, sizeof name, "row %zu of the values", row);
  RMK_TRY(copy_string(name, &target->name));
  target->serves_every_text = fills_slots;
  item_settle(target, staged_take_values(&context->parameters, values, row, &staged));
  if (target->status == RMK_OK) {
    digest_add(&target->source, staged.values, staged.value_rows * context->parameters.slots * sizeof(slot));
    digest_add(&target->source, &fills_slots, sizeof fills_slots);
  }
  staged_upload(context, &staged, target, 1);
  return RMK_OK;
}

static rmk_status take_rows(rmk_seal_context *context, const rmk_array *values, bool fills_slots,
                            rmk_seal_batch **batch) {
  RMK_TRY(slots_check_array(&context->parameters, values, "the values"));
  if (fills_slots && array_length(values) != 1)
    return FAIL(RMK_ERROR_ARGUMENT, "one value can fill the slots, but there are %zu", array_length(values));
  RMK_TRY(batch_create(context, array_rows(values), batch));
  for (size_t row = 0; row < array_rows(values); row++)
    RMK_TRY(take_row(context, values, row, fills_slots, &(*batch)->items[row]));
  return RMK_OK;
}

rmk_status rmk_seal_values(rmk_seal_context *context, const rmk_array *values, bool fills_slots,
                           rmk_seal_batch **batch) {
  if (!context || !batch)
    return FAIL(RMK_ERROR_ARGUMENT, "context or batch is NULL");
  rmk_seal_batch *made = NULL;
  rmk_status status = take_rows(context, values, fills_slots, &made);
  return batch_deliver(made, status, batch);
}
