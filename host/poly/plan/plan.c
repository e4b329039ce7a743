#include "poly/plan/plan.h"

#include "poly/plan/planner.h"
#include "poly/plan/tables.h"
#include <stdlib.h>
#include <string.h>

// A plan keeps the kernels of so many kinds of product for each modulus, and of so many kinds of transform.
// More would be built again less often, and hold more of the device's memory.
#define KEPT_MULTIPLIERS 4
#define KEPT_TRANSFORMERS 32
_Static_assert(KEPT_MULTIPLIERS *MAX_MODULI <= MAX_LRU_ITEMS, "the list has room");

static rmk_status check_switching(const rmk_plan_options *options) {
  if (options->primes_per_digit && !options->special_primes)
    return FAIL(RMK_ERROR_ARGUMENT, "primes_per_digit is set, but special_primes is not");
  if (!options->special_primes)
    return RMK_OK;
  if (options->special_primes >= options->modulus_count)
    return FAIL(RMK_ERROR_ARGUMENT,
                "special_primes is %zu, which leaves none of the %zu moduli for a ciphertext",
                options->special_primes, options->modulus_count);
  if (options->primes_per_digit > MAX_MODULI)
    return FAIL(RMK_ERROR_ARGUMENT, "primes_per_digit is %zu, but the limit is %d", options->primes_per_digit,
                MAX_MODULI);
  if (options->convention > RMK_CONVENTION_LATTIGO)
    return FAIL(RMK_ERROR_ARGUMENT, "special_primes is set, but the convention %s has no key switching",
                rmk_convention_name(options->convention));
  return RMK_OK;
}

static rmk_status check_forms(const rmk_plan_options *options) {
  const rmk_form forms[] = {options->a_form, options->b_form, options->out_form};
  const uint64_t bounds[] = {options->a_bound, options->b_bound, 0};
  for (size_t i = 0; i < COUNT_OF(forms); i++) {
    if ((unsigned)forms[i] > RMK_MONTGOMERY)
      return FAIL(RMK_ERROR_ARGUMENT, "there is no form %d", (int)forms[i]);
    if (forms[i] != RMK_COEFFICIENTS && !options->modulus_count)
      return FAIL(RMK_ERROR_ARGUMENT, "an NTT form needs a modulus");
    if (forms[i] != RMK_COEFFICIENTS && bounds[i])
      return FAIL(RMK_ERROR_ARGUMENT, "the %s operand is in NTT form, where no bound can be checked",
                  i ? "second" : "first");
  }
  if (!rmk_convention_name(options->convention))
    return FAIL(RMK_ERROR_ARGUMENT, "there is no convention %d", (int)options->convention);
  if (options->level > options->modulus_count)
    return FAIL(RMK_ERROR_ARGUMENT, "a level of %zu primes is asked for, but there are %zu", options->level,
                options->modulus_count);
  if (options->plain_modulus == 1)
    return FAIL(RMK_ERROR_ARGUMENT, "the plain modulus is 1, but must be at least 2");
  if ((unsigned)options->order > RMK_ORDER_BIT_REVERSED)
    return FAIL(RMK_ERROR_ARGUMENT, "there is no order %d", (int)options->order);
  return check_switching(options);
}

static rmk_status check_options(const rmk_plan_options *options) {
  if ((unsigned)options->ring > RMK_PLAIN)
    return FAIL(RMK_ERROR_ARGUMENT, "there is no ring %d", (int)options->ring);
  if (!rmk_method_name(options->method))
    return FAIL(RMK_ERROR_ARGUMENT, "there is no method %d", (int)options->method);
  if (options->modulus_count > MAX_MODULI)
    return FAIL(RMK_ERROR_ARGUMENT, "there are %zu moduli, but the limit is %d", options->modulus_count,
                MAX_MODULI);
  if (options->modulus_count && !options->moduli)
    return FAIL(RMK_ERROR_ARGUMENT, "modulus_count is set, but moduli is NULL");
  for (size_t i = 0; i < options->modulus_count; i++)
    if (options->moduli[i] == 1)
      return FAIL(RMK_ERROR_ARGUMENT, "a modulus is 1, but must be from 2 to 2^64");
  if (MAX(options->a_bound, options->b_bound) > UINT64_C(1) << 63)
    return FAIL(RMK_ERROR_ARGUMENT, "a declared bound is above 2^63");
  return check_forms(options);
}

// Gives the copy, or NULL for NULL.
static const uint64_t *keep(uint64_t *copy, const uint64_t *values, size_t count) {
  return values ? memcpy(copy, values, count * sizeof *values) : NULL;
}

static bool solves_problem(const void *item, const void *problem) {
  const multiplier *candidate = item;
  return problem_equals(&candidate->set.problem, problem);
}

static bool serves_request(const void *item, const void *request) {
  return transform_requests_match(&((const transformer *)item)->request, request);
}
static void destroy_multiplier(void *item) { multiplier_destroy(item); }
static void destroy_transformer(void *item) { transformer_destroy(item); }

static void start_lists(rmk_plan *plan) {
  plan->multipliers.capacity = KEPT_MULTIPLIERS * plan_residues(plan);
  plan->multipliers.matches = solves_problem;
  plan->multipliers.destroy = destroy_multiplier;
  plan->transformers.capacity = KEPT_TRANSFORMERS;
  plan->transformers.matches = serves_request;
  plan->transformers.destroy = destroy_transformer;
  plan_start_tables(plan);
}

rmk_status rmk_plan_create(rmk_engine *engine, const rmk_plan_options *options, rmk_plan **plan) {
  if (!engine || !plan)
    return FAIL(RMK_ERROR_ARGUMENT, "engine or plan is NULL");
  *plan = NULL;
  rmk_plan_options ours;
  RMK_TRY(struct_import(&ours, sizeof ours, options));
  RMK_TRY(check_options(&ours));
  RMK_TRY(ALLOCATE(*plan, 1));
  ours.moduli = keep((*plan)->moduli, ours.moduli, ours.modulus_count);
  ours.roots = keep((*plan)->roots, ours.roots, ours.modulus_count);
  ours.montgomery_factors = keep((*plan)->montgomery_factors, ours.montgomery_factors, ours.modulus_count);
  (*plan)->engine = engine;
  (*plan)->options = ours;
  start_lists(*plan);
  return RMK_OK;
}

void rmk_plan_destroy(rmk_plan *plan) {
  if (!plan)
    return;
  lru_clear(&plan->multipliers);
  lru_clear(&plan->transformers);
  lru_clear(&plan->tables);
  plan_scratch *scratch = &plan->scratch;
  buffer *buffers[] = {&scratch->scalars, &scratch->signals, &scratch->moved, &scratch->parts,
                       &scratch->digits,  &scratch->spectra, &scratch->flag,  &scratch->sums};
  for (size_t i = 0; i < COUNT_OF(buffers); i++)
    buffer_release(buffers[i]);
  job_release_slots(plan->slots);
  free(plan);
}

rmk_status plan_find_forms(rmk_plan *plan, size_t count, size_t length) {
  for (size_t i = 0; i < count; i++)
    if (plan->forms[i].length != length)
      RMK_TRY(convention_find_form(&plan->options, i, length, &plan->forms[i]));
  return RMK_OK;
}

rmk_status plan_multiplier(rmk_plan *plan, const poly_problem *problem, multiplier **found) {
  *found = lru_find(&plan->multipliers, problem);
  if (*found)
    return RMK_OK;
  RMK_TRY(planner_choose(plan->engine, problem, plan->options.method, plan->options.tune, found));
  lru_add(&plan->multipliers, *found);
  return RMK_OK;
}

// One that lacks some of the primes gives way to one that has its primes too.
rmk_status plan_transformer(rmk_plan *plan, transform_request request, moduli_span span,
                            const transformer **found) {
  request.length = plan->forms[0].length;
  for (size_t row = 0; row < span_count(span); row++)
    request.places |= UINT64_C(1) << span_place(span, row);
  *found = lru_find(&plan->transformers, &request);
  if (*found && (request.places & ~(*found)->request.places) == 0)
    return RMK_OK;
  if (*found) {
    request.places |= (*found)->request.places;
    lru_remove_latest(&plan->transformers);
  }
  RMK_TRY(plan_find_forms(plan, bit_length(request.places), request.length));
  transformer *created;
  RMK_TRY(transformer_create(plan->engine, &request, &plan->options, plan->forms, &created));
  lru_add(&plan->transformers, created);
  *found = created;
  return RMK_OK;
}

void plan_note_run(rmk_plan *plan, const batch_job *job, const poly_recipe *recipe, const char *reason,
                   size_t moduli) {
  plan->latest.recipe = *recipe;
  plan->latest.reason = reason;
  plan->latest.moduli = moduli;
  plan->latest.chunks = chunk_count(&job->shape, job->axis, job->step);
}

void rmk_plan_count_rows_from(rmk_plan *plan, size_t a_row, size_t b_row, size_t out_row) {
  if (!plan)
    return;
  plan->first_rows[0] = a_row;
  plan->first_rows[1] = b_row;
  plan->first_rows[RESULT] = out_row;
}

rmk_method rmk_plan_method(const rmk_plan *plan) { return plan ? plan->latest.recipe.name : RMK_METHOD_AUTO; }

const char *rmk_plan_explain(const rmk_plan *plan) {
  if (!plan || !plan->latest.reason)
    return "";
  plan_latest_run *latest = &((rmk_plan *)plan)->latest; // only the text changes, and nothing else reads that
  latest->text[0] = '\0';
  recipe_describe(&latest->recipe, latest->text, sizeof latest->text);
  append(latest->text, sizeof latest->text, "; %s%s; %zu chunk%s", latest->reason,
         latest->moduli > 1 ? " for the first modulus" : "", latest->chunks, latest->chunks > 1 ? "s" : "");
  return latest->text;
}
