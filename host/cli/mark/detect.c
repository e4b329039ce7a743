// ringmark detect.
#include "base/payload_text.h"
#include "cli/cluster.h"
#include "cli/mark/find_json.h"
#include "cli/mark/find_page.h"
#include "cli/mark/find_words.h"
#include "cli/mark/image_run.h"
#include "cli/report.h"
#include <stdlib.h>

typedef struct {
  image_run shared; // first, since it is the callbacks' context
  const char *search_text, *page_path;
  bool force;
  bool has_doubts; // a find fits several recipients, and a fingerprint could tell which
  rmk_detect_options how;
  report_page page;
} detect_run;

static void print_remark(const char *sentence) {
  if (*sentence)
    report_line(stdout, "  %s", sentence);
}

static void print_find(const detect_run *run, const rmk_file_result *result, const rmk_find *find) {
  char line[2 * MESSAGE_SIZE] = "found";
  if (find->payload.size)
    append(line, sizeof line, " %s", payload_describe(&find->payload).text);
  if (find->frame)
    append(line, sizeof line, " in frame %u", find->frame);
  append(line, sizeof line, " (%s)", find_pose(find).text);
  if (find->period && (run->how.finds_all || run->how.ledger || run->how.search == RMK_SEARCH_DEEP))
    append(line, sizeof line, " in %s", find_region(find).text);
  if (*result->reason && find == result->finds[0])
    append(line, sizeof line, "; %s", result->reason);
  report_line(stdout, "%s: %s", result->path, line);
  for (size_t i = 0; i < find->record_count; i++)
    print_remark(record_summary(find->records[i]).text);
  print_remark(find_doubt(find).text);
  if (run->how.ledger)
    print_remark(find_verdict(find));
  print_remark(find_layers(result, find).text);
}

static void print_text(const detect_run *run, const rmk_file_result *result) {
  if (!result->find_count)
    report_line(stdout, "%s: no mark%s%s", result->path, *result->reason ? "; " : "", result->reason);
  for (size_t i = 0; i < result->find_count; i++)
    print_find(run, result, result->finds[i]);
}

static bool needs_fingerprint(const rmk_find *find) {
  for (size_t i = 0; i < find->record_count && find->recipient_count > 1; i++)
    if (find->records[i]->fingerprint_version)
      return true;
  return false;
}

static bool print_result(void *context, const rmk_file_result *result) {
  detect_run *run = context;
  image_run *shared = &run->shared;
  rmk_outcome outcome =
      image_run_count(shared, result->outcome, result->is_named, result->path, result->reason);
  if (shared->json)
    image_run_check(shared, find_print_json(result, outcome, run->how.ledger));
  else if (outcome != RMK_OUTCOME_FAILED && outcome != RMK_OUTCOME_SKIPPED)
    print_text(run, result);
  for (size_t i = 0; i < result->find_count; i++)
    run->has_doubts = run->has_doubts || needs_fingerprint(result->finds[i]);
  if (run->page.text)
    find_page_add(&run->page, result);
  fflush(stdout);
  return true;
}

static rmk_status resolve(detect_run *run) {
  int search = RMK_SEARCH_NORMAL;
  RMK_TRY(cli_choice("search", run->search_text, (const char *[]){"normal", "quick", "deep", NULL}, &search));
  run->how.search = (rmk_search)search;
  run->how.makes_previews = run->page_path;
  RMK_TRY(image_run_resolve(&run->shared));
  if (!run->page_path || cluster.rank)
    return RMK_OK;
  RMK_TRY(image_run_check_page(&run->shared, run->how.ledger, run->page_path));
  return page_open(&find_page_kind, run->page_path, &run->shared.key, run->how.ledger, run->force,
                   &run->page);
}

static rmk_status summarise(detect_run *run) {
  const size_t *counts = run->shared.counts;
  size_t found = counts[RMK_OUTCOME_FOUND], unmarked = counts[RMK_OUTCOME_NO_MARK],
         skipped = counts[RMK_OUTCOME_SKIPPED], failed = counts[RMK_OUTCOME_FAILED];
  char summary[200] = "";
  if (found + unmarked)
    append(summary, sizeof summary, "%zu found, %zu without a mark, %zu skipped, %zu failed", found, unmarked,
           skipped, failed);
  else
    append(summary, sizeof summary,
           "nothing could be searched, so nothing is known of a mark: %zu skipped, %zu failed", skipped,
           failed);
  if (found + unmarked + skipped + failed != 1 ||
      (!found && !unmarked && file_is_folder(*run->shared.call.operands)))
    report_message("%s", summary);
  if (unmarked && !found && run->how.search != RMK_SEARCH_DEEP &&
      run->shared.marking.scheme == RMK_SCHEME_TILE)
    report_message("--search deep also looks for a mark that is photographed, tilted, tiny or blurred");
  if (run->has_doubts)
    report_message("'ringmark trace' may tell those recipients apart, by their fingerprints");
  if (unmarked && run->how.ledger)
    report_message("'ringmark trace' compares a file with its original, and can name the recipient even "
                   "after the mark was removed");
  return run->page.text ? page_commit(&run->page, summary, run->force) : RMK_OK;
}

static int run_detect(const command *self, int argc, char **argv) {
  detect_run run = {.how = RMK_DETECT_OPTIONS_INIT};
  image_run *shared = &run.shared;
  rmk_folder_options options = {0};
  shared->call = cli_parse(self, argc, argv,
                           (option_spec[]){IMAGE_OPTION_SPECS(run.shared),
                                           SPELLED_IN_FULL,
                                           {"search", &run.search_text, NULL},
                                           {"ledger", &run.how.ledger, NULL},
                                           {"report", &run.page_path, NULL},
                                           {"force", NULL, &run.force},
                                           {"all", NULL, &run.how.finds_all},
                                           {0}});
  rmk_status status = image_run_start(shared, resolve(&run), print_result, &options);
  if (status == RMK_OK)
    status = rmk_detect_folders(shared->marker, (const char *const *)shared->call.operands,
                                shared->call.operand_count, &run.how, &options);
  image_run_end(shared);
  if (status == RMK_OK && !cluster.rank)
    status = summarise(&run);
  page_close(&run.page);
  return image_run_exit_status(shared, status);
}

const command command_detect = {
    .name = "detect",
    .summary = "Find a key's watermark in images",
    .usage = "PATH... --key KEY [OPTION...]",
    .details =
        "Each PATH is an image, a PDF or a folder. The search needs only the key. The exit status is 1\n"
        "when no image has a mark, and 2 when any file fails.\n\n"
        "Options:\n"
        "  --search S     normal (default) covers crops, mirrors, turns, scales, stretches and inversion;\n"
        "                 deep adds perspective, thumbnails and blur; quick only crops and quarter turns\n"
        "  --all          go on after the first find: to other pictures on a page, and other marks in a\n"
        "                 picture; --ledger and --search deep do so too\n"
        "  --ledger FILE  say whose each mark is, and whether the picture is the recorded one\n"
        "  --report FILE  write the finds to a page of HTML\n"
        "  --force        replace a file in the report's place\n" IMAGE_OPTIONS_HELP "\n"
        "Examples:\n"
        "  ringmark detect suspect.jpg --key my.key\n"
        "  ringmark detect crawl/ --key my.key --json > finds.jsonl\n"
        "  ringmark detect leak/ --key my.key --search deep --ledger sales.db --report leak.html\n",
    .min_operands = 1,
    .max_operands = SIZE_MAX,
    .run = run_detect,
    .shares_work = true,
};
