#include "cli/cluster.h"
#include "cli/ring_ranks.h"
#include "cli/report.h"
#include "cli/ring_options.h"
#include <unistd.h>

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

static rmk_status prepare(mul_run *run, rmk_array *shape) {
  RMK_TRY(ring_options_resolve(&run->ring));
  for (int side = 0; side < 2; side++) {
    RMK_TRY(file_check_distinct(run->call.operands[side], run->output_path));
    RMK_TRY(array_input_open(run->call.operands[side], &run->ring.plan, &run->inputs[side]));
    const rmk_array *operand = &run->inputs[side].array;
    if (run->inputs[side].parsed && operand->rank == 2 && operand->shape[0] > 2 && operand->shape[1] == 1 &&
        !cluster.rank)
      report_message("%s has one number a line, so it is %zu constants; a polynomial goes on one line",
                     run->inputs[side].file.path, operand->shape[0]);
  }
  RMK_TRY(cli_open_engine(&run->call, &run->engine));
  RMK_TRY(rmk_plan_create(run->engine, &run->ring.plan, &run->plan));
  rmk_status status = rmk_mul_shape(run->plan, &run->inputs[0].array, &run->inputs[1].array, shape);
  return status == RMK_OK ? RMK_OK : name_cause(run, status);
}

static rmk_status multiply(mul_run *run) {
  rmk_status status = rmk_mul(run->plan, &run->inputs[0].array, &run->inputs[1].array, &run->output.array);
  if (status != RMK_OK)
    return name_cause(run, status);
  if (run->call.verbose && *rmk_plan_explain(run->plan))
    report_message("method %s", rmk_plan_explain(run->plan));
  return RMK_OK;
}

static rmk_status multiply_alone(mul_run *run) {
  rmk_array shape = {0};
  RMK_TRY(prepare(run, &shape));
  RMK_TRY(array_output_open(run->output_path, !path_has_extension(run->output_path, "npy"), &shape,
                            &run->output));
  RMK_TRY(multiply(run));
  return output_commit(&run->output.file);
}

static rmk_status multiply_together(mul_run *run) {
  rmk_array shape = {0};
  RMK_TRY(cluster_agree(prepare(run, &shape)));
  RMK_TRY(mul_open_shared(run->output_path, &shape, &run->output));
  size_t row_axes = run->ring.plan.modulus_count > 1 ? 2 : 1;
  bool has_share = mul_take_share(run->plan, row_axes, run->ring.plan.sum, run->inputs, &run->output);
  return mul_commit_shared(has_share ? multiply(run) : RMK_OK, &run->output);
}

// Ranks can share only files that each can seek in, and whose rows have a fixed size.
static rmk_status multiply_files(mul_run *run) {
  char *const *paths = run->call.operands;
  run->output_path = run->output_path ? run->output_path : STANDARD_STREAM;
  bool together = cluster.ranks > 1 && file_is_regular(paths[0]) && file_is_regular(paths[1]) &&
                  path_has_extension(run->output_path, "npy") &&
                  (file_is_regular(run->output_path) || access(run->output_path, F_OK) != 0);
  cluster_share(&together, sizeof together);
  return together ? multiply_together(run) : cluster.rank ? RMK_OK : multiply_alone(run);
}

static int run_mul(const command *self, int argc, char **argv) {
  mul_run run = {0};
  run.call = cli_parse(self, argc, argv,
                       (option_spec[]){RING_OPTION_SPECS(run.ring),
                                       {"output", &run.output_path, NULL},
                                       {"sum", NULL, &run.ring.plan.sum},
                                       {0}});
  int exit_status = cli_exit_status(multiply_files(&run));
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
    .shares_work = true,
};
