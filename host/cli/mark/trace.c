// ringmark trace.
#include "cli/mark/image_run.h"
#include "cli/mark/trace_json.h"
#include "cli/mark/trace_page.h"
#include "cli/mark/trace_words.h"
#include "cli/report.h"
#include "files/path.h"

typedef struct {
  image_run shared;
  const char *page_path;
  bool force, would_replace_original;
  rmk_trace_options how;
  report_page page;
} trace_run;

static void print_suspect(const rmk_suspect *suspect) {
  const char *recipient = record_recipient(suspect->record);
  phrase line = {""};
  SAY(line, "%s%s, by the %s (score %.1f): ", suspect->is_ambiguous ? "perhaps " : "",
      recipient ? recipient : "a copy with no recipient", suspect_evidence(suspect), suspect->score);
  if (suspect->is_ambiguous)
    SAY(line, "other copies may bear the same one");
  else
    SAY(line, "the chance of a false accusation is below 1 in 10^%d", suspect_odds_exponent(suspect));
  report_line(stdout, "  %s", line.text);
  report_line(stdout, "    %s", record_summary(suspect->record).text);
}

static void print_text(const rmk_trace_result *result) {
  for (size_t i = 0; i < result->original_count; i++) {
    const rmk_original *original = result->originals[i];
    report_line(stdout, "%s: shows %s (%s)", result->path, original->path, original_pose(original).text);
    for (size_t k = 0; k < result->suspect_count; k++)
      if (result->suspects[k]->original == original)
        print_suspect(result->suspects[k]);
  }
  if (*result->reason)
    report_line(stdout, "%s: %s%s", result->path,
                result->suspect_count ? "" : "nobody is named: ", result->reason);
}

static bool print_result(void *context, const rmk_trace_result *result) {
  trace_run *run = context;
  image_run *shared = &run->shared;
  rmk_outcome outcome =
      image_run_count(shared, result->outcome, result->is_named, result->path, result->reason);
  if (shared->json)
    image_run_check(shared, trace_print_json(result, outcome));
  else if (outcome != RMK_OUTCOME_FAILED && outcome != RMK_OUTCOME_SKIPPED)
    print_text(result);
  for (size_t i = 0; run->page.text && i < result->original_count; i++)
    if (file_check_distinct(result->originals[i]->path, run->page_path) != RMK_OK)
      run->would_replace_original = true;
  if (run->page.text)
    trace_page_add(&run->page, result);
  fflush(stdout);
  return true;
}

static rmk_status resolve(trace_run *run) {
  RMK_TRY(cli_require("ledger", run->how.ledger));
  RMK_TRY(image_run_resolve(&run->shared));
  run->shared.marking.threads = 1;
  run->how.makes_previews = run->page_path;
  if (!run->page_path)
    return RMK_OK;
  RMK_TRY(image_run_check_page(&run->shared, run->how.ledger, run->page_path));
  if (run->how.original)
    RMK_TRY(file_check_distinct(run->how.original, run->page_path));
  return page_open(&trace_page_kind, run->page_path, &run->shared.key, run->how.ledger, run->force,
                   &run->page);
}

static rmk_status trace_all(trace_run *run) {
  const invocation *call = &run->shared.call;
  const size_t *counts = run->shared.counts;
  RMK_TRY(resolve(run));
  RMK_TRY(image_run_make_marker(&run->shared));
  RMK_TRY(rmk_trace_folders(run->shared.marker, (const char *const *)call->operands, call->operand_count,
                            &run->how));
  phrase summary = {""};
  SAY(summary, "%zu traced, %zu with nobody named, %zu skipped, %zu failed", counts[RMK_OUTCOME_FOUND],
      counts[RMK_OUTCOME_NO_MARK], counts[RMK_OUTCOME_SKIPPED], counts[RMK_OUTCOME_FAILED]);
  if (call->operand_count > 1 || file_is_folder(*call->operands))
    report_message("%s", summary.text);
  if (!run->page.text)
    return RMK_OK;
  if (run->would_replace_original)
    return FAIL(RMK_ERROR_ARGUMENT, "%s is an original, so the report may not replace it", run->page_path);
  trace_page_explain(&run->page);
  return page_commit(&run->page, summary.text, run->force);
}

static int run_trace(const command *self, int argc, char **argv) {
  trace_run run = {.how = {.struct_size = sizeof run.how,
                           .on_result = print_result,
                           .on_note = image_run_show_note,
                           .context = &run}};
  run.shared.call = cli_parse(self, argc, argv,
                              (option_spec[]){SPELLED_IN_FULL,
                                              {"key", &run.shared.key_text, NULL},
                                              {"ledger", &run.how.ledger, NULL},
                                              {"original", &run.how.original, NULL},
                                              {"report", &run.page_path, NULL},
                                              {"force", NULL, &run.force},
                                              {"json", NULL, &run.shared.json},
                                              {"max-pixels", &run.shared.max_pixels_text, NULL},
                                              {0}});
  rmk_status status = trace_all(&run);
  image_run_end(&run.shared);
  page_close(&run.page);
  return image_run_exit_status(&run.shared, status);
}

const command command_trace = {
    .name = "trace",
    .summary = "Name whose copy a leak is, even after its mark was removed",
    .usage = "LEAK... --key KEY --ledger FILE [OPTION...]",
    .details =
        "Each LEAK is an image, a PDF or a folder. It is compared with the original that the ledger\n"
        "recorded, so that must be at hand. The chance of a false name is below 1 in 10^9 for each leak.\n"
        "The exit status is 1 when nobody is named, and 2 when any file fails.\n\n"
        "Options:\n"
        "  --key KEY      the key file, from 'ringmark keygen'\n"
        "  --ledger FILE  the one that 'ringmark embed' wrote\n"
        "  --original PATH  the original, or a folder that holds it: if it has moved, or if the leak\n"
        "                 shows too little of it to be recognised\n"
        "  --report FILE  write the pictures and the evidence to a page of HTML\n"
        "  --force        replace a file in the report's place\n"
        "  --json         print one JSON object for each leak\n" MAX_PIXELS_HELP "\n"
        "Examples:\n"
        "  ringmark trace post.jpg --key my.key --ledger sales.db --report leak.html\n"
        "  ringmark trace crop.png --key my.key --ledger sales.db --original photos/hills.jpg\n",
    .min_operands = 1,
    .max_operands = SIZE_MAX,
    .run = run_trace,
};
