// The options that say which product is meant, shared by mul and bench.
#ifndef CLI_RING_OPTIONS_H
#define CLI_RING_OPTIONS_H

#include "base/size_limits.h"
#include "cli/cli.h"

typedef struct {
  const char *ring, *moduli, *params, *method, *bounds[2];
  uint64_t parsed_moduli[MAX_MODULI];
  rmk_plan_options plan;
} ring_options;

// clang-format off
#define RING_OPTION_SPECS(options)                                                          \
  {"ring", &(options).ring, NULL}, {"mod", &(options).moduli, NULL},                        \
  {"params", &(options).params, NULL}, {"method", &(options).method, NULL},                 \
  {"a-bound", &(options).bounds[0], NULL}, {"b-bound", &(options).bounds[1], NULL},         \
  {"tune", NULL, &(options).plan.tune}
// clang-format on

#define RING_OPTIONS_HELP                                                                                    \
  "  --ring R       negacyclic (default), cyclic or plain\n"                                                 \
  "  --mod Q[,Q...] moduli from 2 to 2^64, in decimal, 0x hex or as 2^K\n"                                   \
  "  --params NAME  ml-kem, ml-dsa, falcon-512, falcon-1024, saber, ntru-509, tfhe, tfhe-64,\n"              \
  "                 seal-4096, seal-8192, seal-16384 or seal-32768\n"                                        \
  "  --method NAME  auto (default), fused, twist, double, fold, fft or toeplitz\n"                           \
  "  --a-bound B, --b-bound B\n"                                                                             \
  "                 promise that an operand lies in [-B, B); it is checked, and can be faster\n"             \
  "  --tune         time the exact methods on this device, and remember the fastest\n"

// Fills `plan` from the options' texts.
rmk_status ring_options_resolve(ring_options *options);

#endif
