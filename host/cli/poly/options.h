// The options that say which ring, and which product or transform in it, is meant.
#ifndef CLI_POLY_OPTIONS_H
#define CLI_POLY_OPTIONS_H

#include "base/size_limits.h"
#include "cli/cli.h"

typedef struct {
  // The options' texts, or NULL.
  const char *ring, *moduli, *params, *method, *a_bound, *b_bound;
  const char *convention, *roots, *montgomery, *order, *primes, *type;
  const char *form, *a_form, *b_form, *out_form;
  // What they mean. `plan` points into the arrays, so this may not move.
  uint64_t parsed_moduli[MAX_MODULI], parsed_roots[MAX_MODULI], parsed_factors[MAX_MODULI];
  rmk_plan_options plan;
  rmk_type out_type; // 0 for the default
} poly_options;

// clang-format off
#define MODULUS_OPTION_SPECS(options)                                                         \
  {"mod", &(options).moduli, NULL}, {"params", &(options).params, NULL}
#define PRODUCT_OPTION_SPECS(options)                                                         \
  {"ring", &(options).ring, NULL}, {"method", &(options).method, NULL},                       \
  {"a-bound", &(options).a_bound, NULL}, {"b-bound", &(options).b_bound, NULL},               \
  {"tune", NULL, &(options).plan.tune}
#define FORM_OPTION_SPECS(options)                                                            \
  {"convention", &(options).convention, NULL}, {"root", &(options).roots, NULL},              \
  {"montgomery", &(options).montgomery, NULL}, {"form", &(options).form, NULL},               \
  {"primes", &(options).primes, NULL}, {"type", &(options).type, NULL}
// clang-format on

#define MODULUS_OPTIONS_HELP                                                                                 \
  "  --mod Q[,Q...] moduli from 2 to 2^64, such as 3329, 0xd01 or 2^64-2^32+1\n"                             \
  "  --params NAME  ml-kem, ml-dsa, falcon-512, falcon-1024, saber, ntru-509, tfhe, tfhe-64,\n"              \
  "                 seal-4096, seal-8192, seal-16384 or seal-32768\n"

#define PRODUCT_OPTIONS_HELP                                                                                 \
  "  --method NAME  auto (default), fused, twist, double, fold, fft or toeplitz\n"                           \
  "  --ring R       negacyclic (default), cyclic or plain\n"                                                 \
  "  --a-bound B, --b-bound B\n"                                                                             \
  "                 promise that an operand lies in [-B, B); it is checked, and can be faster\n"             \
  "  --tune         time the exact methods on this device, and remember the fastest\n"

#define FORM_OPTIONS_HELP                                                                                    \
  "  --convention C whose NTT form: seal, openfhe, lattigo, ml-kem, ml-dsa or falcon\n"                      \
  "                 (default: that of --params, or else seal)\n"                                             \
  "  --root R[,R...]  instead, a primitive 2N-th root of unity for each modulus; N-th if cyclic\n"           \
  "  --montgomery R[,R...]  the factor that the NTT form carries, such as 2^64\n"                            \
  "  --order O      of the points: natural or bit-reversed (default: natural in a cyclic ring only)\n"       \
  "  --primes L     the polynomials have the first L moduli (default: all, or with a seal preset as\n"       \
  "                 many as their shape says)\n"                                                             \
  "  --type T       of the result, such as int16 or uint64, if it holds the residues\n"

// Fills `plan` and `out_type` from the options' texts.
rmk_status poly_options_resolve(poly_options *options);

#endif
