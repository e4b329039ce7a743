#include "cli/device_choice.h"

#include "cli/cluster.h"
#include "cli/progress.h"
#include "cli/report.h"
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

// The ranks on a machine take turns at its devices of the best kind, which come first.
static rmk_status device_of_rank(size_t *index) {
  rmk_device_info first = RMK_DEVICE_INFO_INIT, other = RMK_DEVICE_INFO_INIT;
  size_t count, alike = 1;
  RMK_TRY(rmk_device_count(&count));
  RMK_TRY(rmk_device_describe(0, &first));
  while (alike < count && rmk_device_describe(alike, &other) == RMK_OK && strcmp(first.kind, other.kind) == 0)
    alike++;
  *index = (size_t)cluster_node_rank % alike;
  return RMK_OK;
}

void cli_print_note(void *unused, rmk_note kind, const char *text) {
  (void)unused, (void)kind;
  while (*text) {
    size_t length = strcspn(text, "\n");
    report_message("%.*s", (int)length, text);
    text += length;
    if (*text == '\n')
      text++;
  }
}

// Tells of a wait. Also tells a terminal that kernels are being compiled: only once, though a threaded run
// has several engines.
void cli_print_delay(void *unused, rmk_note kind, const char *text) {
  (void)unused;
  static atomic_flag is_said = ATOMIC_FLAG_INIT;
  bool is_first_compiling =
      kind == RMK_NOTE_COMPILING && progress_is_wanted() && !atomic_flag_test_and_set(&is_said);
  if (kind != RMK_NOTE_WAITING && kind != RMK_NOTE_UPGRADED && !is_first_compiling)
    return;
  if (progress_is_wanted())
    fputs(PROGRESS_ERASE_LINE, report_errors());
  report_message("%s", text);
}

rmk_status cli_choose_device(const invocation *call, device_choice *choice) {
  *choice = (device_choice){.options = {.struct_size = sizeof choice->options,
                                        .device = call->device,
                                        .profile = call->profile,
                                        .on_note = call->on_note,
                                        .note_context = call->note_context,
                                        .captures_stderr = !call->verbose}};
  if (!call->on_note)
    choice->options.on_note = call->verbose ? cli_print_note : cli_print_delay;
  const char *from_environment = getenv("RINGMARK_DEVICE");
  bool asked = call->device || (from_environment && *from_environment);
  append(choice->reason, sizeof choice->reason, "%s", asked ? "as asked" : "the first in 'ringmark devices'");
  if (!asked && cluster.ranks > 1) {
    size_t index;
    RMK_TRY(device_of_rank(&index));
    append(choice->number, sizeof choice->number, "%zu", index);
    snprintf(choice->reason, sizeof choice->reason, "number %zu, for rank %d", index, cluster.rank);
    choice->options.device = choice->number;
  }
  return RMK_OK;
}

void cli_announce_device(const invocation *call, const device_choice *choice, const rmk_device_info *info) {
  if (call->verbose)
    report_message("device %s (%s, %s), %s", info->name, info->kind, info->platform, choice->reason);
}

rmk_status cli_open_engine(const invocation *call, rmk_engine **engine) {
  device_choice choice;
  rmk_device_info info = RMK_DEVICE_INFO_INIT;
  RMK_TRY(cli_choose_device(call, &choice));
  RMK_TRY(rmk_engine_create(&choice.options, engine));
  RMK_TRY(rmk_engine_describe(*engine, &info));
  cli_announce_device(call, &choice, &info);
  return RMK_OK;
}
