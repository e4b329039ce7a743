#include "archive/embed_file.h"

#include "archive/image_file.h"
#include "archive/ledger/recording.h"
#include "archive/proof.h"
#include "image/embed.h"
#include <stdio.h>
#include <sys/stat.h>

typedef struct {
  embed_settings *settings;
  source_file *source;
  file_task *task;
  provenance made;
  bytes marked;
  // Of the file in the output's place:
  bool exists;
  bool is_refused; // it may not be replaced
  proof proven;
  bytes earlier; // empty if it is no image
  stamp found;
} file_embedding;

static rmk_status finish_record(file_embedding *work, const bytes *output) {
  task_message *task = &work->task->shared;
  if (work->made.how.ledger) {
    if (strcmp(task->file.path, STANDARD_STREAM) != 0)
      destination_resolve(task->file.path, task->details.record.path);
    destination_resolve(work->task->output_path, task->details.record.output_path);
  }
  return recording_finish(&work->source->job, &work->made.how, &work->settings->ledger, &work->source->facts,
                          output, &task->details);
}

static rmk_status report_finished(file_embedding *work) {
  bool lacks_fingerprint = work->proven == PROOF_OF_EARLIER_FINISH && work->made.fingerprint;
  file_report *report = &work->task->shared.report;
  report->result = (rmk_file_result){.outcome = RMK_OUTCOME_FINISHED, .payload = work->made.payload};
  snprintf(report->reason, sizeof report->reason, "its output is already finished%s",
           lacks_fingerprint ? ", but has no fingerprint: delete it to have it made again with one" : "");
  if (lacks_fingerprint)
    work->task->shared.details.record.fingerprint_version = 0;
  return finish_record(work, &work->earlier);
}

// Whether its stamp shows that the file in the output's place is just what is wanted.
static bool examine_earlier(file_embedding *work) {
  const char *path = work->task->output_path;
  work->exists = file_is_regular(path);
  work->found = stamp_read(path);
  if (!work->exists || image_file_read(path, &work->earlier) != RMK_OK || work->found.version == NO_STAMP)
    return false;
  stamp expected = stamp_of(work->found.version, &work->made, &work->earlier);
  work->proven = stamp_has_same_origin(&expected, &work->found) ? PROOF_OF_ORIGIN : PROOF_NONE;
  if (stamp_is_same(&expected, &work->found))
    return true;
  provenance earlier = provenance_before_fingerprints(work->made);
  expected = stamp_of(work->found.version, &earlier, &work->earlier);
  if (stamp_is_same(&expected, &work->found))
    work->proven = PROOF_OF_EARLIER_FINISH;
  return work->proven == PROOF_OF_EARLIER_FINISH;
}

static rmk_status check_replaceable(file_embedding *work) {
  const char *path = work->task->output_path;
  if (work->settings->force || work->proven != PROOF_NONE || file_is_empty(path))
    return RMK_OK;
  if (work->earlier.size && work->found.version != CURRENT_STAMP)
    RMK_TRY(proof_find(&work->source->job, &work->made, &work->earlier, &work->found, &work->proven));
  work->is_refused = work->proven == PROOF_NONE;
  if (work->is_refused)
    return FAIL(RMK_ERROR_IO,
                "%s exists and may be an original, for it is no unchanged output of this file and key: "
                "choose another output, or give --force to replace it",
                path);
  return RMK_OK;
}

static rmk_status copy_date(const char *from, const output_file *to) {
  struct stat info;
  if (to->is_stream || stat(from, &info) != 0)
    return RMK_OK;
  const struct timespec accessed_and_modified[] = {{.tv_nsec = UTIME_OMIT}, info.st_mtim};
  return futimens(to->descriptor, accessed_and_modified) == 0 ? RMK_OK : SYSTEM_FAIL("date", to->path);
}

static rmk_status write_marked(const file_embedding *work) {
  const walk_entry *source = &work->task->shared.file;
  output_file *file = &work->task->output;
  RMK_TRY(destination_make_folders(&work->settings->output, work->task->shared.folder, source));
  RMK_TRY(output_open(work->task->output_path, file_permissions(source->path), file));
  file->never_replace = !work->exists && !work->settings->force; // should a file appear there meanwhile
  RMK_TRY(output_write(file, work->marked.data, work->marked.size));
  stamp_put(file, stamp_of(CURRENT_STAMP, &work->made, &work->marked));
  if (work->settings->keeps_dates)
    RMK_TRY(copy_date(source->path, file));
  output_start_flush(file);
  return RMK_OK;
}

static rmk_status open_source(file_embedding *work) {
  task_message *task = &work->task->shared;
  markable_file *markable = &work->source->markable;
  rmk_status status = source_file_open(work->settings->marker, task->file.path, work->source);
  markable->how = &work->settings->how;
  markable->has_several_copies = task->copies > 1;
  markable->is_unfit = status != RMK_OK;
  return status;
}

static rmk_status run(file_embedding *work) {
  file_task *task = work->task;
  source_file *source = work->source;
  const walk_entry *file = &task->shared.file;
  RMK_TRY(destination_image_path(&work->settings->output, work->settings->how.format, task->shared.folder,
                                 file, &task->output_path));
  if (task->shared.copy == 0)
    RMK_TRY(open_source(work));
  RMK_TRY(image_file_check_name(&source->content, file->path, work->made.how.format, task->output_path));
  RMK_TRY(destination_check(&work->settings->output, file, task->output_path));
  recording_start(&source->job, &work->made.how, &work->settings->ledger, destination_name(file),
                  &source->facts, &work->made.payload, &task->shared.details);
  work->made.fingerprint = recording_fingerprint(&task->shared.details);
  if (examine_earlier(work))
    return report_finished(work);
  const copy_marks marks = {work->made.payload, work->made.fingerprint};
  RMK_TRY(embed_copy(&source->markable, &marks, &work->marked, &task->shared.report));
  // Marking is deterministic, so a finished output is also known without its stamp.
  if (work->earlier.data && work->earlier.size == work->marked.size &&
      memcmp(work->earlier.data, work->marked.data, work->marked.size) == 0)
    return report_finished(work);
  if (work->exists)
    RMK_TRY(check_replaceable(work));
  if (work->proven == PROOF_OF_FINISH || work->proven == PROOF_OF_EARLIER_FINISH)
    return report_finished(work);
  RMK_TRY(finish_record(work, &work->marked));
  return write_marked(work);
}

rmk_status embed_file(embed_settings *settings, source_file *source, file_task *task) {
  const rmk_file_marker *marker = settings->marker;
  file_embedding work = {.settings = settings, .source = source, .task = task};
  work.made = (provenance){.key = &marker->key,
                           .scheme = marker->options.scheme,
                           .how = settings->how,
                           .payload = task->shared.payload,
                           .source = &source->content};
  work.made.how.recipient = task->shared.recipient;
  work.made.how.omits_fingerprint = settings->how.omits_fingerprint && *task->shared.recipient;
  work.made.may_share_payload = *task->shared.recipient && task->shared.payload.size;
  rmk_status status = run(&work);
  task->shared.is_unfit = status != RMK_OK && (source->markable.is_unfit || !source->job.marker);
  // It may be the last good copy, so it is not removed.
  if (status != RMK_OK && !work.is_refused && task->output_path && stamp_read(task->output_path).version)
    status = FAIL(status == SKIPPED ? RMK_ERROR_IO : status,
                  "%s; an earlier output, perhaps with another mark, is still at %s", rmk_error_message(),
                  task->output_path);
  bytes_free(&work.marked);
  bytes_free(&work.earlier);
  return status;
}
