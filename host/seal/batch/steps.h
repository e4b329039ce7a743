// Takes the items of a batch through steps, in place.
#ifndef SEAL_BATCH_STEPS_H
#define SEAL_BATCH_STEPS_H

#include "seal/batch/batch.h"
#include "seal/evaluator/matrix.h"

typedef struct {
  rmk_seal_step given;
  plain_matrix matrix;
} ready_step;

// Starts zeroed. Always follow with steps_free().
typedef struct {
  ready_step *steps;
  size_t count;
} step_list;

// Refuses what would fail for every item, such as a rotation with no key.
rmk_status steps_import(const rmk_seal_context *context, const rmk_seal_step *steps, size_t count,
                        step_list *list);
void steps_free(step_list *list);

bool step_takes_operand(const ready_step *step);

// Any step but a sum. `operand` stands for the step's own, and has one item or one for each.
void batch_step(rmk_seal_batch *batch, const ready_step *step, rmk_seal_batch *operand);

// Makes the relinearisations that have been put off. After a failure the batch is as good as before.
rmk_status batch_settle(rmk_seal_batch *batch);

// Adds each item that has not failed to `total`, which starts zeroed, and takes its name and container from
// the first.
void batch_add_to(rmk_seal_batch *batch, item *total);

#endif
