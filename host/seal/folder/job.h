// A run on a file or a folder.
//
// Files go in *rounds* of as many as the device takes together. Three rounds are under way at a time: threads
// read the next and write the one before, while the caller's thread evaluates the one between. So memory does
// not grow with the folder.
//
// A run keeps no journal. An output is a *result*, as files/result.h has it, and also bears a digest of all
// that it was made from: the context, the steps, its input and its operands. A file is finished if its output
// is an unchanged result with that digest. Where a file system keeps no attributes, the output is made again,
// and found to be the same.
//
// In a cluster every rank walks all the files, and takes its own part of each stretch of them. After each
// round the others send their results to rank 0, and at the end their sums.
#ifndef SEAL_FOLDER_JOB_H
#define SEAL_FOLDER_JOB_H

#include "files/destination.h"
#include "seal/batch/steps.h"

typedef struct {
  rmk_seal_context *context;
  const char *input, *output;
  rmk_seal_eval_options options;
  rmk_cluster cluster;
  step_list list;
  size_t steps_for_each;     // those before the sum, if there is one
  rmk_seal_batch **operands; // by step: one that has been loaded for all files, or NULL
  destination place;         // unless there is a sum
  digest recipe;
  bool can_resume;
} eval_job;

static inline bool eval_job_sums(const eval_job *job) { return job->steps_for_each < job->list.count; }

// Whether a step has an operand for each file, in a folder.
static inline bool step_pairs(const eval_job *job, size_t step) {
  return job->list.steps[step].given.operand_path && !job->operands[step];
}

// The operand of any other step, or NULL.
static inline rmk_seal_batch *shared_operand(const eval_job *job, size_t step) {
  return job->operands[step] ? job->operands[step] : job->list.steps[step].given.operand;
}

// Set the first five, and zero the rest. Always follow with eval_job_close().
rmk_status eval_job_open(eval_job *job, const rmk_seal_step *steps, size_t count);
void eval_job_close(eval_job *job);

// Fails if a path is that of the context's files, or of an operand for all.
rmk_status eval_job_check_output(const eval_job *job, const char *path);

#endif
