// What the subcommands share: their options, and how they end.
#ifndef CLI_CLI_H
#define CLI_CLI_H

#include "base/base.h"
#include <ringmark/ringmark.h>

#define EXIT_NOTHING_FOUND 1
#define EXIT_ERROR 2

#define FORCE_HELP "  --force        replace a file that is not an earlier result, or has changed since\n"
#define MAX_PIXELS_HELP "  --max-pixels N  refuse larger images from their header (default 200000000)\n"

// Exactly one of `text` and `is_set` points to where the option goes. A list ends with a NULL name.
typedef struct {
  const char *name; // "output" also answers to -o
  const char **text;
  bool *is_set;
} option_spec;

// The options after this entry cannot be abbreviated, so adding one never makes an abbreviation ambiguous.
#define SPELLED_IN_FULL                                                                                      \
  { "", NULL, NULL }

// The options that every command has, and the words that are not options.
typedef struct {
  const char *device, *profile;
  bool verbose;
  char **operands;
  size_t operand_count;
  // Every value of the command's repeatable option, to free(). The option's own `text` is the last.
  const char **repeats;
  size_t repeat_count;
  // If set, these get the engine's notes, which otherwise are printed under -v.
  void (*on_note)(void *context, rmk_note kind, const char *text);
  void *note_context;
} invocation;

typedef struct command {
  const char *name, *summary, *usage, *details;
  size_t min_operands, max_operands;
  int (*run)(const struct command *self, int argc, char **argv);
  const char *repeatable; // the option that may be given more than once, or NULL
  bool shares_work;       // among the ranks of a cluster; any other command runs on rank 0 alone
} command;

extern const command command_mul, command_ntt, command_eval, command_keygen, command_embed, command_detect,
    command_trace, command_ledger, command_fft, command_spectrum, command_filter, command_devices,
    command_bench, command_selftest;

// Answers --help and --version and refuses bad usage, by exiting.
invocation cli_parse(const command *self, int argc, char **argv, const option_spec *options);

// The whole program: finds the subcommand and runs it.
int cli_main(int argc, char **argv);

// Prints the message of a failure, and gives the exit status.
int cli_exit_status(rmk_status status);

// In all of these, `option` is the option's name, for messages.
rmk_status cli_require(const char *option, const char *text);
// The rest leave `value` alone when `text` is NULL.
rmk_status cli_count(const char *option, const char *text, size_t least, size_t most, size_t *value);
rmk_status cli_real(const char *option, const char *text, double least, double most, double *value);
// The index of `text` in a NULL-terminated list.
rmk_status cli_choice(const char *option, const char *text, const char *const *choices, int *value);

#endif
