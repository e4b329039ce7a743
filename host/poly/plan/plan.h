// The inside of a plan: its options, and what it keeps from call to call.
#ifndef POLY_PLAN_PLAN_H
#define POLY_PLAN_PLAN_H

#include "base/size_limits.h"
#include "poly/batch/job.h"
#include "poly/math/convention.h"
#include "poly/methods/multiplier.h"
#include "poly/methods/transformer_runs.h"
#include "poly/plan/lru.h"

// Device memory that holds nothing of use between calls.
typedef struct {
  buffer scalars;               // of a linear combination
  buffer signals;               // of a transform in several blocks
  buffer moved;                 // polynomials between a substitution and a transform
  buffer parts;                 // of the remainders of a division
  buffer digits, spectra, flag; // of a key switch
  buffer sums;                  // likewise, or the products of a multiply-add
} plan_scratch;

// How the latest product or transform ran. It is put into words only if somebody asks.
typedef struct {
  poly_recipe recipe;
  const char *reason; // NULL before the first
  size_t moduli, chunks;
  char text[512];
} plan_latest_run;

struct rmk_plan {
  rmk_engine *engine;
  rmk_plan_options options;
  uint64_t moduli[MAX_MODULI], roots[MAX_MODULI], montgomery_factors[MAX_MODULI];
  ntt_form forms[MAX_MODULI]; // for the latest length
  lru_list multipliers, transformers, tables;
  plan_scratch scratch;
  job_slot slots[JOB_SLOTS];
  size_t first_rows[ARRAYS]; // that messages count from; see rmk_plan_count_rows_from()
  plan_latest_run latest;
};

// Without a modulus there is still one multiplier.
static inline size_t plan_residues(const rmk_plan *plan) { return MAX(plan->options.modulus_count, 1); }

// Sets the first `count` of the plan's forms for polynomials of this length.
rmk_status plan_find_forms(rmk_plan *plan, size_t count, size_t length);

// The multiplier for a problem, built if it is not among the plan's latest.
rmk_status plan_multiplier(rmk_plan *plan, const poly_problem *problem, multiplier **found);

// The transformer for a request, likewise, for at least the moduli of the span. This sets the request's
// length and places, after plan_find_forms(). It lasts at least until the next is asked for.
rmk_status plan_transformer(rmk_plan *plan, transform_request request, moduli_span span,
                            const transformer **found);

// Keeps what rmk_plan_explain() tells.
void plan_note_run(rmk_plan *plan, const batch_job *job, const poly_recipe *recipe, const char *reason,
                   size_t moduli);

#endif
