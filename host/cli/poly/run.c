#include "cli/poly/run.h"

#include "base/array.h"
#include "cli/cluster.h"
#include "cli/device_choice.h"
#include "cli/poly/ranks.h"
#include "cli/report.h"
#include <unistd.h>

// The library knows neither file names nor why a stream failed.
static rmk_status name_cause(const poly_run *run, rmk_status status) {
  const char *failures[] = {run->inputs.files[0].failure, run->inputs.files[1].failure, run->output.failure};
  for (size_t i = 0; i < COUNT_OF(failures); i++)
    if (*failures[i])
      return FAIL(status, "%s", failures[i]);
  if (run->call.operand_count == 1)
    return FAIL(status, "%s: %s", run->inputs.files[0].file.path, rmk_error_message());
  return FAIL(status, "%s times %s: %s", run->inputs.files[0].file.path, run->inputs.files[1].file.path,
              rmk_error_message());
}

static rmk_status read_inputs(poly_run *run) {
  rmk_plan_options *plan_options = &run->options.plan;
  run->inputs.count = run->call.operand_count;
  run->inputs.components = run->is_tensor ? 2 : 1;
  run->inputs.forms[0] = run->is_inverse ? plan_options->out_form : plan_options->a_form;
  run->inputs.forms[1] = plan_options->b_form;
  return poly_inputs_read(&run->inputs, run->call.operands, run->output_path, &run->reading, plan_options);
}

static rmk_status prepare(poly_run *run, rmk_array *shape) {
  RMK_TRY(read_inputs(run));
  RMK_TRY(cli_open_engine(&run->call, &run->engine));
  RMK_TRY(rmk_plan_create(run->engine, &run->options.plan, &run->plan));
  rmk_status status = run->compute(run, &(rmk_array){.place = RMK_SHAPE, .data = shape});
  if (status != RMK_OK)
    return name_cause(run, status);
  if (!run->options.out_type)
    return RMK_OK;
  // Asked now, since a header would go out before the library could refuse.
  const rmk_plan_options *options = &run->options.plan;
  for (size_t i = 0; i < (options->modulus_count > 1 ? array_extent(shape, 1) : 1); i++)
    if (options->moduli[i] - 1 > type_largest(run->options.out_type))
      return FAIL(RMK_ERROR_ARGUMENT, "--type %s cannot hold residues up to %llu", run->options.type,
                  (unsigned long long)(options->moduli[i] - 1));
  shape->type = run->options.out_type;
  return RMK_OK;
}

static rmk_status compute(poly_run *run) {
  rmk_status status = run->compute(run, &run->output.array);
  if (status != RMK_OK)
    return name_cause(run, status);
  poly_inputs_warn_of_floats(&run->inputs);
  if (run->call.verbose && *rmk_plan_explain(run->plan))
    report_message("method %s", rmk_plan_explain(run->plan));
  return RMK_OK;
}

static rmk_status run_alone(poly_run *run) {
  rmk_array shape = {0};
  RMK_TRY(prepare(run, &shape));
  RMK_TRY(array_output_open(run->output_path, array_format_of(run->output_path, ARRAY_TEXT), &shape,
                            &run->output));
  RMK_TRY(compute(run));
  RMK_TRY(array_output_commit(&run->output, run->force));
  if (array_format_is_foreign(run->output_path))
    report_message("%s holds text, whatever its name: the other formats are .npy, .npz, .json, .csv and .tsv",
                   run->output_path);
  return RMK_OK;
}

static rmk_status run_together(poly_run *run) {
  rmk_array shape = {0};
  RMK_TRY(cluster_agree(prepare(run, &shape)));
  RMK_TRY(ranks_open_shared(run->output_path, &shape, &run->output));
  bool has_residue_axis =
      run->options.plan.modulus_count > 1 || (run->is_tensor && array_extent(&shape, 1) == 1);
  ranks_work work = {.inputs = run->inputs.files,
                     .count = run->call.operand_count,
                     .row_axes = 1,
                     .sum = run->options.plan.sum};
  if (has_residue_axis)
    work.row_axes++;
  if (run->is_tensor)
    work.row_axes++;
  bool has_share = ranks_take_share(run->plan, &work, &run->output);
  return ranks_commit_shared(has_share ? compute(run) : RMK_OK, &run->output, run->force);
}

// Ranks can share only files that each can seek in, and whose rows have a fixed size.
static rmk_status run_on_files(poly_run *run) {
  if (!run->output_path)
    run->output_path = STANDARD_STREAM;
  bool together = cluster.ranks > 1 && path_has_extension(run->output_path, "npy") &&
                  (file_is_regular(run->output_path) || access(run->output_path, F_OK) != 0);
  for (size_t i = 0; i < run->call.operand_count; i++)
    together = together && file_is_regular(run->call.operands[i]);
  cluster_share(&together, sizeof together);
  if (together)
    return run_together(run);
  return cluster.rank ? RMK_OK : run_alone(run);
}

int poly_run_all(poly_run *run, rmk_status status) {
  int exit_status = cli_exit_status(status == RMK_OK ? run_on_files(run) : status);
  array_output_close(&run->output);
  array_input_close(&run->inputs.files[0]);
  array_input_close(&run->inputs.files[1]);
  rmk_plan_destroy(run->plan);
  rmk_engine_destroy(run->engine);
  return exit_status;
}
