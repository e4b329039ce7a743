// The method fused: our own transforms, in one kernel when a product fits in local memory.
#include "poly/methods/fused_transform.h"
#include "poly/methods/methods.h"

static rmk_status propose(const rmk_engine *engine, const poly_problem *problem, rmk_method name,
                          recipe_list *list) {
  (void)name;
  size_t first = list->count;
  fused_propose(engine, problem, /*is_product=*/true, list);
  for (size_t i = first; i < list->count; i++)
    list->items[i].method = &method_fused;
  return RMK_OK;
}

static rmk_status build(multiplier *self) {
  const poly_recipe *recipe = &self->set.recipe;
  self->signal_bytes[0] = self->signal_bytes[1] = self->signal_bytes[SUMS] = fused_signal_bytes(recipe);
  self->signal_items[0] = self->signal_items[1] = fused_signal_vectors(recipe);
  self->signal_items[SUMS] = divide_up(self->set.problem.out_length, recipe->lanes);
  return fused_prepare(&self->set, "poly/methods/fused/staged.cl");
}

static rmk_status run_outer_passes(const kernel_set *set, cl_mem signals, size_t count, bool inverse) {
  for (unsigned step = 0; step < fused_outer_pass_count(&set->recipe); step++) {
    outer_pass pass = fused_outer_pass(&set->recipe, step, inverse);
    RMK_TRY(LAUNCH(set->engine, &set->kernels, inverse ? "inverse_pass" : "forward_pass",
                   grid_of(set->engine, pass.items, count, 1), ARG_UINT(pass.stage), ARG(signals),
                   ARG_TABLES(set)));
  }
  return RMK_OK;
}

static rmk_status transform(multiplier *self, const buffer *signals, size_t count, bool inverse) {
  const kernel_set *set = &self->set;
  grid blocks = fused_groups(set, count);
  if (inverse) {
    RMK_TRY(
        LAUNCH(set->engine, &set->kernels, "inverse_blocks", blocks, ARG(signals->memory), ARG_TABLES(set)));
    return run_outer_passes(set, signals->memory, count, inverse);
  }
  RMK_TRY(run_outer_passes(set, signals->memory, count, inverse));
  return LAUNCH(set->engine, &set->kernels, "forward_blocks", blocks, ARG(signals->memory), ARG_TABLES(set));
}

static rmk_status multiply(multiplier *self, const product_batch *batch) {
  const kernel_set *set = &self->set;
  return LAUNCH(set->engine, &set->kernels, "multiply_blocks", fused_groups(set, batch->pairs.count),
                ARG_PRODUCTS(batch), ARG_TABLES(set), ARG(self->sums.memory), ARG_UINT(batch->last_terms));
}

static rmk_status make_spectra(multiplier *self, int side, device_rows operand, size_t rows, cl_mem spectra,
                               cl_mem violations) {
  const kernel_set *set = &self->set;
  program kernels = set->kernels;
  kernels.file = "poly/methods/fused/one_kernel.cl";
  program_define(&kernels, "MAKE_SPECTRA", 1);
  grid shape = fused_spread_rows(set, &kernels, MAX(set->recipe.limbs[0], set->recipe.limbs[1]), rows);
  return LAUNCH(set->engine, &kernels, "make_spectra", shape, ARG_UINT(side), ARG_ROWS(operand),
                ARG_UINT(rows), ARG(spectra), ARG_TABLES(set), ARG(violations));
}

static rmk_status multiply_rows(multiplier *self, const product_batch *batch) {
  const kernel_set *set = &self->set;
  program kernels = set->kernels;
  kernels.file = "poly/methods/fused/one_kernel.cl";
  program_define(&kernels, "A_READY", batch->is_ready[0]);
  program_define(&kernels, "B_READY", batch->is_ready[1]);
  grid shape = fused_spread_rows(set, &kernels, fused_product_signals(&set->recipe, &set->problem),
                                 batch->pairs.count);
  return LAUNCH(set->engine, &kernels, "multiply_rows", shape, ARG_PRODUCTS(batch), ARG_TABLES(set),
                ARG(batch->violations));
}

const method method_fused = {.propose = propose,
                             .build = build,
                             .transform = transform,
                             .multiply = multiply,
                             .make_spectra = make_spectra,
                             .multiply_rows = multiply_rows};
