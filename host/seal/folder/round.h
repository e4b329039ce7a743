// The files of one round, and each stage that they go through. job.h tells of rounds.
#ifndef SEAL_FOLDER_ROUND_H
#define SEAL_FOLDER_ROUND_H

#include "seal/batch/staging.h"
#include "seal/folder/job.h"

// The status of an item whose output an earlier run has made. Like SKIPPED, it never reaches a caller.
#define FINISHED ((rmk_status)101)

typedef struct {
  walk_entry entry;
  char *output_path;
  digest made_from;
} round_file;

// The inputs, or the operands of one step.
typedef struct {
  rmk_seal_batch *batch;
  staged_item *staged;
} round_items;

// Starts zeroed, with room for no file. Always follow with round_close().
typedef struct {
  const eval_job *job;
  size_t count;
  round_file *files;
  round_items inputs, *operands; // the second is by step, and is set for those that pair
} file_round;

rmk_status round_open(file_round *self, const eval_job *job, size_t capacity);
void round_close(file_round *self);

// Takes the walk's next file, if there is one.
bool round_take(file_round *self, walk *files);

// Any thread may run these two, on a file of its own.
void round_read(file_round *self, size_t index);
void round_write(file_round *self, size_t index);

// Between those. With a sum, the results are added to `total`, and there is nothing to write.
void round_evaluate(file_round *self, item *total);

// Makes the names of what has been written durable.
void round_commit(file_round *self);

#endif
