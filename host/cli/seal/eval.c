// `ringmark eval`: takes SEAL's ciphertexts through the steps of its Evaluator.
#include "cli/cluster.h"
#include "cli/device_choice.h"
#include "cli/poly/expression.h"
#include "cli/progress.h"
#include "cli/report.h"
#include "cli/seal/step_words.h"
#include "files/path.h"
#include <float.h>
#include <stdlib.h>

#define MAX_JOBS 256

typedef struct {
  invocation call;
  const char *output, *context_path, *last_keys, *scale_text, *jobs_text;
  bool json;
  rmk_seal_eval_options options;
  step_words steps;
  rmk_engine *engine;
  rmk_seal_context *context;
  progress bar;
  size_t counts[RMK_SEAL_FAILED + 1]; // of each outcome
  bool has_lost_a_line;
} eval_run;

static rmk_status parse_scale(const char *text, double *scale) {
  uint64_t whole;
  if (!text || !expression_evaluate(text, strlen(text), &whole))
    return cli_real("scale", text, 1, DBL_MAX, scale);
  *scale = whole ? (double)whole : 0x1p64;
  return RMK_OK;
}

static rmk_status open_context(eval_run *run) {
  rmk_seal_source *keys;
  RMK_TRY(ALLOCATE(keys, MAX(run->call.repeat_count, 1)));
  for (size_t i = 0; i < run->call.repeat_count; i++)
    keys[i].path = run->call.repeats[i];
  rmk_status status = rmk_seal_context_create(run->engine, &(rmk_seal_source){.path = run->context_path},
                                              keys, run->call.repeat_count, &run->context);
  free(keys);
  return status;
}

static rmk_status prepare(eval_run *run) {
  double scale = 0;
  RMK_TRY(cli_require("output", run->output));
  RMK_TRY(cli_require("context", run->context_path));
  RMK_TRY(cli_count("jobs", run->jobs_text, 1, MAX_JOBS, &run->options.threads));
  RMK_TRY(parse_scale(run->scale_text, &scale));
  if (run->call.operand_count < 2)
    return FAIL(RMK_ERROR_ARGUMENT,
                "a step is missing, such as mul:query.seal. 'ringmark eval --help' lists them");
  RMK_TRY(step_words_parse(run->call.operands + 1, run->call.operand_count - 1, scale, &run->steps));
  RMK_TRY(cli_open_engine(&run->call, &run->engine));
  RMK_TRY(open_context(run));
  return step_words_bind(&run->steps, run->context);
}

static const char *const statuses[] = {[RMK_SEAL_DONE] = "done",
                                       [RMK_SEAL_FINISHED] = "finished",
                                       [RMK_SEAL_SKIPPED] = "skipped",
                                       [RMK_SEAL_FAILED] = "failed"};

static rmk_status print_json(const rmk_seal_result *result) {
  json_t *object = json_object();
  report_json_path(object, "path", result->path);
  report_json_path(object, "output", result->output_path);
  json_object_set_new(object, "status", json_string(statuses[result->outcome]));
  json_object_set_new(object, "reason", report_json_text(*result->reason ? result->reason : NULL));
  return report_json(object);
}

static bool print_result(void *context, const rmk_seal_result *result) {
  eval_run *run = context;
  bool has_reason = result->outcome == RMK_SEAL_FAILED || (result->outcome == RMK_SEAL_SKIPPED && !run->json);
  run->counts[result->outcome]++;
  if (has_reason || run->json || run->call.verbose)
    progress_erase(&run->bar);
  if (has_reason)
    report_message("%s: %s: %s", result->path, statuses[result->outcome], result->reason);
  if (run->json && cli_exit_status(print_json(result)) != EXIT_SUCCESS)
    run->has_lost_a_line = true;
  if (!run->json && !has_reason && run->call.verbose)
    report_line(stdout, "%s: %s", result->path, statuses[result->outcome]);
  return true;
}

static void show_progress(void *run, size_t done, size_t total) {
  progress_show(&((eval_run *)run)->bar, done, total);
}

static rmk_status evaluate(eval_run *run) {
  RMK_TRY(cluster_agree(prepare(run)));
  run->options.on_result = print_result;
  run->options.on_progress = progress_is_wanted() ? show_progress : NULL;
  run->options.context = run;
  run->options.cluster = &cluster;
  return rmk_seal_eval(run->context, run->call.operands[0], run->output, run->steps.steps, run->steps.count,
                       &run->options);
}

static int run_eval(const command *self, int argc, char **argv) {
  eval_run run = {.options = RMK_SEAL_EVAL_OPTIONS_INIT};
  run.call = cli_parse(self, argc, argv,
                       (option_spec[]){{"output", &run.output, NULL},
                                       {"context", &run.context_path, NULL},
                                       {"keys", &run.last_keys, NULL},
                                       {"scale", &run.scale_text, NULL},
                                       {"jobs", &run.jobs_text, NULL},
                                       {"json", NULL, &run.json},
                                       {"force", NULL, &run.options.force},
                                       {0}});
  rmk_status status = evaluate(&run);
  progress_erase(&run.bar);
  int exit_status = cli_exit_status(status);
  step_words_free(&run.steps);
  rmk_seal_context_destroy(run.context);
  rmk_engine_destroy(run.engine);
  free((void *)run.call.repeats);
  if (status != RMK_OK || cluster.rank)
    return exit_status;
  const size_t *counts = run.counts;
  if (file_is_folder(run.call.operands[0]))
    report_message("%zu done, %zu already finished, %zu skipped, %zu failed", counts[RMK_SEAL_DONE],
                   counts[RMK_SEAL_FINISHED], counts[RMK_SEAL_SKIPPED], counts[RMK_SEAL_FAILED]);
  return counts[RMK_SEAL_FAILED] || run.has_lost_a_line ? EXIT_ERROR : EXIT_SUCCESS;
}

const command command_eval = {
    .name = "eval",
    .summary = "Compute on Microsoft SEAL's ciphertexts, a file or a whole folder",
    .usage = "IN -o OUT --context FILE [--keys FILE]... STEP...",
    .details =
        "IN is a ciphertext of SEAL's, a vector of TenSEAL's, or a folder, whose tree OUT then mirrors. "
        "Results are\n"
        "SEAL's own, bit for bit, for CKKS, BFV and BGV. Running again does only what is left.\n\n"
        "Steps, in turn:\n"
        "  add:X sub:X mul:X  X is a ciphertext, a plaintext, a .npy of slot values, a number for every\n"
        "                 slot, or a folder whose files pair with IN's by name\n"
        "  negate square relin\n"
        "  rescale        rescale_to_next; for BFV and BGV, mod_switch_to_next\n"
        "  drop           mod_switch_to_next\n"
        "  rotate:K       by K slots to the left; for BFV and BGV, both rows\n"
        "  conjugate      for BFV and BGV, swap the rows\n"
        "  sum-slots:N    leave the sum of the first N slots in the first; N is a power of two\n"
        "  matmul:M       the first slots, as a row, times the matrix in a .npy file\n"
        "  sum            add up all the files; OUT is then one file\n\n"
        "Options:\n"
        "  -o, --output OUT  the file or folder to write; inputs are never overwritten\n"
        "  --context FILE  SEAL's encryption parameters, or a context of TenSEAL's with its keys\n"
        "  --keys FILE    relinearisation or Galois keys; a secret key is never needed\n"
        "  --scale S      at which CKKS encodes values for mul and matmul, such as 2^40 (default: the\n"
        "                 ciphertext's own)\n"
        "  --json         print one JSON object for each file\n"
        "  --jobs N       threads that read and write (default: one more than the cores)\n" FORCE_HELP "\n"
        "Examples:\n"
        "  ringmark eval db -o scores --context parms.seal --keys relin.seal --keys galois.seal \\\n"
        "      mul:query.seal relin rescale sum-slots:16\n"
        "  ringmark eval votes -o tally.seal --context parms.seal sum\n"
        "  ringmark eval x.tenseal -o y.tenseal --context public.tenseal matmul:weights.npy rescale "
        "add:bias.npy\n",
    .min_operands = 1,
    .max_operands = SIZE_MAX,
    .run = run_eval,
    .repeatable = "keys",
    .shares_work = true,
};
