#include "cli/cli.h"

int main(int argc, char **argv) {
  static const command *const commands[] = {&command_mul, &command_devices, &command_bench};
  return cli_main(commands, COUNT_OF(commands), argc, argv);
}
