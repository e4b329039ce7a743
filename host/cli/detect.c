#include "archive/workers.h"
#include "cli/cluster.h"
#include "cli/report.h"
#include <stdlib.h>

#define SEARCHED_PIXELS 1500000 // the detector itself halves a picture of four times as many

typedef struct {
  crew_options crew;
  size_t found, unmarked, skipped, failed;
} detect_run;

static rmk_status detect_file(const void *context, worker *self, file_task *task) {
  (void)context;
  bytes file;
  RMK_TRY(picture_read_file(task->file.path, &file));
  rmk_status status = worker_search(self, &file, SEARCHED_PIXELS, &task->detection);
  bytes_free(&file);
  return status;
}

static json_t *real_if(bool known, double value, int decimals) {
  return known ? report_json_real(value, decimals) : json_null();
}

static rmk_status print_json(const file_task *task, bool skipped) {
  const rmk_detection *result = &task->detection;
  bool searched = task->file.status == RMK_OK, found = searched && result->found;
  json_t *object = json_object();
  report_json_path(object, "path", task->file.path);
  json_object_set_new(object, "found", json_boolean(found));
  report_json_payload(object, &result->payload);
  json_object_set_new(object, "score", real_if(searched, result->score, 2));
  json_object_set_new(object, "rotation", real_if(found, result->rotation, 2));
  json_object_set_new(object, "scale", real_if(found, result->scale, 3));
  json_object_set_new(object, "aspect", real_if(found, result->aspect, 3));
  json_object_set_new(object, "mirrored", found ? json_boolean(result->mirrored) : json_null());
  json_object_set_new(object, "skipped", report_json_text(skipped ? task->reason : NULL));
  json_object_set_new(object, "error", report_json_text(searched || skipped ? NULL : task->reason));
  return report_json(object);
}

static void print_text(const file_task *task) {
  const rmk_detection *result = &task->detection;
  if (!result->found)
    report_line(stdout, "%s: no mark", task->file.path);
  else
    report_line(stdout, "%s: found%s%s (score %.1f, rotation %.1f, scale %.2f%s)", task->file.path,
                result->payload.size ? " " : "", report_payload(&result->payload).text, result->score,
                report_rounded(result->rotation, 1), result->scale, result->mirrored ? ", mirrored" : "");
}

// A file that was asked for by name is never merely skipped.
static void report_file(void *context, const file_task *task, progress *bar) {
  detect_run *run = context;
  rmk_status status = task->file.status;
  bool skipped = status == RMK_ERROR_UNSUPPORTED && task->file.relative;
  ++*(skipped                 ? &run->skipped
      : status != RMK_OK      ? &run->failed
      : task->detection.found ? &run->found
                              : &run->unmarked);
  progress_erase(bar);
  if (status != RMK_OK && !(skipped && run->crew.json))
    report_message("%s: %s%s", task->file.path, skipped ? "skipped: " : "", task->reason);
  if (run->crew.json)
    run->failed += cli_exit_status(print_json(task, skipped)) != EXIT_SUCCESS;
  else if (status == RMK_OK)
    print_text(task);
}

static int run_detect(const command *self, int argc, char **argv) {
  detect_run run = {0};
  invocation call = cli_parse(self, argc, argv, (option_spec[]){CREW_OPTION_SPECS(run.crew), {0}});
  rmk_status status = cluster_agree(crew_options_resolve(&run.crew));
  if (status == RMK_OK)
    status = crew_run(&call, &run.crew, (walk){.roots = call.operands, .root_count = call.operand_count},
                      (file_hooks){.report = report_file, .context = &run}, detect_file);
  if (status != RMK_OK || cluster.rank)
    return cli_exit_status(status);
  if (run.found + run.unmarked + run.skipped + run.failed != 1)
    report_message("%zu found, %zu without a mark, %zu skipped, %zu failed", run.found, run.unmarked,
                   run.skipped, run.failed);
  return run.failed ? EXIT_ERROR : run.found ? EXIT_SUCCESS : EXIT_NOTHING_FOUND;
}

const command command_detect = {
    .name = "detect",
    .summary = "Find a key's watermark in images",
    .usage = "PATH... --key KEY [OPTION...]",
    .details =
        "Each PATH is an image or a folder. The search needs only the key, and covers crops, scales, turns\n"
        "and mirrors. The exit status is 1 when no image has a mark, and 2 when any file fails.\n\n"
        "Options:\n" CREW_OPTIONS_HELP "\n"
        "Examples:\n"
        "  ringmark detect suspect.jpg --key my.key\n"
        "  ringmark detect crawl/ --key my.key --json > finds.jsonl\n",
    .least_operands = 1,
    .most_operands = SIZE_MAX,
    .run = run_detect,
    .shares_work = true,
};
