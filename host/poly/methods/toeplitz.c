// The method toeplitz: a matrix of signed shifts times a vector, in integers.
#include "base/size_limits.h"
#include "poly/methods/methods.h"

#define WIDE_OUT_LIMBS (192 / TOEPLITZ_DIGIT_BITS) // where a sum may not fit 64 bits

// Rough counts of operations: for a multiplication, for a coefficient of the result, and how many times more
// both take in wide sums.
#define STEP_COST 10.0
#define COEFFICIENT_COST 150.0
#define WIDE_PENALTY 5

static rmk_status propose(const rmk_engine *engine, const poly_problem *problem, rmk_method name,
                          recipe_list *list) {
  size_t steps = problem->lengths[0] * problem->lengths[1];
  if (steps > MAX_TOEPLITZ_STEPS)
    return FAIL(RMK_ERROR_UNSUPPORTED, "one product would take %zu multiplications, and its limit is %zu",
                steps, MAX_TOEPLITZ_STEPS);
  RMK_TRY(method_wrapping.propose(engine, problem, name, list));
  bool narrow = problem_result_magnitude(problem) < 0x1p63;
  double cost = STEP_COST * (double)steps + COEFFICIENT_COST * (double)problem->out_length;
  recipe_add(list, &(poly_recipe){.method = &method_toeplitz,
                                  .name = name,
                                  .lanes = 1,
                                  .word_bits = 64,
                                  .folds = problem->ring != RMK_PLAIN,
                                  .limbs = {1, 1},
                                  .out_limbs = narrow ? 1 : WIDE_OUT_LIMBS,
                                  .cost = narrow ? cost : WIDE_PENALTY * cost});
  return RMK_OK;
}

static rmk_status build(multiplier *self) {
  for (int side = 0; side < 2; side++) {
    self->signal_items[side] = self->set.problem.lengths[side];
    self->signal_bytes[side] = self->set.problem.lengths[side] * sizeof(int64_t);
  }
  self->points = self->signal_items[SUMS] = self->set.problem.out_length;
  self->signal_bytes[SUMS] = self->set.problem.out_length * sizeof(int64_t);
  kernel_set_define_exact(&self->set, "poly/methods/toeplitz.cl", /*padded=*/true, /*max_vectors=*/1);
  return RMK_OK;
}

static rmk_status multiply(multiplier *self, const product_batch *batch) {
  const poly_problem *problem = &self->set.problem;
  cl_uint4 lengths = {
      {(cl_uint)problem->lengths[0], (cl_uint)problem->lengths[1], (cl_uint)problem->out_length}};
  return LAUNCH(self->set.engine, &self->set.kernels, "multiply_shifts",
                grid_of(self->set.engine, self->points, batch->pairs.count, 1),
                ARG(batch->operands[0].memory), ARG(batch->operands[1].memory), ARG(batch->pairs),
                ARG(self->sums.memory), ARG(self->set.constants.memory), ARG(lengths));
}

const method method_toeplitz = {.propose = propose, .build = build, .multiply = multiply};
