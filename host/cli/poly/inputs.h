// The operands of mul and ntt: how text is to be read, what N is, and what the user must be told of that.
#ifndef CLI_POLY_INPUTS_H
#define CLI_POLY_INPUTS_H

#include "arrays/array_input.h"
#include "cli/cli.h"

typedef struct {
  const char *length, *base;
  bool header, no_header, index, columns;
} reading_options;

// clang-format off
#define READING_OPTION_SPECS(options)                                                         \
  {"length", &(options).length, NULL}, {"base", &(options).base, NULL},                       \
  {"header", NULL, &(options).header}, {"no-header", NULL, &(options).no_header},             \
  {"index", NULL, &(options).index}, {"columns", NULL, &(options).columns}
// clang-format on

#define READING_OPTIONS_HELP                                                                                 \
  "  --length N     polynomials have N coefficients; shorter ones in text are padded with zeros\n"           \
  "  --columns      in text, each column is a polynomial\n"                                                  \
  "  --header, --no-header\n"                                                                                \
  "                 a table's first line names its columns; or every number is a coefficient\n"              \
  "  --index        a table's first column names its rows\n"                                                 \
  "  --base B       10 or 16, for the coefficients of 12x^3 + 5, which SEAL writes in hex\n"

#define ARRAY_OUTPUT_HELP                                                                                    \
  "  -o, --output OUT  write to OUT: .npy, .npz, .json, .csv or .tsv, or else text (default: print)\n"

typedef struct {
  array_input files[2];
  size_t count;
  size_t components; // of a ciphertext, for a tensor product; otherwise 1
  rmk_form forms[2];
} poly_inputs;

// Opens and converts the files, and sets the plan's length and level where they say it.
rmk_status poly_inputs_read(poly_inputs *inputs, char *const *names, const char *output,
                            const reading_options *reading, rmk_plan_options *plan);
// Warns of floats that a product loses. Files stream, so this must follow the product.
void poly_inputs_warn_of_floats(const poly_inputs *inputs);

#endif
