#include "seal/folder/job.h"

#include "files/result.h"
#include <stdlib.h>

static rmk_status take_operand(eval_job *job, size_t index) {
  const rmk_seal_step *step = &job->list.steps[index].given;
  if (step->operand && step->operand->count != 1)
    return FAIL(RMK_ERROR_ARGUMENT, "an operand for all files must be one item, not %zu",
                step->operand->count);
  if (step->operand)
    return batch_settle(step->operand);
  if (!step->operand_path)
    return RMK_OK;
  if (!file_is_folder(step->operand_path))
    return rmk_seal_load(job->context, &(rmk_seal_source){.path = step->operand_path}, 1,
                         &job->operands[index]);
  if (index > job->steps_for_each)
    return FAIL(RMK_ERROR_ARGUMENT, "after the sum there are no names to pair by, so %s must be a file",
                step->operand_path);
  return RMK_OK;
}

static void add_to_recipe(eval_job *job, size_t index) {
  const ready_step *step = &job->list.steps[index];
  const rmk_seal_batch *operand = shared_operand(job, index);
  const double settings[] = {step->given.operation, step->given.number, step->given.scale,
                             (double)step->matrix.width};
  digest_add(&job->recipe, settings, sizeof settings);
  digest_add(&job->recipe, step->matrix.entries, step->matrix.height * step->matrix.width * sizeof(slot));
  if (operand) {
    digest_add(&job->recipe, &operand->items->source, sizeof(digest));
    job->can_resume = job->can_resume && !operand->is_computed;
  }
}

rmk_status eval_job_check_output(const eval_job *job, const char *path) {
  for (size_t i = 0; i < job->context->path_count; i++)
    RMK_TRY(file_check_distinct(job->context->paths[i], path));
  for (size_t i = 0; i < job->list.count; i++) {
    const rmk_seal_batch *operand = shared_operand(job, i);
    if (operand && operand->items->is_file)
      RMK_TRY(file_check_distinct(operand->items->name, path));
  }
  return RMK_OK;
}

static rmk_status check_sum_output(const eval_job *job) {
  const char *output = job->output;
  if (file_is_folder(output) || output[strlen(output) - 1] == '/' || path_is_standard_stream(output))
    return FAIL(RMK_ERROR_ARGUMENT, "a sum is one file, so the output cannot be %s", output);
  if (destination_lies_in(output, job->input))
    return FAIL(RMK_ERROR_ARGUMENT, "the output %s would lie among the inputs, which are never overwritten",
                output);
  for (size_t i = 0; i < job->list.count; i++)
    if (step_pairs(job, i) && destination_lies_in(output, job->list.steps[i].given.operand_path))
      return FAIL(RMK_ERROR_ARGUMENT,
                  "the output %s would lie among the operands, which are never overwritten", output);
  RMK_TRY(file_check_distinct(job->input, output));
  RMK_TRY(eval_job_check_output(job, output));
  return result_check(output, job->options.force);
}

rmk_status eval_job_open(eval_job *job, const rmk_seal_step *steps, size_t count) {
  RMK_TRY(steps_import(job->context, steps, count, &job->list));
  while (job->steps_for_each < count && job->list.steps[job->steps_for_each].given.operation != RMK_SEAL_SUM)
    job->steps_for_each++;
  job->operands = allocate(MAX(count, 1), sizeof(rmk_seal_batch *));
  if (!job->operands)
    return RMK_ERROR_MEMORY;
  job->recipe = job->context->sources;
  job->can_resume = !eval_job_sums(job);
  for (size_t i = 0; i < count; i++) {
    RMK_TRY(take_operand(job, i));
    add_to_recipe(job, i);
  }
  if (eval_job_sums(job))
    return check_sum_output(job);
  RMK_TRY(destination_choose(job->input, job->output, &job->place));
  return job->cluster.rank == 0 ? destination_claim(&job->place) : RMK_OK;
}

void eval_job_close(eval_job *job) {
  destination_release(&job->place);
  for (size_t i = 0; job->operands && i < job->list.count; i++)
    rmk_seal_batch_destroy(job->operands[i]);
  free((void *)job->operands);
  steps_free(&job->list);
}
