#include "archive/embed_file.h"
#include "archive/manifest.h"
#include "cli/cluster.h"
#include "cli/report.h"
#include <stdlib.h>
#include <string.h>

#define LEAST_STRENGTH 0.1

typedef struct {
  invocation call;
  crew_options crew;
  const char *output_text, *hex_text, *payload_text, *manifest_path, *strength_text, *precheck_text;
  embed_settings settings;
  rmk_payload payload;
  manifest table;
  size_t marked, done, skipped, failed;
} embed_run;

static rmk_status choose_payload(embed_run *run) {
  int sources = !!run->hex_text + !!run->payload_text + !!run->manifest_path;
  if (run->crew.scheme == RMK_SCHEME_RING)
    return sources ? FAIL(RMK_ERROR_ARGUMENT,
                          "the ring scheme carries no payload: leave it out, or use --scheme tile")
                   : RMK_OK;
  if (sources > 1)
    return FAIL(RMK_ERROR_ARGUMENT, "give only one of --payload, --text and --manifest");
  if (run->manifest_path)
    return cluster.rank ? RMK_OK
                        : manifest_read(run->manifest_path, run->settings.output.input_folder, &run->table);
  return run->payload_text ? rmk_payload_from_text(run->payload_text, &run->payload)
                           : rmk_payload_from_hex(run->hex_text ? run->hex_text : "0", &run->payload);
}

static rmk_status prepare(embed_run *run) {
  run->settings.strength = 1;
  RMK_TRY(cli_require("output", run->output_text));
  RMK_TRY(
      cli_real("strength", run->strength_text, LEAST_STRENGTH, RMK_MAX_STRENGTH, &run->settings.strength));
  RMK_TRY(cli_choice("precheck", run->precheck_text, (const char *[]){"auto", "quick", "full", NULL},
                     &run->settings.precheck));
  RMK_TRY(crew_options_resolve(&run->crew));
  RMK_TRY(file_check_distinct(run->crew.key_text, run->output_text));
  if (run->manifest_path)
    RMK_TRY(file_check_distinct(run->manifest_path, run->output_text));
  RMK_TRY(destination_choose(run->call.operands[0], run->output_text, &run->settings.output));
  return choose_payload(run);
}

static rmk_status assign_payload(void *context, file_task *task) {
  embed_run *run = context;
  task->payload = run->payload;
  if (!run->manifest_path)
    return RMK_OK;
  manifest_row *row = manifest_find(&run->table, destination_name(&task->file));
  if (!row)
    return FAIL(RMK_ERROR_UNSUPPORTED, "the manifest does not list it");
  row->used = true;
  task->payload = row->payload;
  return RMK_OK;
}

static rmk_status print_json(const embed_run *run, const file_task *task, const char *status) {
  bool marked = task->file.status == RMK_OK, has_output = marked || task->was_done;
  char *output = NULL;
  if (has_output)
    RMK_TRY(destination_path(&run->settings.output, &task->file, &output));
  json_t *object = json_object();
  report_json_path(object, "path", task->file.path);
  report_json_path(object, "output", output);
  free(output);
  json_object_set_new(object, "status", json_string(status));
  report_json_payload(object, has_output ? &task->payload : &(rmk_payload){0});
  json_object_set_new(object, "psnr", marked ? report_json_real(task->psnr, 2) : json_null());
  json_object_set_new(object, "strength", marked ? report_json_real(task->strength, 3) : json_null());
  json_object_set_new(object, "reason", report_json_text(*task->reason ? task->reason : NULL));
  return report_json(object);
}

static void report_file(void *context, const file_task *task, progress *bar) {
  embed_run *run = context;
  bool marked = task->file.status == RMK_OK, skipped = task->file.status == RMK_ERROR_UNSUPPORTED;
  const char *status = marked ? "marked" : skipped ? "skipped" : "failed", *path = task->file.path;
  ++*(marked ? &run->marked : task->was_done ? &run->done : skipped ? &run->skipped : &run->failed);
  progress_erase(bar);
  if (!marked && (!skipped || !(run->crew.json || task->was_done)))
    report_message("%s: %s: %s", path, status, task->reason);
  if (run->crew.json)
    run->failed += cli_exit_status(print_json(run, task, status)) != EXIT_SUCCESS;
  else if (marked)
    report_line(stdout, "%s: marked at %.1f dB%s%s", path, task->psnr, *task->reason ? "; " : "",
                task->reason);
  else if (task->was_done && (run->call.verbose || !task->file.relative))
    report_line(stdout, "%s: %s", path, task->reason);
}

static rmk_status report_unused_rows(embed_run *run) {
  for (size_t i = 0; i < run->table.count; i++) {
    const manifest_row *row = &run->table.rows[i];
    file_task task = {.file.status = RMK_ERROR_IO};
    char *path;
    if (row->used)
      continue;
    RMK_TRY(path_join(run->settings.output.input_folder, row->name, &path));
    snprintf(task.file.path, sizeof task.file.path, "%s", path);
    free(path);
    snprintf(task.reason, sizeof task.reason, "%s line %zu names it, but the folder has no such file",
             run->manifest_path, row->line);
    report_file(run, &task, &(progress){0});
  }
  return RMK_OK;
}

static rmk_status embed_one(const void *context, worker *self, file_task *task) {
  return embed_file(&((const embed_run *)context)->settings, self, task);
}

static rmk_status embed_all(embed_run *run) {
  RMK_TRY(cluster_agree(prepare(run)));
  walk files = {.roots = run->call.operands, .root_count = 1, .excluded = run->output_text};
  run->crew.jobs = run->settings.output.from_folder ? run->crew.jobs : 1;
  RMK_TRY(crew_run(&run->call, &run->crew, files, (file_hooks){assign_payload, report_file, run}, embed_one));
  if (cluster.rank || !run->settings.output.from_folder)
    return RMK_OK;
  RMK_TRY(report_unused_rows(run));
  if (!(run->marked + run->done + run->skipped + run->failed))
    return FAIL(RMK_ERROR_IO, "%s holds no files", run->call.operands[0]);
  report_message("%zu marked, %zu already finished, %zu skipped, %zu failed", run->marked, run->done,
                 run->skipped, run->failed);
  return RMK_OK;
}

static int run_embed(const command *self, int argc, char **argv) {
  embed_run run = {0};
  run.call = cli_parse(self, argc, argv,
                       (option_spec[]){CREW_OPTION_SPECS(run.crew),
                                       {"output", &run.output_text, NULL},
                                       {"payload", &run.hex_text, NULL},
                                       {"text", &run.payload_text, NULL},
                                       {"manifest", &run.manifest_path, NULL},
                                       {"strength", &run.strength_text, NULL},
                                       {"precheck", &run.precheck_text, NULL},
                                       {"force", NULL, &run.settings.force},
                                       {0}});
  int exit_status = cli_exit_status(embed_all(&run));
  manifest_free(&run.table);
  // A file that was asked for by name is never merely skipped.
  return run.failed || (run.skipped && !run.settings.output.from_folder) ? EXIT_ERROR : exit_status;
}

const command command_embed = {
    .name = "embed",
    .summary = "Put an invisible watermark into images",
    .usage = "IN -o OUT --key KEY [OPTION...]",
    .details =
        "IN is a JPEG, PNG, WebP or TIFF file, or a folder, whose tree OUT then mirrors. Each mark is read\n"
        "back before it is written. Running again finishes an interrupted job.\n\n"
        "Options:\n"
        "  -o, --output OUT  the file or folder to write; originals are never overwritten\n"
        "  --payload HEX  up to 16 hex digits, or 32 for a UUID (default 0)\n"
        "  --text TEXT    up to 16 bytes of text; up to 8 make a sturdier mark\n"
        "  --manifest CSV  a payload for each file: the columns are path, and payload or text\n"
        "  --strength X   from 0.1 to 8 (default 1); at most tripled where a mark does not read back\n"
        "  --force        replace other files that are in the outputs' places\n"
        "  --precheck P   how to look for an earlier mark: full finds it after any edit, quick only at its\n"
        "                 own size and angle; auto (default) is full below 2 megapixels\n" CREW_OPTIONS_HELP
        "\n"
        "Examples:\n"
        "  ringmark embed photo.jpg -o marked.jpg --key my.key --payload 0123456789abcdef\n"
        "  ringmark embed photos -o marked --key my.key --text ada-0001\n"
        "  ringmark embed photos -o marked --key my.key --manifest buyers.csv --json\n",
    .least_operands = 1,
    .most_operands = 1,
    .run = run_embed,
    .shares_work = true,
};
