// ringmark embed.
#include "base/payload_text.h"
#include "cli/cluster.h"
#include "cli/mark/image_run.h"
#include "cli/report.h"
#include "files/path.h"
#include <limits.h>
#include <stdlib.h>

typedef struct {
  image_run shared;
  const char *output, *hex_text, *payload_text, *strength_text, *precheck_text, *format_text;
  rmk_embed_options how;
  rmk_folder_options folder;
} embed_run;

static rmk_status choose_payload(embed_run *run) {
  const char *hex = run->hex_text, *text = run->payload_text, *manifest = run->folder.manifest;
  if ((hex || text || manifest) && run->shared.marking.scheme == RMK_SCHEME_RING)
    return FAIL(RMK_ERROR_ARGUMENT, "the ring scheme carries no payload: leave it out, or use --scheme tile");
  if ((hex && text) || (manifest && (hex || text)))
    return FAIL(RMK_ERROR_ARGUMENT, "give only one of --payload, --text and --manifest");
  if (run->payload_text)
    return rmk_payload_from_text(run->payload_text, &run->folder.payload);
  return run->hex_text ? rmk_payload_from_hex(run->hex_text, &run->folder.payload) : RMK_OK;
}

static rmk_status resolve(embed_run *run) {
  int precheck = RMK_PRECHECK_AUTO, format = 0;
  RMK_TRY(cli_require("output", run->output));
  RMK_TRY(cli_real("strength", run->strength_text, RMK_MIN_STRENGTH, RMK_MAX_STRENGTH, &run->how.strength));
  RMK_TRY(
      cli_choice("precheck", run->precheck_text, (const char *[]){"auto", "quick", "full", NULL}, &precheck));
  run->how.precheck = (rmk_precheck)precheck;
  RMK_TRY(
      cli_choice("format", run->format_text, (const char *[]){"jpeg", "png", "webp", "avif", NULL}, &format));
  if (run->format_text)
    run->how.format = (rmk_format)(RMK_FORMAT_JPEG + format);
  const invocation *call = &run->shared.call;
  if (call->repeat_count > 1) {
    run->folder.recipients = call->repeats;
    run->folder.recipient_count = call->repeat_count;
    run->how.recipient = NULL;
  }
  RMK_TRY(image_run_resolve(&run->shared));
  RMK_TRY(file_check_distinct(run->shared.key_text, run->output));
  return choose_payload(run);
}

static rmk_status print_json(const rmk_file_result *result, const char *status) {
  bool marked = result->outcome == RMK_OUTCOME_MARKED;
  json_t *object = json_object();
  report_json_path(object, "path", result->path);
  report_json_path(object, "output", result->output_path);
  json_object_set_new(object, "status", json_string(status));
  report_json_payload(object, &result->payload);
  json_object_set_new(object, "psnr", marked ? report_json_real(result->psnr, 2) : json_null());
  json_object_set_new(object, "strength", marked ? report_json_real(result->strength, 3) : json_null());
  json_object_set_new(object, "reason", report_json_text(*result->reason ? result->reason : NULL));
  const char *recipient = result->record ? result->record->recipient : result->recipient;
  json_object_set_new(object, "recipient", report_json_text(recipient));
  json_object_set_new(object, "holds_unmarked_copy",
                      marked ? json_boolean(result->holds_unmarked_copy) : json_null());
  return report_json(object);
}

// An output that is finished already counts as skipped.
static const char *status_of(rmk_outcome outcome) {
  if (outcome == RMK_OUTCOME_MARKED)
    return "marked";
  return outcome == RMK_OUTCOME_FAILED ? "failed" : "skipped";
}

static bool print_result(void *context, const rmk_file_result *result) {
  image_run *run = context;
  rmk_outcome outcome = result->outcome;
  const char *status = status_of(outcome);
  char name[2 * PATH_MAX] = "";
  append(name, sizeof name, "%s", result->path);
  if (result->recipient)
    append(name, sizeof name, ", for %s", result->recipient);
  run->counts[outcome]++;
  if (result->holds_unmarked_copy && result->record && result->record->recipient)
    run->exposed_count++;
  if (outcome == RMK_OUTCOME_FINISHED && result->record && result->record->recipient &&
      !result->record->fingerprint_version)
    run->unfingerprinted_count++;
  progress_erase(&run->bar);
  if (outcome == RMK_OUTCOME_FAILED || (outcome == RMK_OUTCOME_SKIPPED && !run->json))
    report_message("%s: %s: %s", name, status, result->reason);
  if (run->json)
    image_run_check(run, print_json(result, status));
  else if (outcome == RMK_OUTCOME_MARKED)
    report_line(stdout, "%s: marked%s%s at %.1f dB%s%s", name, result->record ? " as " : "",
                result->record ? payload_describe(&result->payload).text : "", result->psnr,
                *result->reason ? "; " : "", result->reason);
  else if (outcome == RMK_OUTCOME_FINISHED && (run->call.verbose || result->is_named))
    report_line(stdout, "%s: %s", name, result->reason);
  fflush(stdout);
  return true;
}

static int run_embed(const command *self, int argc, char **argv) {
  embed_run run = {.how = RMK_EMBED_OPTIONS_INIT};
  run.shared.call = cli_parse(self, argc, argv,
                              (option_spec[]){IMAGE_OPTION_SPECS(run.shared),
                                              {"output", &run.output, NULL},
                                              {"payload", &run.hex_text, NULL},
                                              {"text", &run.payload_text, NULL},
                                              {"manifest", &run.folder.manifest, NULL},
                                              {"strength", &run.strength_text, NULL},
                                              {"precheck", &run.precheck_text, NULL},
                                              {"force", NULL, &run.folder.force},
                                              SPELLED_IN_FULL,
                                              {"encoding", &run.folder.encoding, NULL},
                                              {"payload-column", &run.folder.payload_column, NULL},
                                              {"text-column", &run.folder.text_column, NULL},
                                              {"ledger", &run.how.ledger, NULL},
                                              {"recipient", &run.how.recipient, NULL},
                                              {"recipients", &run.folder.recipients_file, NULL},
                                              {"recipient-column", &run.folder.recipient_column, NULL},
                                              {"format", &run.format_text, NULL},
                                              {"spare-white", NULL, &run.how.spares_white},
                                              {"strip-previews", NULL, &run.how.strips_previews},
                                              {"no-fingerprint", NULL, &run.how.omits_fingerprint},
                                              {"keep-dates", NULL, &run.folder.keeps_dates},
                                              {0}});
  const char *input = run.shared.call.operands[0];
  rmk_status status = image_run_start(&run.shared, resolve(&run), print_result, &run.folder);
  if (status == RMK_OK)
    status = rmk_embed_folder(run.shared.marker, input, run.output, &run.how, &run.folder);
  image_run_end(&run.shared);
  free((void *)run.shared.call.repeats);
  if (status != RMK_OK || cluster.rank)
    return cli_exit_status(status);
  const size_t *counts = run.shared.counts;
  bool is_folder = strcmp(input, STANDARD_STREAM) != 0 && file_is_folder(input);
  if (is_folder)
    report_message("%zu marked, %zu already finished, %zu skipped, %zu failed", counts[RMK_OUTCOME_MARKED],
                   counts[RMK_OUTCOME_FINISHED], counts[RMK_OUTCOME_SKIPPED], counts[RMK_OUTCOME_FAILED]);
  if (is_folder && run.shared.unfingerprinted_count && !run.how.omits_fingerprint)
    report_message(
        "%zu of the finished files have no fingerprint: delete them to have them made again with one",
        run.shared.unfingerprinted_count);
  if (run.shared.exposed_count)
    report_message("warning: %zu of the recipients' files still hold an unmarked picture or clip, whose leak "
                   "could not be traced. %s",
                   run.shared.exposed_count,
                   run.how.strips_previews ? "--format leaves behind all but EXIF, XMP and ICC"
                                           : "--strip-previews removes those");
  // A file that was asked for by name is never merely skipped.
  return counts[RMK_OUTCOME_FAILED] || (counts[RMK_OUTCOME_SKIPPED] && !is_folder) ? EXIT_ERROR
                                                                                   : EXIT_SUCCESS;
}

const command command_embed = {
    .name = "embed",
    .summary = "Put an invisible watermark into images",
    .usage = "IN -o OUT --key KEY [OPTION...]",
    .details =
        "IN is a JPEG, PNG, WebP, TIFF, HEIC or AVIF file, - for standard input, or a folder, whose tree\n"
        "OUT then mirrors.\n"
        "Each mark is read back before it is written. Running again finishes an interrupted job.\n\n"
        "Options:\n"
        "  -o, --output OUT  the file or folder to write; originals are never overwritten\n"
        "  --payload HEX  up to 16 hex digits, or 32 for a UUID (default 0)\n"
        "  --text TEXT    up to 16 bytes of text; up to 8 make a sturdier mark\n"
        "  --manifest CSV  a row for each copy: the columns are path, and payload, text or recipient\n"
        "  --payload-column NAME, --text-column NAME, --recipient-column NAME\n"
        "                 the manifest's column of hex, of text or of recipients, if it has another title\n"
        "  --encoding E   of the manifest or the recipients, such as cp1251, if it is not Unicode\n"
        "  --ledger FILE  record each image there, and give it an ID of its own unless it has a payload\n"
        "  --recipient TEXT  for those records; a new one gets new IDs. With several, OUT holds a folder\n"
        "                 for each\n"
        "  --recipients FILE  the same for a name on each line\n"
        "  --no-fingerprint  leave out the second mark that each recipient's copy gets, for 'ringmark "
        "trace'\n"
        "  --strength X   from 0.1 to 8 (default 1); at most tripled where a mark does not read back\n"
        "  --force        replace files that are not unchanged outputs of the same source and key\n"
        "  --format F     convert to jpeg, png, webp or avif, as for a web gallery\n"
        "  --spare-white  leave pure white as it is, such as a product's backdrop\n"
        "  --strip-previews  remove the unmarked previews, copies and clips that a file carries\n"
        "  --keep-dates   give each output its source's time of modification\n"
        "  --precheck P   how to look for an earlier mark: full finds it after any edit, quick only at its\n"
        "                 own size and angle; auto (default) is full with a ledger, and for small "
        "images\n" IMAGE_OPTIONS_HELP "\n"
        "Examples:\n"
        "  ringmark embed photo.jpg -o marked.jpg --key my.key --payload 0123456789abcdef\n"
        "  ringmark embed photos -o marked --key my.key --text ada-0001\n"
        "  ringmark embed photos -o marked --key my.key --manifest buyers.csv --json\n"
        "  ringmark embed photos -o for-ada --key my.key --ledger sales.db --recipient Ada\n"
        "  ringmark embed photos -o deliveries --key my.key --ledger sales.db --recipients clients.txt\n",
    .min_operands = 1,
    .max_operands = 1,
    .run = run_embed,
    .repeatable = "recipient",
    .shares_work = true,
};
