#include "seal/folder/round.h"

#include "files/result.h"
#include <stdlib.h>
#include <sys/xattr.h>

#define PARTNER_PATH_SIZE ((size_t)2 * PATH_MAX)
#define ATTRIBUTE "user.ringmark.eval.1" // the number is the version of what its digest covers

static rmk_status open_items(round_items *items, rmk_seal_context *context, size_t capacity) {
  RMK_TRY(batch_create(context, capacity, &items->batch));
  items->batch->count = 0;
  return ALLOCATE(items->staged, capacity);
}

static void close_items(round_items *items) {
  for (size_t i = 0; items->staged && i < items->batch->count; i++)
    staged_free(&items->staged[i]);
  free(items->staged);
  rmk_seal_batch_destroy(items->batch);
}

rmk_status round_open(file_round *self, const eval_job *job, size_t capacity) {
  self->job = job;
  RMK_TRY(ALLOCATE(self->files, capacity));
  RMK_TRY(ALLOCATE(self->operands, MAX(job->steps_for_each, 1)));
  for (size_t step = 0; step < job->steps_for_each; step++)
    if (step_pairs(job, step))
      RMK_TRY(open_items(&self->operands[step], job->context, capacity));
  return open_items(&self->inputs, job->context, capacity);
}

void round_close(file_round *self) {
  for (size_t step = 0; self->operands && step < self->job->steps_for_each; step++)
    close_items(&self->operands[step]);
  close_items(&self->inputs);
  for (size_t i = 0; i < self->count; i++)
    free(self->files[i].output_path);
  free(self->operands);
  free(self->files);
  *self = (file_round){.count = 0};
}

static item *input_at(const file_round *self, size_t index) { return &self->inputs.batch->items[index]; }

static bool is_hidden(const walk_entry *file) {
  const char *name = destination_name(file);
  return file->relative && (*name == '.' || strstr(name, "/."));
}

bool round_take(file_round *self, walk *files) {
  walk_entry *entry = &self->files[self->count].entry;
  if (!walk_next(files, entry))
    return false;
  item *input = input_at(self, self->count++);
  item_settle(input, entry->status);
  if (is_hidden(entry))
    item_settle(input, FAIL(SKIPPED, "a hidden file"));
  self->inputs.batch->count = self->count;
  for (size_t step = 0; step < self->job->steps_for_each; step++)
    if (self->operands[step].batch) {
      self->operands[step].batch->count = self->count;
      self->operands[step].batch->items[self->count - 1].status = SKIPPED; // until it is read
    }
  return true;
}

// The file of the same name in a folder, or else slot values whose name differs in its suffix.
static rmk_status find_partner(const char *folder, const walk_entry *file, char path[PARTNER_PATH_SIZE]) {
  *path = '\0';
  append(path, PARTNER_PATH_SIZE, "%s/%s", folder, destination_name(file));
  if (file_is_regular(path))
    return RMK_OK;
  const char *suffix = path_extension(path);
  if (suffix)
    path[suffix - 1 - path] = '\0';
  append(path, PARTNER_PATH_SIZE, ".npy");
  if (file_is_regular(path))
    return RMK_OK;
  return FAIL(RMK_ERROR_IO, "%s has no file of its name to pair with it", folder);
}

static rmk_status read_operand(file_round *self, size_t index, size_t step) {
  round_file *file = &self->files[index];
  item *operand = &self->operands[step].batch->items[index];
  char path[PARTNER_PATH_SIZE];
  RMK_TRY(find_partner(self->job->list.steps[step].given.operand_path, &file->entry, path));
  if (file->output_path)
    RMK_TRY(file_check_distinct(path, file->output_path));
  RMK_TRY(about(path, staged_read(&self->job->context->parameters, &(rmk_seal_source){.path = path}, index,
                                  operand, &self->operands[step].staged[index])));
  operand->status = RMK_OK;
  digest_add(&file->made_from, &operand->source, sizeof operand->source);
  return RMK_OK;
}

static bool is_finished(const round_file *file) {
  digest found;
  return getxattr(file->output_path, ATTRIBUTE, &found, sizeof found) == sizeof found &&
         memcmp(&found, &file->made_from, sizeof found) == 0 && result_is_unchanged(file->output_path);
}

// `content` gets the file's bytes.
static rmk_status read_input(file_round *self, size_t index, bytes *content) {
  const eval_job *job = self->job;
  round_file *file = &self->files[index];
  item *input = input_at(self, index);
  if (!eval_job_sums(job)) {
    RMK_TRY(destination_path(&job->place, "", &file->entry, &file->output_path));
    RMK_TRY(destination_check(&job->place, &file->entry, file->output_path));
    RMK_TRY(eval_job_check_output(job, file->output_path));
  }
  RMK_TRY(staged_fetch(file->entry.path, content, input));
  file->made_from = job->recipe;
  digest_add(&file->made_from, &input->source, sizeof input->source);
  for (size_t step = 0; step < job->steps_for_each; step++)
    if (step_pairs(job, step))
      RMK_TRY(read_operand(self, index, step));
  if (job->can_resume && is_finished(file))
    return FAIL(FINISHED, "%s", "");
  return staged_parse(&job->context->parameters, (cursor){content->data, content->size}, input,
                      &self->inputs.staged[index]);
}

void round_read(file_round *self, size_t index) {
  bytes content = {0};
  if (input_at(self, index)->status == RMK_OK)
    item_settle(input_at(self, index), read_input(self, index, &content));
  bytes_free(&content);
}

static rmk_seal_batch *upload(const round_items *items) {
  staged_upload(items->batch->context, items->staged, items->batch->items, items->batch->count);
  return items->batch;
}

void round_evaluate(file_round *self, item *total) {
  const eval_job *job = self->job;
  if (!self->count)
    return;
  rmk_seal_batch *batch = upload(&self->inputs);
  for (size_t step = 0; step < job->steps_for_each; step++)
    batch_step(batch, &job->list.steps[step],
               step_pairs(job, step) ? upload(&self->operands[step]) : shared_operand(job, step));
  rmk_status status = batch_settle(batch);
  for (size_t i = 0; i < self->count; i++)
    item_settle(input_at(self, i), status);
  if (eval_job_sums(job))
    batch_add_to(batch, total);
  else
    staged_download(job->context, batch->items, self->inputs.staged, self->count);
}

// Its data is on disk before it has its name, so that a power cut never leaves half of it.
static rmk_status write_output(const file_round *self, size_t index, bytes *content, output_file *output) {
  const eval_job *job = self->job;
  const round_file *file = &self->files[index];
  RMK_TRY(text_file_write(&self->inputs.staged[index].file, &job->context->parameters, content));
  RMK_TRY(destination_make_folders(&job->place, "", &file->entry));
  RMK_TRY(output_open(file->output_path, file_permissions(file->entry.path), output));
  RMK_TRY(output_write(output, content->data, content->size));
  RMK_TRY(result_approve(output, job->options.force));
  if (output->is_stream)
    return output_commit(output);
  if (job->can_resume)
    fsetxattr(output->descriptor, ATTRIBUTE, &file->made_from, sizeof file->made_from, 0);
  RMK_TRY(output_flush(output));
  return output_place(output);
}

static bool has_output(const file_round *self, size_t index) {
  return self->files[index].output_path && input_at(self, index)->status == RMK_OK;
}

void round_write(file_round *self, size_t index) {
  bytes content = {0};
  output_file output = {.descriptor = -1};
  if (has_output(self, index))
    item_settle(input_at(self, index), write_output(self, index, &content, &output));
  output_close(&output);
  bytes_free(&content);
}

void round_commit(file_round *self) {
  const char *synced = "";
  for (size_t i = 0; i < self->count; i++) {
    const char *path = self->files[i].output_path;
    if (has_output(self, i) && !paths_share_a_folder(synced, path) && file_is_regular(path)) {
      item_settle(input_at(self, i), file_sync_parent(path));
      synced = has_output(self, i) ? path : "";
    }
  }
}
