// A command that reads files of polynomials, makes one call on a plan, and writes the result.
#ifndef CLI_POLY_RUN_H
#define CLI_POLY_RUN_H

#include "arrays/array_output.h"
#include "cli/poly/inputs.h"
#include "cli/poly/options.h"

typedef struct poly_run {
  invocation call; // whose operands are the input files
  poly_options options;
  reading_options reading;
  const char *output_path;
  bool is_tensor, is_inverse, force;
  rmk_status (*compute)(const struct poly_run *run, const rmk_array *out);
  // The rest belongs to poly_run_all().
  poly_inputs inputs;
  array_output output;
  rmk_engine *engine;
  rmk_plan *plan;
} poly_run;

// `status` is that of resolving the options. Gives the exit status.
int poly_run_all(poly_run *run, rmk_status status);

#endif
