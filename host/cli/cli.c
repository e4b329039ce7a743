#include "cli/cli.h"

#include "arrays/text/numeral.h"
#include "cli/cluster.h"
#include "cli/report.h"
#include <errno.h>
#include <getopt.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define MAX_OPTIONS 40   // of one command, with the common ones
#define FIRST_OPTION 256 // what getopt_long returns for the first of a command's options

static const command *const commands[] = {
    &command_mul,    &command_ntt,     &command_eval,   &command_keygen,  &command_embed,
    &command_detect, &command_trace,   &command_ledger, &command_fft,     &command_spectrum,
    &command_filter, &command_devices, &command_bench,  &command_selftest};

static const char common_help[] =
    "Options of every command:\n"
    "  --device D     a device's number, kind or part of its name (or RINGMARK_DEVICE)\n"
    "  --profile P    treat the device as less: gpu,no-doubles,memory=64M (or RINGMARK_PROFILE)\n"
    "  -v, --verbose  say which device and method ran, and why\n"
    "  -h, --help     show help\n"
    "  --version      show the version\n";

static int finish_output(int exit_status) {
  if (fflush(stdout) != 0 || ferror(stdout))
    return cli_exit_status(FAIL(RMK_ERROR_IO, "cannot write standard output: %s", strerror(errno)));
  return exit_status;
}

static int show_version(void) {
  printf("ringmark %s\n", rmk_version());
  return finish_output(EXIT_SUCCESS);
}

static void refuse_usage(const command *self, const char *problem, const char *word) {
  exit(cli_exit_status(
      FAIL(RMK_ERROR_ARGUMENT, "%s %s. See 'ringmark %s --help'", problem, word, self->name)));
}

static const char *long_name_of(int letter) {
  switch (letter) {
  case 'o':
    return "output";
  case 'v':
    return "verbose";
  case 'h':
    return "help";
  default:
    return "";
  }
}

// `code` is what getopt_long() gave.
static const option_spec *find_option(const option_spec *options, size_t count, int code) {
  const char *name = long_name_of(code);
  for (size_t i = 0; i < count; i++)
    if (code == FIRST_OPTION + (int)i || strcmp(options[i].name, name) == 0)
      return &options[i];
  return NULL;
}

// A short option is named by its letter, since its word may hold several. `code` may also be a letter that
// getopt_long() knows and this command lacks.
static void refuse_unknown_option(const command *self, int code, const char *word) {
  int letter = code == '?' ? optopt : code;
  bool is_short = letter > 0 && letter < FIRST_OPTION;
  char short_option[] = {'-', (char)letter, '\0'};
  refuse_usage(self, "unknown option", is_short ? short_option : word);
}

static void keep_value(const command *self, const option_spec *option, int argc, invocation *call) {
  bool is_repeatable = self->repeatable && strcmp(option->name, self->repeatable) == 0;
  if (*option->text && !is_repeatable)
    refuse_usage(self, "there is more than one value for the option", option->name);
  *option->text = optarg;
  if (!is_repeatable)
    return;
  if (!call->repeats && ALLOCATE(call->repeats, (size_t)argc) != RMK_OK)
    exit(cli_exit_status(RMK_ERROR_MEMORY));
  call->repeats[call->repeat_count++] = optarg;
}

static void read_options(const command *self, int argc, char **argv, const option_spec *options, size_t count,
                         invocation *call) {
  struct option table[MAX_OPTIONS + 1] = {{0}};
  for (size_t i = 0; i < count; i++)
    table[i] = (struct option){.name = options[i].name,
                               .has_arg = options[i].text ? required_argument : no_argument,
                               .val = FIRST_OPTION + (int)i};
  for (;;) {
    int code = getopt_long(argc, argv, ":o:vh", table, NULL);
    if (code == -1)
      return;
    const option_spec *option = find_option(options, count, code);
    if (code == ':')
      refuse_usage(self, "a value must follow", argv[optind - 1]);
    else if (!option)
      refuse_unknown_option(self, code, argv[optind - 1]);
    else if (option->text)
      keep_value(self, option, argc, call);
    else
      *option->is_set = true;
  }
}

static bool is_spelled_out(const char *name, int argc, char **argv) {
  size_t length = strlen(name);
  for (int i = 1; i < argc; i++)
    if (strncmp(argv[i], "--", 2) == 0 && strncmp(argv[i] + 2, name, length) == 0 &&
        (argv[i][2 + length] == '=' || argv[i][2 + length] == '\0'))
      return true;
  return false;
}

invocation cli_parse(const command *self, int argc, char **argv, const option_spec *options) {
  invocation call = {0};
  bool help = false, version = false;
  option_spec all[MAX_OPTIONS] = {{"device", &call.device, NULL},
                                  {"profile", &call.profile, NULL},
                                  {"verbose", NULL, &call.verbose},
                                  {"help", NULL, &help},
                                  {"version", NULL, &version}};
  size_t count = 0;
  while (all[count].name)
    count++;
  // getopt_long() would accept an abbreviation of any option that it is told of.
  bool needs_full_name = false;
  for (; options->name; options++) {
    if (!*options->name) // SPELLED_IN_FULL
      needs_full_name = true;
    else if (!needs_full_name || is_spelled_out(options->name, argc, argv))
      all[count++] = *options;
  }
  read_options(self, argc, argv, all, count, &call);
  if (help) {
    printf("Usage: ringmark %s %s\n\n%s.\n\n%s\n%s", self->name, self->usage, self->summary, self->details,
           common_help);
    exit(finish_output(EXIT_SUCCESS));
  }
  if (version)
    exit(show_version());
  call.operands = argv + optind;
  call.operand_count = (size_t)(argc - optind);
  if (call.operand_count < self->min_operands)
    refuse_usage(self, "a file name is missing: the arguments are", self->usage);
  if (call.operand_count > self->max_operands)
    refuse_usage(self, "unexpected argument", call.operands[self->max_operands]);
  return call;
}

static int show_commands(void) {
  printf(
      "Usage: ringmark COMMAND [OPTION...]\n\n"
      "Exact polynomial products and invisible watermarks, in batches, on any OpenCL device.\n\nCommands:\n");
  for (size_t i = 0; i < COUNT_OF(commands); i++)
    printf("  %-9s %s\n", commands[i]->name, commands[i]->summary);
  printf("\n%s\nExamples:\n"
         "  ringmark mul a.npy b.npy --params ml-kem -o c.npy\n"
         "  ringmark embed photos -o marked --key my.key --text ada-0001\n"
         "  ringmark mul --help\n\n"
         "Exit status: 0 on success, 1 when detect finds no mark in any image, 2 on any error.\n",
         common_help);
  return finish_output(EXIT_SUCCESS);
}

// The options of every command may also come before its name.
static int find_command_word(int argc, char **argv) {
  int at = 1;
  while (at < argc && argv[at][0] == '-' && strcmp(argv[at], "--version") != 0 &&
         strcmp(argv[at], "--help") != 0 && strcmp(argv[at], "-h") != 0)
    at += strcmp(argv[at], "--device") == 0 || strcmp(argv[at], "--profile") == 0 ? 2 : 1;
  return at;
}

int cli_main(int argc, char **argv) {
  signal(SIGXFSZ, SIG_IGN); // a file size limit is then an error like a full disk
  report_open();
  int at = find_command_word(argc, argv);
  if (at >= argc)
    return cli_exit_status(FAIL(RMK_ERROR_ARGUMENT, "a command is missing. 'ringmark --help' lists them"));
  char *word = argv[at];
  if (strcmp(word, "--version") == 0)
    return show_version();
  if (word[0] == '-' || strcmp(word, "help") == 0)
    return show_commands();
  memmove(argv + 2, argv + 1, (size_t)(at - 1) * sizeof *argv);
  argv[1] = word;
  for (size_t i = 0; i < COUNT_OF(commands); i++)
    if (strcmp(word, commands[i]->name) == 0) {
      bool idle = cluster.rank && !commands[i]->shares_work;
      int exit_status = idle ? EXIT_SUCCESS : commands[i]->run(commands[i], argc - 1, argv + 1);
      return exit_status == EXIT_ERROR ? exit_status : finish_output(exit_status);
    }
  return cli_exit_status(
      FAIL(RMK_ERROR_ARGUMENT, "unknown command '%s'. 'ringmark --help' lists them", word));
}

int cli_exit_status(rmk_status status) {
  if (status == RMK_OK || cluster.rank) // rank 0 speaks for all
    return EXIT_SUCCESS;
  report_message("%s", rmk_error_message());
  return EXIT_ERROR;
}

rmk_status cli_require(const char *option, const char *text) {
  return text && *text ? RMK_OK : FAIL(RMK_ERROR_ARGUMENT, "the option --%s is required", option);
}

rmk_status cli_count(const char *option, const char *text, size_t least, size_t most, size_t *value) {
  if (!text)
    return RMK_OK;
  numeral number = numeral_parse(text, strlen(text));
  bool whole = number.kind == NUMERAL_INTEGER || number.kind == NUMERAL_ROUNDED;
  if (!whole || number.negative || number.huge || number.magnitude < least || number.magnitude > most)
    return FAIL(RMK_ERROR_ARGUMENT, "--%s takes a whole number from %zu to %zu, not '%s'", option, least,
                most, text);
  *value = number.magnitude;
  return RMK_OK;
}

rmk_status cli_real(const char *option, const char *text, double least, double most, double *value) {
  if (!text)
    return RMK_OK;
  char *end;
  *value = strtod(text, &end);
  if (end == text || *end || !(*value >= least && *value <= most))
    return FAIL(RMK_ERROR_ARGUMENT, "--%s takes a number from %g to %g, not '%s'", option, least, most, text);
  return RMK_OK;
}

rmk_status cli_choice(const char *option, const char *text, const char *const *choices, int *value) {
  if (!text)
    return RMK_OK;
  char list[256] = "";
  for (int i = 0; choices[i]; i++) {
    if (strcmp(text, choices[i]) == 0) {
      *value = i;
      return RMK_OK;
    }
    if (i)
      append(list, sizeof list, "%s", choices[i + 1] ? ", " : " or ");
    append(list, sizeof list, "%s", choices[i]);
  }
  return FAIL(RMK_ERROR_ARGUMENT, "--%s takes %s, not '%s'", option, list, text);
}
