#include "seal/folder/gather.h"

#include "base/ranks.h"
#include <string.h>

static void send_message(const rmk_cluster *cluster, const bytes *message) {
  cluster->send(cluster->context, 0, &message->size, sizeof message->size);
  ranks_send_bytes(cluster, message);
}

// In place of what it held.
static rmk_status receive_message(const rmk_cluster *cluster, int rank, bytes *message) {
  size_t size;
  cluster->receive(cluster->context, rank, &size, sizeof size);
  message->size = 0;
  return ranks_receive_bytes(cluster, rank, size, message);
}

// `take` gets the message of each rank from `first` on, unless there has been a failure. Messages are
// received even then.
typedef rmk_status message_taker(const eval_job *job, const bytes *message, void *context);

static rmk_status gather(const eval_job *job, rmk_status status, bytes *message, int first,
                         message_taker *take, void *context) {
  const rmk_cluster *cluster = &job->cluster;
  if (status != RMK_OK)
    message->size = 0;
  if (cluster->rank != 0)
    send_message(cluster, message);
  for (int rank = first; cluster->rank == 0 && rank < cluster->ranks; rank++) {
    rmk_status received = rank ? receive_message(cluster, rank, message) : RMK_OK;
    if (status == RMK_OK)
      status = received == RMK_OK ? take(job, message, context) : received;
  }
  bytes_free(message);
  return ranks_agree(cluster, status);
}

static rmk_seal_outcome outcome_of(rmk_status status) {
  if (status == RMK_OK)
    return RMK_SEAL_DONE;
  if (status == FINISHED)
    return RMK_SEAL_FINISHED;
  return status == SKIPPED ? RMK_SEAL_SKIPPED : RMK_SEAL_FAILED;
}

// For each file: a byte for its outcome, and then its path, its output's path and the reason, each with its
// zero.
static rmk_status pack_results(const file_round *finished, bytes *message) {
  for (size_t i = 0; i < finished->count; i++) {
    const round_file *file = &finished->files[i];
    const item *input = &finished->inputs.batch->items[i];
    const char *strings[] = {file->entry.path, file->output_path ? file->output_path : "",
                             item_reason(input)};
    RMK_TRY(bytes_append(message, &(uint8_t){(uint8_t)outcome_of(input->status)}, 1));
    for (size_t j = 0; j < COUNT_OF(strings); j++)
      RMK_TRY(bytes_append(message, strings[j], strlen(strings[j]) + 1));
  }
  return RMK_OK;
}

static const char *next_string(const bytes *message, size_t *at) {
  const char *string = (const char *)message->data + *at;
  *at += strlen(string) + 1;
  return string;
}

static rmk_status report_results(const eval_job *job, const bytes *message, void *context) {
  const rmk_seal_eval_options *options = &job->options;
  tally *counts = context;
  bool goes_on = true;
  for (size_t at = 0; at < message->size; counts->done++) {
    rmk_seal_result result = {.outcome = (rmk_seal_outcome)message->data[at++]};
    result.path = next_string(message, &at);
    const char *output_path = next_string(message, &at);
    result.output_path = *output_path ? output_path : NULL;
    result.reason = next_string(message, &at);
    counts->failed += result.outcome == RMK_SEAL_FAILED ? 1 : 0;
    counts->skipped += result.outcome == RMK_SEAL_SKIPPED ? 1 : 0;
    if (options->on_result && !options->on_result(options->context, &result))
      goes_on = false;
  }
  if (options->on_progress)
    options->on_progress(options->context, counts->done, MAX(counts->total, counts->done));
  return goes_on ? RMK_OK : FAIL(RMK_ERROR_STOPPED, "the run was stopped, so not every file was tried");
}

rmk_status gather_results(const eval_job *job, const file_round *finished, tally *counts) {
  bytes message = {0};
  return gather(job, pack_results(finished, &message), &message, /*first=*/0, report_results, counts);
}

static rmk_status pack_sum(rmk_seal_batch *sum, bytes *message) {
  rmk_seal_bytes file;
  RMK_TRY(rmk_seal_to_bytes(sum, &file));
  *message = (bytes){file.data, file.size, file.size};
  return RMK_OK;
}

static rmk_status add_sum(const eval_job *job, const bytes *message, void *total) {
  rmk_seal_batch *theirs;
  if (!message->size)
    return RMK_OK; // that rank had no files
  RMK_TRY(rmk_seal_load(job->context, &(rmk_seal_source){"another rank's sum", message->data, message->size},
                        1, &theirs));
  batch_add_to(theirs, total);
  rmk_status status = batch_status(theirs);
  rmk_seal_batch_destroy(theirs);
  return status;
}

rmk_status gather_sums(const eval_job *job, rmk_seal_batch *sum) {
  bytes message = {0};
  rmk_status status = job->cluster.rank != 0 && sum->items->elements ? pack_sum(sum, &message) : RMK_OK;
  return gather(job, status, &message, /*first=*/1, add_sum, sum->items);
}
