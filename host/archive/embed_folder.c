// rmk_embed_folder(): claims the output, plans each file's copies, and has the workers mark them.
#include "archive/copies.h"
#include "archive/embed_file.h"
#include "base/ranks.h"
#include "image/embed.h"
#include <stdio.h>
#include <stdlib.h>

typedef struct {
  folder_run run;
  embed_settings settings;
  // Only on rank 0:
  copy_plan copies;
  size_t reported;
} embed_run;

static rmk_status open_ledger(embed_run *work, const char *output) {
  embed_settings *settings = &work->settings;
  const char *path = settings->how.ledger;
  char warning[NOTE_SIZE];
  RMK_TRY(recording_open(work->run.marker, &settings->how, &settings->ledger, warning));
  if (!path)
    return RMK_OK;
  RMK_TRY(file_check_distinct(path, output));
  if (*warning)
    folder_run_note(&work->run, "%s", warning);
  if (destination_holds(&settings->output, path))
    folder_run_note(&work->run,
                    "the ledger %s is inside the output %s: move it before you deliver that folder, as it "
                    "names every recipient",
                    path, output);
  return RMK_OK;
}

static rmk_status prepare(embed_run *work, const char *input, const char *output,
                          const rmk_embed_options *how) {
  const rmk_folder_options *options = &work->run.options;
  embed_settings *settings = &work->settings;
  if (!input || !output || !*output)
    return FAIL(RMK_ERROR_ARGUMENT, "the input or the output is not given");
  settings->marker = work->run.marker;
  settings->force = options->force;
  settings->keeps_dates = options->keeps_dates;
  RMK_TRY(embed_import_options(how, &settings->how));
  RMK_TRY(copies_check(&work->run, &settings->how, &work->copies));
  if (options->manifest)
    RMK_TRY(file_check_distinct(options->manifest, output));
  RMK_TRY(destination_choose(input, output, &settings->output));
  if (work->run.cluster.rank)
    return RMK_OK;
  RMK_TRY(copies_read(&work->copies, &settings->how, settings->output.input_folder));
  if (work->copies.recipients.count)
    RMK_TRY(destination_for_many(&settings->output, input));
  RMK_TRY(destination_claim(&work->settings.output));
  RMK_TRY(open_ledger(work, output));
  return copies_settle(&work->copies, &settings->output, &settings->ledger);
}

static size_t count_copies(void *work, const walk_entry *file) {
  return copies_count(&((embed_run *)work)->copies, file);
}

static rmk_status assign_copy(void *work, task_message *task) {
  return copies_assign(&((embed_run *)work)->copies, task);
}

static bool report(void *context, const file_task *task) {
  embed_run *work = context;
  rmk_outcome outcome = task->shared.report.result.outcome;
  char *output = NULL;
  work->reported++;
  if ((outcome == RMK_OUTCOME_MARKED || outcome == RMK_OUTCOME_FINISHED) &&
      destination_image_path(&work->settings.output, work->settings.how.format, task->shared.folder,
                             &task->shared.file, &output) != RMK_OK)
    return false;
  bool goes_on = folder_run_report(&work->run, task, output);
  free(output);
  return goes_on;
}

static rmk_status report_unused_rows(embed_run *work) {
  const manifest *table = &work->copies.table;
  for (size_t i = 0; i < table->count; i++) {
    const manifest_row *row = &table->rows[i];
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

static rmk_status embed_one(void *context, source_file *source, file_task *task) {
  return embed_file(&((embed_run *)context)->settings, source, task);
}

static rmk_status embed_all(embed_run *work, const char *input, const char *output,
                            const rmk_embed_options *how) {
  RMK_TRY(ranks_agree(&work->run.cluster, prepare(work, input, output, how)));
  ranks_share(&work->run.cluster, work->settings.ledger.salt, SALT_SIZE);
  walk files = {.roots = &input, .root_count = 1, .excluded = output};
  file_hooks hooks = {.count_copies = count_copies,
                      .assign = assign_copy,
                      .report = report,
                      .context = work,
                      .ledger = &work->settings.ledger};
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
  destination_release(&work.settings.output);
  copies_free(&work.copies);
  return status;
}
