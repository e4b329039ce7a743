#include "base/payload_text.h"
#include "cli/cluster.h"
#include "cli/image_run.h"
#include "cli/report.h"
#include "files/path.h"
#include <stdlib.h>

static json_t *real_if(bool known, double value, int decimals) {
  return known ? report_json_real(value, decimals) : json_null();
}

static json_t *json_of_map(const double map[3][3]) {
  static const int decimals[3][3] = {{6, 6, 2}, {6, 6, 2}, {10, 10, 0}};
  json_t *rows = json_array();
  for (size_t y = 0; y < 3; y++)
    json_array_append_new(rows, json_pack("[ooo]", report_json_real(map[y][0], decimals[y][0]),
                                          report_json_real(map[y][1], decimals[y][1]),
                                          report_json_real(map[y][2], decimals[y][2])));
  return rows;
}

static json_t *json_of_region(const rmk_region *region) {
  return json_pack("{sIsIsIsI}", "x", (json_int_t)region->x, "y", (json_int_t)region->y, "width",
                   (json_int_t)region->width, "height", (json_int_t)region->height);
}

static rmk_status print_json(const rmk_file_result *result, rmk_outcome outcome) {
  bool found = outcome == RMK_OUTCOME_FOUND, searched = found || outcome == RMK_OUTCOME_NO_MARK;
  json_t *object = json_object();
  report_json_path(object, "path", result->path);
  json_object_set_new(object, "found", json_boolean(found));
  report_json_payload(object, &result->payload);
  json_object_set_new(object, "score", real_if(searched, result->score, 2));
  json_object_set_new(object, "rotation", real_if(found, result->rotation, 2));
  json_object_set_new(object, "scale", real_if(found, result->scale, 3));
  json_object_set_new(object, "aspect", real_if(found, result->aspect, 3));
  json_object_set_new(object, "mirrored", found ? json_boolean(result->mirrored) : json_null());
  json_object_set_new(object, "inverted", result->period ? json_boolean(result->inverted) : json_null());
  json_object_set_new(object, "map", result->period ? json_of_map(result->map) : json_null());
  json_object_set_new(object, "period",
                      result->period ? json_integer((json_int_t)result->period) : json_null());
  json_object_set_new(object, "region", result->period ? json_of_region(&result->region) : json_null());
  json_object_set_new(object, "frame", result->frame ? json_integer(result->frame) : json_null());
  json_object_set_new(object, "note", report_json_text(searched && *result->reason ? result->reason : NULL));
  json_object_set_new(object, "skipped",
                      report_json_text(outcome == RMK_OUTCOME_SKIPPED ? result->reason : NULL));
  json_object_set_new(object, "error",
                      report_json_text(outcome == RMK_OUTCOME_FAILED ? result->reason : NULL));
  return report_json(object);
}

static void print_text(const rmk_file_result *result) {
  char details[160] = "";
  if (result->outcome == RMK_OUTCOME_FOUND) {
    append(details, sizeof details, "found%s%s", result->payload.size ? " " : "",
           payload_describe(&result->payload).text);
    if (result->frame)
      append(details, sizeof details, " in frame %u", result->frame);
    append(details, sizeof details, " (score %.1f, rotation %.1f, scale %.2f%s%s)", result->score,
           report_rounded(result->rotation, 1), result->scale, result->mirrored ? ", mirrored" : "",
           result->inverted ? ", inverted" : "");
  }
  report_line(stdout, "%s: %s%s%s", result->path, *details ? details : "no mark", *result->reason ? "; " : "",
              result->reason);
}

// A file that was asked for by name is never merely skipped.
static bool print_result(void *context, const rmk_file_result *result) {
  image_run *run = context;
  rmk_outcome outcome =
      result->outcome == RMK_OUTCOME_SKIPPED && result->is_named ? RMK_OUTCOME_FAILED : result->outcome;
  bool skipped = outcome == RMK_OUTCOME_SKIPPED, failed = outcome == RMK_OUTCOME_FAILED;
  run->counts[outcome]++;
  progress_erase(&run->bar);
  if (failed || (skipped && !run->json))
    report_message("%s: %s%s", result->path, skipped ? "skipped: " : "", result->reason);
  if (run->json)
    run->counts[RMK_OUTCOME_FAILED] += cli_exit_status(print_json(result, outcome)) != EXIT_SUCCESS;
  else if (!failed && !skipped)
    print_text(result);
  fflush(stdout);
  return true;
}

static int run_detect(const command *self, int argc, char **argv) {
  image_run run = {0};
  rmk_folder_options options = {0};
  const char *search_text = NULL;
  int search = RMK_SEARCH_NORMAL;
  run.call = cli_parse(
      self, argc, argv,
      (option_spec[]){IMAGE_OPTION_SPECS(run), SPELLED_IN_FULL, {"search", &search_text, NULL}, {0}});
  rmk_status status =
      cli_choice("search", search_text, (const char *[]){"normal", "quick", "deep", NULL}, &search);
  rmk_detect_options how = {sizeof how, (rmk_search)search};
  status = image_run_start(&run, status == RMK_OK ? image_run_resolve(&run) : status, print_result, &options);
  if (status == RMK_OK)
    status = rmk_detect_folders(run.marker, (const char *const *)run.call.operands, run.call.operand_count,
                                &how, &options);
  image_run_end(&run);
  if (status != RMK_OK || cluster.rank)
    return cli_exit_status(status);
  size_t found = run.counts[RMK_OUTCOME_FOUND], unmarked = run.counts[RMK_OUTCOME_NO_MARK],
         skipped = run.counts[RMK_OUTCOME_SKIPPED], failed = run.counts[RMK_OUTCOME_FAILED];
  if (!found && !unmarked && (skipped || failed != 1 || file_is_folder(*run.call.operands)))
    report_message("nothing could be searched, so nothing is known of a mark: %zu skipped, %zu failed",
                   skipped, failed);
  else if (found + unmarked + skipped + failed != 1)
    report_message("%zu found, %zu without a mark, %zu skipped, %zu failed", found, unmarked, skipped,
                   failed);
  if (unmarked && !found && how.search != RMK_SEARCH_DEEP && run.marking.scheme == RMK_SCHEME_TILE &&
      (!run.json || unmarked > 1))
    report_message("--search deep also looks for a mark that is photographed, tilted, tiny or blurred");
  return failed ? EXIT_ERROR : found ? EXIT_SUCCESS : EXIT_NOTHING_FOUND;
}

const command command_detect = {
    .name = "detect",
    .summary = "Find a key's watermark in images",
    .usage = "PATH... --key KEY [OPTION...]",
    .details =
        "Each PATH is an image or a folder. The search needs only the key, and covers crops, scales, turns\n"
        "and mirrors. The exit status is 1 when no image has a mark, and 2 when any file fails.\n\n"
        "Options:\n" IMAGE_OPTIONS_HELP "\n"
        "Examples:\n"
        "  ringmark detect suspect.jpg --key my.key\n"
        "  ringmark detect crawl/ --key my.key --json > finds.jsonl\n",
    .least_operands = 1,
    .most_operands = SIZE_MAX,
    .run = run_detect,
    .shares_work = true,
};
