#include "cli/report.h"
#include "cli/ring_options.h"
#include "io/array_file.h"

typedef struct {
  invocation call;
  ring_options ring;
  const char *output_path;
  array_input inputs[2];
  array_output output;
  rmk_engine *engine;
  rmk_plan *plan;
} mul_run;

// The library knows neither file names nor why a stream failed.
static rmk_status name_cause(const mul_run *run, rmk_status status) {
  const char *failures[] = {run->inputs[0].failure, run->inputs[1].failure, run->output.failure};
  for (size_t i = 0; i < COUNT_OF(failures); i++)
    if (*failures[i])
      return FAIL(status, "%s", failures[i]);
  return FAIL(status, "%s times %s: %s", run->inputs[0].file.path, run->inputs[1].file.path,
              rmk_error_message());
}

static rmk_status multiply(mul_run *run) {
  const char *path = run->output_path ? run->output_path : STANDARD_STREAM;
  const rmk_array *a = &run->inputs[0].array, *b = &run->inputs[1].array;
  RMK_TRY(ring_options_resolve(&run->ring));
  for (int side = 0; side < 2; side++) {
    RMK_TRY(file_check_distinct(run->call.operands[side], path));
    RMK_TRY(array_input_open(run->call.operands[side], &run->ring.plan, &run->inputs[side]));
  }
  RMK_TRY(cli_open_engine(&run->call, &run->engine));
  RMK_TRY(rmk_plan_create(run->engine, &run->ring.plan, &run->plan));
  rmk_array shape = {0};
  rmk_status status = rmk_mul_shape(run->plan, a, b, &shape);
  if (status != RMK_OK)
    return name_cause(run, status);
  RMK_TRY(array_output_open(path, !path_has_extension(path, "npy"), &shape, &run->output));
  status = rmk_mul(run->plan, a, b, &run->output.array);
  if (status != RMK_OK)
    return name_cause(run, status);
  if (run->call.verbose && *rmk_plan_explain(run->plan))
    report_message("method %s", rmk_plan_explain(run->plan));
  return output_commit(&run->output.file);
}

static int run_mul(const command *self, int argc, char **argv) {
  mul_run run = {0};
  run.call = cli_parse(self, argc, argv,
                       (option_spec[]){RING_OPTION_SPECS(run.ring),
                                       {"output", &run.output_path, NULL},
                                       {"sum", NULL, &run.ring.plan.sum},
                                       {0}});
  int exit_status = cli_exit_status(multiply(&run));
  output_close(&run.output.file);
  array_input_close(&run.inputs[0]);
  array_input_close(&run.inputs[1]);
  rmk_plan_destroy(run.plan);
  rmk_engine_destroy(run.engine);
  return exit_status;
}

const command command_mul = {
    .name = "mul",
    .summary = "Multiply batches of polynomials exactly",
    .usage = "A B [-o OUT] [OPTION...]",
    .details =
        "A and B are .npy files, or text with one polynomial a line, lowest degree first; - is standard\n"
        "input. The last axis holds coefficients, and the others broadcast as in NumPy. With L moduli the\n"
        "axis before the last has length L. With no modulus, results are int64 or an error.\n\n"
        "Options:\n"
        "  -o, --output OUT  write to OUT, as .npy if so named and otherwise as text (default: print)\n"
        "  --sum          add the products along the next axis out\n" RING_OPTIONS_HELP "\n"
        "Examples:\n"
        "  ringmark mul a.txt b.txt --mod 3329\n"
        "  ringmark mul ciphertexts.npy plaintext.npy --params seal-8192 -o products.npy\n"
        "  ringmark mul matrix.npy vectors.npy --params ml-dsa --sum -o rows.npy\n",
    .least_operands = 2,
    .most_operands = 2,
    .run = run_mul,
};
