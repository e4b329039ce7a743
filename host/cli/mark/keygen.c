// ringmark keygen.
#include "cli/cli.h"
#include "cli/report.h"
#include <ringmark/archive.h>

static rmk_status make_key(const char *path) {
  RMK_TRY(cli_require("output", path));
  rmk_key key;
  RMK_TRY(rmk_key_generate(&key));
  RMK_TRY(rmk_key_write_file(path, &key));
  report_message("wrote %s. Keep it secret, and keep a copy: detect cannot read its marks without it", path);
  return RMK_OK;
}

static int run_keygen(const command *self, int argc, char **argv) {
  const char *path = NULL;
  cli_parse(self, argc, argv, (option_spec[]){{"output", &path, NULL}, {0}});
  return cli_exit_status(make_key(path));
}

const command command_keygen = {
    .name = "keygen",
    .summary = "Make a secret key for watermarks",
    .usage = "-o KEY",
    .details =
        "Whoever has the key can find, forge and remove its marks. Only you can read the file, and an\n"
        "existing file is never replaced.\n\n"
        "Options:\n"
        "  -o, --output KEY  the file to write\n\n"
        "Examples:\n"
        "  ringmark keygen -o my.key\n",
    .run = run_keygen,
};
