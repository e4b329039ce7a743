// The public calls that give a batch's files.
#include "base/threads.h"
#include "files/result.h"
#include "seal/batch/staging.h"
#include "seal/batch/steps.h"
#include <stdlib.h>

// As many items as come from the device together. They go to `files`, or else to `paths`.
typedef struct {
  rmk_seal_batch *batch; // a copy, so that a failure does not stay with the caller's
  rmk_seal_bytes *files;
  const char *const *paths;
  bool force;
  size_t first;
  staged_item *staged;
} storing;

static rmk_status write_path(const storing *part, const item *source, const char *path,
                             const bytes *content) {
  if (source->is_file)
    RMK_TRY(file_check_distinct(source->name, path));
  return result_write(path, content->data, content->size, part->force);
}

static void write_item(void *context, size_t offset) {
  const storing *part = context;
  size_t index = part->first + offset;
  item *source = &part->batch->items[index];
  bytes content = {0};
  if (source->status == RMK_OK)
    item_settle(source,
                text_file_write(&part->staged[offset].file, &part->batch->context->parameters, &content));
  staged_free(&part->staged[offset]);
  if (part->files) {
    part->files[index] = (rmk_seal_bytes){content.data, content.size};
    return;
  }
  if (source->status == RMK_OK)
    item_settle(source, write_path(part, source, part->paths[index], &content));
  bytes_free(&content);
}

static rmk_status store_copy(storing *part) {
  rmk_seal_context *context = part->batch->context;
  RMK_TRY(ALLOCATE(part->staged, group_limit(context)));
  for (size_t count = part->batch->count; part->first < count; part->first += group_limit(context)) {
    size_t taken = MIN(count - part->first, group_limit(context));
    staged_download(context, part->batch->items + part->first, part->staged, taken);
    loop_run(write_item, part, taken);
    RMK_TRY(batch_status(part->batch));
  }
  return RMK_OK;
}

static rmk_status store(rmk_seal_batch *batch, storing part) {
  RMK_TRY(batch_settle(batch));
  rmk_status status = batch_copy(batch, batch->count, &part.batch);
  if (status == RMK_OK)
    status = store_copy(&part);
  free(part.staged);
  rmk_seal_batch_destroy(part.batch);
  return status;
}

rmk_status rmk_seal_to_bytes(rmk_seal_batch *batch, rmk_seal_bytes *files) {
  if (!batch || !files)
    return FAIL(RMK_ERROR_ARGUMENT, "batch or files is NULL");
  memset(files, 0, batch->count * sizeof *files);
  rmk_status status = store(batch, (storing){.files = files});
  for (size_t i = 0; status != RMK_OK && i < batch->count; i++) {
    free(files[i].data);
    files[i] = (rmk_seal_bytes){.data = NULL};
  }
  return status;
}

void rmk_seal_free(void *data) { free(data); }

rmk_status rmk_seal_save(rmk_seal_batch *batch, const char *const *paths, bool force) {
  if (!batch || !paths)
    return FAIL(RMK_ERROR_ARGUMENT, "batch or paths is NULL");
  for (size_t i = 0; i < batch->count; i++) {
    if (!paths[i])
      return FAIL(RMK_ERROR_ARGUMENT, "path %zu (from 0) is NULL", i);
    RMK_TRY(file_make_parents(paths[i]));
  }
  return store(batch, (storing){.paths = paths, .force = force});
}
