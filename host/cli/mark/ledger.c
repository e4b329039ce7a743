// ringmark ledger.
#include "cli/device_choice.h"
#include "cli/mark/record_table.h"
#include "cli/report.h"
#include <ringmark/archive.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

typedef struct {
  const char *ledger, *key_path, *hex, *text, *date;
  bool json, csv, yes, dry_run;
  rmk_list_options filter;
} ledger_run;

static const char *plural(size_t count) { return count == 1 ? "" : "s"; }

static rmk_status list(ledger_run *run) {
  rmk_list_options filter = run->filter;
  rmk_payload payload;
  rmk_key key;
  if (run->yes || run->dry_run)
    return FAIL(RMK_ERROR_ARGUMENT, "--yes and --dry-run are only for forget");
  if (run->json && run->csv)
    return FAIL(RMK_ERROR_ARGUMENT, "give only one of --json and --csv");
  if (run->hex && run->text)
    return FAIL(RMK_ERROR_ARGUMENT, "give only one of --payload and --text");
  if (run->date && (filter.since || filter.until))
    return FAIL(RMK_ERROR_ARGUMENT, "--date goes with neither --since nor --until");
  if (run->date)
    filter.since = filter.until = run->date;
  if (run->hex || run->text) {
    RMK_TRY(run->hex ? rmk_payload_from_hex(run->hex, &payload) : rmk_payload_from_text(run->text, &payload));
    filter.payload = &payload;
  }
  if (run->key_path) {
    RMK_TRY(rmk_key_read_file(run->key_path, &key));
    filter.key = &key;
  }
  record_style style = run->json ? AS_JSON : AS_TABLE;
  size_t count;
  RMK_TRY(record_table_print(run->ledger, filter, run->csv ? AS_CSV : style, &count));
  if (!count)
    report_message("%s has no such record", run->ledger);
  return RMK_OK;
}

static bool is_agreed(void) {
  char answer[16] = "";
  fputs("Erase them for good? [y/N] ", report_errors());
  return fgets(answer, sizeof answer, stdin) &&
         (strcasecmp(answer, "y\n") == 0 || strcasecmp(answer, "yes\n") == 0);
}

static bool confirm(void *context, size_t count) {
  const ledger_run *run = context;
  size_t shown;
  report_line(stdout, "Without %s %zu record%s, a leak of these copies can no longer be traced to %s:",
              count == 1 ? "this" : "these", count, plural(count), run->filter.recipient);
  if (cli_exit_status(record_table_print(run->ledger, run->filter, AS_TABLE, &shown)) != EXIT_SUCCESS ||
      fflush(stdout) != 0)
    return false;
  return !run->dry_run && (run->yes || !isatty(STDIN_FILENO) || is_agreed());
}

static bool count_record(void *count, const rmk_record *record) {
  (void)record;
  ++*(size_t *)count;
  return true;
}

// As when one of their copies was the source of another's.
static rmk_status warn_of_paths(const ledger_run *run) {
  size_t count = 0;
  rmk_list_options filter = {.struct_size = sizeof filter,
                             .path = run->filter.recipient,
                             .on_record = count_record,
                             .context = &count};
  RMK_TRY(rmk_ledger_list(run->ledger, &filter));
  if (count)
    report_message(
        "the name is still part of a path in %zu other record%s, which 'ringmark ledger list --path' shows",
        count, plural(count));
  return RMK_OK;
}

static rmk_status forget(ledger_run *run) {
  const rmk_list_options *filter = &run->filter;
  RMK_TRY(cli_require("recipient", filter->recipient));
  if (filter->since || filter->until || filter->path || run->date || run->hex || run->text || run->key_path ||
      run->json || run->csv)
    return FAIL(
        RMK_ERROR_ARGUMENT,
        "forget erases all of a recipient's records, and takes only --recipient, --yes and --dry-run");
  rmk_forget_options options = {
      .struct_size = sizeof options, .confirm = confirm, .on_note = cli_print_delay, .context = run};
  rmk_status status = rmk_ledger_forget(run->ledger, filter->recipient, &options);
  if (status == RMK_ERROR_STOPPED && run->dry_run) {
    report_message("nothing was erased");
    return RMK_OK;
  }
  RMK_TRY(status);
  report_message("erased %s from %s. Backups of the ledger still hold the records", filter->recipient,
                 run->ledger);
  return warn_of_paths(run);
}

static int run_ledger(const command *self, int argc, char **argv) {
  ledger_run run = {.filter = {.struct_size = sizeof run.filter, .on_note = cli_print_delay}};
  invocation call = cli_parse(self, argc, argv,
                              (option_spec[]){{"recipient", &run.filter.recipient, NULL},
                                              {"date", &run.date, NULL},
                                              {"since", &run.filter.since, NULL},
                                              {"until", &run.filter.until, NULL},
                                              {"path", &run.filter.path, NULL},
                                              {"payload", &run.hex, NULL},
                                              {"text", &run.text, NULL},
                                              {"key", &run.key_path, NULL},
                                              {"json", NULL, &run.json},
                                              {"csv", NULL, &run.csv},
                                              {"yes", NULL, &run.yes},
                                              {"dry-run", NULL, &run.dry_run},
                                              {0}});
  const char *action = call.operands[0];
  run.ledger = call.operands[1];
  if (strcmp(action, "list") == 0)
    return cli_exit_status(list(&run));
  if (strcmp(action, "forget") == 0)
    return cli_exit_status(forget(&run));
  return cli_exit_status(FAIL(RMK_ERROR_ARGUMENT, "ledger takes list or forget, not '%s'", action));
}

const command command_ledger = {
    .name = "ledger",
    .summary = "List a ledger's records, or erase a recipient's",
    .usage = "list|forget FILE [OPTION...]",
    .details =
        "list prints the records that pass every filter, the oldest first. forget shows a recipient's\n"
        "records, asks if it has a terminal, and then erases them from the file itself.\n\n"
        "Options:\n"
        "  --recipient TEXT  the exact name; forget needs it\n"
        "  --date D       marked in that year, month or day, in UTC, such as 2026-01\n"
        "  --since D, --until D\n"
        "                 the same for a range, which includes both ends\n"
        "  --path TEXT    a part of the source's path or the output's\n"
        "  --payload HEX, --text TEXT\n"
        "                 what the mark carries\n"
        "  --key KEY      made with this key file\n"
        "  --json         print one JSON object for each record\n"
        "  --csv          print CSV, in which what looks like a formula stays text\n"
        "  --yes          forget without asking\n"
        "  --dry-run      only show what forget would erase\n\n"
        "Examples:\n"
        "  ringmark ledger list sales.db --recipient Ada --since 2026-01\n"
        "  ringmark ledger list sales.db --csv > sales.csv\n"
        "  ringmark ledger forget sales.db --recipient Ada\n",
    .min_operands = 2,
    .max_operands = 2,
    .run = run_ledger,
};
