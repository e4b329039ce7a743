// rmk_embed_folder(): claims the output, gives each file its payload, and has the workers mark them.
#include "archive/embed_file.h"
#include "archive/ledger/recording.h"
#include "archive/manifest.h"
#include "archive/workers.h"
#include "base/ranks.h"
#include "files/lock.h"
#include "image/embed.h"
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

typedef struct {
  folder_run run;
  embed_settings settings;
  rmk_payload payload;
  // Only on rank 0:
  manifest table;
  tree_lock lock;
  size_t folders_made; // at the end of the output's path
  size_t reported;
} embed_run;

static size_t count_missing_folders(const char *path) {
  char rest[PATH_MAX];
  size_t count = 0;
  snprintf(rest, sizeof rest, "%s", path);
  for (; *rest && access(rest, F_OK) != 0; count++)
    destination_drop_last_part(rest);
  return count;
}

// A folder must exist to be locked.
static rmk_status claim_output(embed_run *work) {
  const destination *place = &work->settings.output;
  size_t missing = place->from_folder ? count_missing_folders(place->real_output) : 0;
  if (missing) {
    RMK_TRY(file_make_parents(place->real_output));
    RMK_TRY(file_make_folder(place->real_output, place->real_input));
  }
  RMK_TRY(tree_lock_take(&work->lock, place->real_output, place->from_folder));
  work->folders_made = missing;
  return RMK_OK;
}

// A run that has written nothing leaves nothing.
static void release_output(embed_run *work) {
  char *path = work->settings.output.real_output;
  for (; work->folders_made && rmdir(path) == 0; work->folders_made--)
    destination_drop_last_part(path);
  tree_lock_release(&work->lock);
}

static rmk_status prepare(embed_run *work, const char *input, const char *output,
                          const rmk_embed_options *how) {
  const rmk_folder_options *options = &work->run.options;
  if (!input || !output || !*output)
    return FAIL(RMK_ERROR_ARGUMENT, "the input or the output is not given");
  work->settings.force = options->force;
  work->settings.keeps_dates = options->keeps_dates;
  RMK_TRY(embed_import_options(how, &work->settings.how));
  RMK_TRY(embed_import_payload(work->run.marker, &options->payload, &work->payload));
  if (options->manifest && (options->payload.size || work->run.marker->options.scheme == RMK_SCHEME_RING))
    return FAIL(RMK_ERROR_ARGUMENT, "a manifest goes with no payload, and not with the ring scheme");
  if (!options->manifest && (options->encoding || options->payload_column || options->text_column))
    return FAIL(RMK_ERROR_ARGUMENT, "an encoding or a column is named, but there is no manifest");
  if (options->manifest)
    RMK_TRY(file_check_distinct(options->manifest, output));
  RMK_TRY(destination_choose(input, output, work->settings.how.format, &work->settings.output));
  if (work->run.cluster.rank)
    return RMK_OK;
  if (options->manifest)
    RMK_TRY(manifest_read(options, work->settings.output.input_folder, &work->table));
  RMK_TRY(claim_output(work));
  RMK_TRY(recording_open(work->run.marker, &work->settings.how, &work->settings.ledger));
  return work->settings.how.ledger ? file_check_distinct(work->settings.how.ledger, output) : RMK_OK;
}

static rmk_status assign_payload(void *context, task_message *task) {
  embed_run *work = context;
  task->payload = work->payload;
  if (!work->run.options.manifest)
    return RMK_OK;
  manifest_row *row = manifest_find(&work->table, destination_name(&task->file));
  if (!row)
    return FAIL(SKIPPED, "the manifest does not list it");
  row->used = true;
  task->payload = row->payload;
  return RMK_OK;
}

static bool report(void *context, const file_task *task) {
  embed_run *work = context;
  rmk_outcome outcome = task->shared.report.result.outcome;
  char *output = NULL;
  work->reported++;
  if ((outcome == RMK_OUTCOME_MARKED || outcome == RMK_OUTCOME_FINISHED) &&
      destination_path(&work->settings.output, &task->shared.file, &output) != RMK_OK)
    return false;
  bool goes_on = folder_run_report(&work->run, task, output);
  free(output);
  return goes_on;
}

static rmk_status report_unused_rows(embed_run *work) {
  for (size_t i = 0; i < work->table.count; i++) {
    const manifest_row *row = &work->table.rows[i];
    file_task task = {0};
    walk_entry *file = &task.shared.file;
    char *path;
    if (row->used)
      continue;
    RMK_TRY(path_join(work->settings.output.input_folder, row->name, &path));
    snprintf(file->path, sizeof file->path, "%s", path);
    file->relative = strlen(path) - strlen(row->name);
    free(path);
    file_report_settle(&task.shared.report,
                       FAIL(RMK_ERROR_IO, "%s line %zu names it, but the folder has no such file",
                            work->run.options.manifest, row->line));
    if (!report(work, &task))
      return FAIL(RMK_ERROR_STOPPED, "the run was stopped");
  }
  return RMK_OK;
}

static rmk_status embed_one(void *context, file_job *job, file_task *task) {
  return embed_file(&((embed_run *)context)->settings, job, task);
}

static rmk_status embed_all(embed_run *work, const char *input, const char *output,
                            const rmk_embed_options *how) {
  RMK_TRY(ranks_agree(&work->run.cluster, prepare(work, input, output, how)));
  ranks_share(&work->run.cluster, work->settings.ledger.salt, SALT_SIZE);
  walk files = {.roots = &input, .root_count = 1, .excluded = output};
  file_hooks hooks = {
      .assign = assign_payload, .report = report, .context = work, .ledger = &work->settings.ledger};
  RMK_TRY(workers_run(&work->run, files, hooks, embed_one));
  if (work->run.cluster.rank || !work->settings.output.from_folder)
    return RMK_OK;
  RMK_TRY(report_unused_rows(work));
  return work->reported ? RMK_OK : FAIL(RMK_ERROR_IO, "%s holds no files", input);
}

rmk_status rmk_embed_folder(rmk_file_marker *marker, const char *input, const char *output,
                            const rmk_embed_options *how, const rmk_folder_options *options) {
  embed_run work = {0};
  RMK_TRY(folder_run_import(marker, options, &work.run));
  rmk_status status = embed_all(&work, input, output, how);
  ledger_close(&work.settings.ledger);
  release_output(&work);
  manifest_free(&work.table);
  return status;
}
