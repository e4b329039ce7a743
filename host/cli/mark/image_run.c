#include "cli/mark/image_run.h"

#include "cli/cluster.h"
#include "cli/device_choice.h"
#include "cli/report.h"
#include "files/path.h"
#include <stdlib.h>

rmk_status image_run_resolve(image_run *run) {
  int scheme = RMK_SCHEME_TILE;
  rmk_file_marker_options *marking = &run->marking;
  RMK_TRY(cli_choice("scheme", run->scheme_text, (const char *[]){"tile", "ring", NULL}, &scheme));
  RMK_TRY(cli_count("jobs", run->jobs_text, 1, RMK_MAX_THREADS, &marking->threads));
  RMK_TRY(cli_count("max-pixels", run->max_pixels_text, 1, INT64_MAX, &marking->max_pixels));
  RMK_TRY(cli_require("key", run->key_text));
  marking->struct_size = sizeof *marking;
  marking->scheme = (rmk_scheme)scheme;
  if (cluster.ranks > 1 || (run->call.operand_count == 1 && !file_is_folder(run->call.operands[0])))
    marking->threads = 1;
  return rmk_key_read_file(run->key_text, &run->key);
}

rmk_status image_run_check_page(const image_run *run, const char *ledger, const char *path) {
  for (size_t i = 0; i < run->call.operand_count; i++)
    RMK_TRY(file_check_distinct(run->call.operands[i], path));
  RMK_TRY(file_check_distinct(run->key_text, path));
  return ledger ? file_check_distinct(ledger, path) : RMK_OK;
}

rmk_status image_run_make_marker(image_run *run) {
  device_choice choice;
  rmk_device_info info = RMK_DEVICE_INFO_INIT;
  RMK_TRY(cli_choose_device(&run->call, &choice));
  rmk_file_marker_options options = run->marking;
  options.engine = &choice.options;
  RMK_TRY(rmk_file_marker_create(&run->key, &options, &run->marker));
  RMK_TRY(rmk_file_marker_describe(run->marker, &info));
  cli_announce_device(&run->call, &choice, &info);
  return RMK_OK;
}

static void show_progress(void *run, size_t done, size_t total) {
  progress_show(&((image_run *)run)->bar, done, total);
}

void image_run_show_note(void *unused, const char *text) {
  (void)unused;
  report_message("%s", text);
}

rmk_status image_run_start(image_run *run, rmk_status status, bool (*print)(void *, const rmk_file_result *),
                           rmk_folder_options *options) {
  options->struct_size = sizeof *options;
  options->on_result = print;
  options->on_progress = progress_is_wanted() ? show_progress : NULL;
  options->on_note = image_run_show_note;
  options->context = run;
  options->cluster = &cluster;
  return cluster_agree(status == RMK_OK ? image_run_make_marker(run) : status);
}

// A file that was asked for by name is never merely skipped.
rmk_outcome image_run_count(image_run *run, rmk_outcome outcome, bool is_named, const char *path,
                            const char *reason) {
  if (outcome == RMK_OUTCOME_SKIPPED && is_named)
    outcome = RMK_OUTCOME_FAILED;
  bool skipped = outcome == RMK_OUTCOME_SKIPPED;
  run->counts[outcome]++;
  progress_erase(&run->bar);
  if (outcome == RMK_OUTCOME_FAILED || (skipped && !run->json))
    report_message("%s: %s%s", path, skipped ? "skipped: " : "", reason);
  return outcome;
}

int image_run_exit_status(const image_run *run, rmk_status status) {
  if (status != RMK_OK || cluster.rank)
    return cli_exit_status(status);
  if (run->counts[RMK_OUTCOME_FAILED])
    return EXIT_ERROR;
  return run->counts[RMK_OUTCOME_FOUND] ? EXIT_SUCCESS : EXIT_NOTHING_FOUND;
}

void image_run_check(image_run *run, rmk_status printed) {
  if (cli_exit_status(printed) != EXIT_SUCCESS)
    run->counts[RMK_OUTCOME_FAILED]++;
}

void image_run_end(image_run *run) {
  progress_erase(&run->bar);
  rmk_file_marker_destroy(run->marker);
  run->marker = NULL;
}
