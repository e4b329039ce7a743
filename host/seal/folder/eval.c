// rmk_seal_eval(). job.h tells how it goes.
#include "base/ranks.h"
#include "base/threads.h"
#include "seal/folder/gather.h"

typedef struct {
  const eval_job *job;
  walk files;
  size_t round_size;
  file_round reading, evaluating, writing;
  rmk_seal_batch *sum; // of one item
  tally counts;
} eval_run;

// Gives how many there were.
static size_t pass_over(walk *files, size_t most) {
  walk_entry entry;
  size_t count = 0;
  while (count < most && walk_next(files, &entry))
    count++;
  return count;
}

// Takes this rank's part of the next stretch of files. Rank 0 has the first part, so its round is empty only
// at the end.
static rmk_status take_files(eval_run *run) {
  const rmk_cluster *cluster = &run->job->cluster;
  RMK_TRY(round_open(&run->reading, run->job, run->round_size));
  pass_over(&run->files, (size_t)cluster->rank * run->round_size);
  while (run->reading.count < run->round_size && round_take(&run->reading, &run->files))
    continue;
  pass_over(&run->files, (size_t)(cluster->ranks - 1 - cluster->rank) * run->round_size);
  return RMK_OK;
}

static void read_or_write(void *context, size_t index) {
  eval_run *run = context;
  if (index < run->writing.count)
    round_write(&run->writing, index);
  else
    round_read(&run->reading, index - run->writing.count);
}

static size_t thread_count(const eval_job *job) {
  if (job->options.threads)
    return job->options.threads;
  return job->cluster.ranks > 1 ? 1 : core_count() + 1;
}

// Each round moves on by one stage.
static rmk_status advance(eval_run *run, bool *is_over) {
  const eval_job *job = run->job;
  RMK_TRY(ranks_agree(&job->cluster, take_files(run)));
  parallel_loop loop = {
      .work = read_or_write, .context = run, .count = run->writing.count + run->reading.count};
  loop_start(&loop, thread_count(job));
  round_evaluate(&run->evaluating, run->sum->items);
  loop_finish(&loop);
  round_commit(&run->writing);
  RMK_TRY(gather_results(job, &run->writing, &run->counts));
  round_close(&run->writing);
  run->writing = run->evaluating;
  run->evaluating = run->reading;
  run->reading = (file_round){.count = 0};
  *is_over = !run->writing.count && !run->evaluating.count;
  ranks_share(&job->cluster, is_over, sizeof *is_over);
  return RMK_OK;
}

static rmk_status check_counts(const eval_job *job, const tally *counts) {
  if (counts->done == counts->skipped)
    return FAIL(RMK_ERROR_IO, "%s holds no files", job->input);
  if (eval_job_sums(job) && counts->failed)
    return FAIL(RMK_ERROR_ARGUMENT, "%zu of the files failed, so their sum is not written", counts->failed);
  return RMK_OK;
}

static rmk_status write_sum(const eval_job *job, rmk_seal_batch *sum) {
  for (size_t i = job->steps_for_each; i < job->list.count; i++)
    if (job->list.steps[i].given.operation != RMK_SEAL_SUM)
      batch_step(sum, &job->list.steps[i], shared_operand(job, i));
  if (sum->items->status != RMK_OK)
    return FAIL(sum->items->status, "the sum: %s", item_reason(sum->items));
  return rmk_seal_save(sum, &job->output, job->options.force);
}

static rmk_status run_rounds(eval_run *run) {
  const eval_job *job = run->job;
  const rmk_cluster *cluster = &job->cluster;
  run->round_size = group_limit(job->context);
  if (job->options.on_progress || cluster->ranks > 1) {
    walk counted = run->files;
    run->counts.total = pass_over(&counted, SIZE_MAX);
    run->round_size = MIN(run->round_size, MAX(divide_up(run->counts.total, (size_t)cluster->ranks), 1));
  }
  ranks_share(cluster, &run->round_size, sizeof run->round_size);
  RMK_TRY(ranks_agree(cluster, batch_create(job->context, 1, &run->sum)));
  for (bool is_over = false; !is_over;)
    RMK_TRY(advance(run, &is_over));
  RMK_TRY(ranks_agree(cluster, cluster->rank == 0 ? check_counts(job, &run->counts) : RMK_OK));
  if (!eval_job_sums(job))
    return RMK_OK;
  RMK_TRY(gather_sums(job, run->sum));
  return ranks_agree(cluster, cluster->rank == 0 ? write_sum(job, run->sum) : RMK_OK);
}

static rmk_status run_job(const eval_job *job) {
  eval_run run = {.job = job,
                  .files = {&job->input, 1, .excluded = eval_job_sums(job) ? NULL : job->place.real_output}};
  rmk_status status = run_rounds(&run);
  round_close(&run.reading);
  round_close(&run.evaluating);
  round_close(&run.writing);
  rmk_seal_batch_destroy(run.sum);
  walk_end(&run.files);
  return status;
}

rmk_status rmk_seal_eval(rmk_seal_context *context, const char *input, const char *output,
                         const rmk_seal_step *steps, size_t count, const rmk_seal_eval_options *options) {
  if (!context || !input || !output || !*input || !*output)
    return FAIL(RMK_ERROR_ARGUMENT, "context, input or output is NULL or empty");
  eval_job job = {.context = context, .input = input, .output = output};
  RMK_TRY(struct_import(&job.options, sizeof job.options, options));
  RMK_TRY(ranks_import(job.options.cluster, &job.cluster));
  rmk_status status = ranks_agree(&job.cluster, eval_job_open(&job, steps, count));
  if (status == RMK_OK)
    status = run_job(&job);
  eval_job_close(&job);
  return status;
}
