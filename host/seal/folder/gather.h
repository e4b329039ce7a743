// What rank 0 collects from all ranks, itself included: the results of each round, and the sum. Every rank
// makes each call.
#ifndef SEAL_FOLDER_GATHER_H
#define SEAL_FOLDER_GATHER_H

#include "seal/folder/round.h"

// Only rank 0's counts.
typedef struct {
  size_t total, done, failed, skipped;
} tally;

// Gives the results to the caller.
rmk_status gather_results(const eval_job *job, const file_round *finished, tally *counts);

// Adds the sums of the other ranks to that of rank 0.
rmk_status gather_sums(const eval_job *job, rmk_seal_batch *sum);

#endif
