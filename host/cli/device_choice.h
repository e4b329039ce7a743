// The device that a command works on, and what it says of that under -v.
#ifndef CLI_DEVICE_CHOICE_H
#define CLI_DEVICE_CHOICE_H

#include "cli/cli.h"

// It may not move, since the options can point into it.
typedef struct {
  rmk_engine_options options;
  char number[24]; // of a rank's device, as text
  char reason[64]; // for the choice, as -v gives it
} device_choice;

rmk_status cli_choose_device(const invocation *call, device_choice *choice);
void cli_announce_device(const invocation *call, const device_choice *choice, const rmk_device_info *info);

// Both of those, around making the engine.
rmk_status cli_open_engine(const invocation *call, rmk_engine **engine);

// Prints each line of an engine's note, as -v does.
void cli_print_note(void *unused, rmk_note kind, const char *text);
// The same for only those notes that explain a delay, a ledger's upgrade among them.
void cli_print_delay(void *unused, rmk_note kind, const char *text);

#endif
