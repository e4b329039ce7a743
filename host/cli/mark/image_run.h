// What embed, detect and trace share: their options, the marker, and the progress bar.
#ifndef CLI_MARK_IMAGE_RUN_H
#define CLI_MARK_IMAGE_RUN_H

#include "cli/cli.h"
#include "cli/progress.h"
#include <ringmark/archive.h>

typedef struct {
  invocation call;
  const char *key_text, *scheme_text, *jobs_text, *max_pixels_text;
  bool json;
  rmk_key key;
  rmk_file_marker_options marking;
  rmk_file_marker *marker;
  progress bar;
  size_t counts[RMK_OUTCOME_NO_MARK + 1]; // of each outcome
  size_t exposed_count;                   // of recipients' files that hold an unmarked copy
  size_t unfingerprinted_count;           // of those that were finished already, and have no fingerprint
} image_run;

// clang-format off
#define IMAGE_OPTION_SPECS(run)                                                       \
  {"key", &(run).key_text, NULL}, {"scheme", &(run).scheme_text, NULL},               \
  {"jobs", &(run).jobs_text, NULL}, {"max-pixels", &(run).max_pixels_text, NULL},     \
  {"json", NULL, &(run).json}
// clang-format on

#define IMAGE_OPTIONS_HELP                                                                                   \
  "  --key KEY      the key file, from 'ringmark keygen'\n"                                                  \
  "  --scheme S     tile (default) carries a payload; ring shows presence only\n"                            \
  "  --json         print one JSON object for each file\n"                                                   \
  "  --jobs N       files to work on at once (default: one more than the cores)\n" MAX_PIXELS_HELP

// Checks the options, and reads the key.
rmk_status image_run_resolve(image_run *run);

// Fails if a report at `path` would replace an input. `ledger` may be NULL.
rmk_status image_run_check_page(const image_run *run, const char *ledger, const char *path);

rmk_status image_run_make_marker(image_run *run);
void image_run_show_note(void *unused, const char *text);

// Makes the marker on every rank, unless the status of any is a failure. Sets the options' callbacks, which
// get the run, and their cluster.
rmk_status image_run_start(image_run *run, rmk_status status, bool (*print)(void *, const rmk_file_result *),
                           rmk_folder_options *options);
// For a search or a trace. The first counts a file, tells why it failed or was skipped, and gives the outcome
// that it counts as.
rmk_outcome image_run_count(image_run *run, rmk_outcome outcome, bool is_named, const char *path,
                            const char *reason);
int image_run_exit_status(const image_run *run, rmk_status status);
// Reports a failure to print a file's result, and counts it as that file's.
void image_run_check(image_run *run, rmk_status printed);
void image_run_end(image_run *run);

#endif
