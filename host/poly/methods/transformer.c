#include "poly/methods/transformer.h"

#include "poly/math/constants.h"
#include "poly/methods/fused_transform.h"
#include "poly/methods/recipe_check.h"
#include <stdlib.h>

#define MAX_BLOCKS 3 // a digit and two sums

static const struct {
  const char *file;
  unsigned blocks; // in local memory at once
  known_factor checked_as;
} kinds[] = {
    [TRANSFORM_FORWARD] = {"poly/methods/fused/ntt_forward.cl", 1, TIMES_ONE},
    [TRANSFORM_INVERSE] = {"poly/methods/fused/ntt_inverse.cl", 1, TIMES_ONE},
    [TRANSFORM_AND_DIVIDE] = {"poly/methods/fused/ntt_divide.cl", 1, TIMES_MINUS_ONE},
    [TRANSFORM_AND_ACCUMULATE] = {"poly/methods/fused/ntt_accumulate.cl", MAX_BLOCKS, TIMES_OPERAND},
};

static rmk_status build(transformer *self) {
  kernel_set *set = &self->set;
  RMK_TRY(fused_prepare(set, kinds[self->kind].file));
  self->outer_stages = set->kernels;
  self->outer_stages.file = "poly/methods/fused/staged.cl";
  program_define(&self->outer_stages, "ONLY_OUTER_STAGES", 1);
  program_define(&set->kernels, "SCALED", self->kind == TRANSFORM_FORWARD && set->problem.scale);
  program_define(&set->kernels, "C_FORMAT", self->third_type ? format_of_type(self->third_type) : 0);
  product_constants constants = constants_of(&set->recipe, &set->problem);
  return buffer_upload(set->engine, &set->constants, &constants, sizeof constants);
}

void transformer_destroy(transformer *self) {
  kernel_set_release(&self->set);
  free(self);
}

// The known answer is a product. A transform alone multiplies a by 1. A division takes a as the remainder of
// the dividend 0, which gives -a. A key switch takes a as its one digit, and b as the key.
static rmk_status run_one_row(void *owner, const device_rows rows[3], cl_mem violations) {
  (void)violations;
  const transformer *self = owner;
  device_rows a = rows[0], b = rows[1], out = rows[2];
  buffer signals = {0};
  rmk_status status;
  if (self->kind == TRANSFORM_AND_DIVIDE) {
    division_rows division = {.remainders = a, .dividends = b, .quotients = out};
    status = transformer_divide(self, &division, 1, &signals);
  } else if (self->kind == TRANSFORM_AND_ACCUMULATE) {
    // There is no digit 1, so `own` is never read.
    switching_rows switching = {.digits = a, .key = b, .sums = out, .level = 1, .own_digit = 1};
    status = transformer_accumulate(self, &switching, 1, &signals);
  } else {
    status = transformer_run(self, a, out, 1, &signals);
  }
  buffer_release(&signals);
  return status;
}

// Leaves `created` as it is if the driver gets the recipe wrong.
static rmk_status create_checked(rmk_engine *engine, const transform_request *request,
                                 const poly_recipe *recipe, transformer **created) {
  transformer *self;
  RMK_TRY(ALLOCATE(self, 1));
  *self = (transformer){.kind = request->kind,
                        .third_type = request->third_type,
                        .set = {.engine = engine, .problem = request->problem, .recipe = *recipe}};
  bool passes = false;
  rmk_status status = build(self);
  recipe_trial trial = {
      .set = &self->set, .by = kinds[self->kind].checked_as, .run = run_one_row, .owner = self};
  if (status == RMK_OK)
    status = recipe_check(&trial, &passes);
  if (status == RMK_OK && passes)
    *created = self;
  else
    transformer_destroy(self);
  return status;
}

rmk_status transformer_create(rmk_engine *engine, const transform_request *request, transformer **created) {
  recipe_list list = {.count = 0};
  fused_propose(engine, &request->problem, kinds[request->kind].blocks, &list);
  recipe_sort(&list);
  *created = NULL;
  for (size_t i = 0; !*created && i < list.count; i++)
    RMK_TRY(create_checked(engine, request, &list.items[i], created));
  return *created ? RMK_OK : recipe_check_give_up(engine, "this NTT");
}

bool transformer_serves(const transformer *self, const transform_request *request) {
  return self->kind == request->kind && self->third_type == request->third_type &&
         problem_equals(&self->set.problem, &request->problem);
}

size_t transformer_row_bytes(const rmk_engine *engine, size_t length) {
  size_t signal = length * sizeof(uint64_t);
  return MAX_BLOCKS * signal > engine->traits.local_bytes ? signal : 0;
}

// Where a row is several blocks, runs the stages above them into `signals`, and points `rows` there.
static rmk_status descend(const transformer *self, device_rows *rows, size_t count, buffer *signals) {
  const kernel_set *set = &self->set;
  if (!fused_has_outer_stages(&set->recipe))
    return RMK_OK;
  RMK_TRY(buffer_reserve(set->engine, signals, count * fused_signal_bytes(&set->recipe)));
  RMK_TRY(LAUNCH(set->engine, &self->outer_stages, "load",
                 grid_of(set->engine, fused_signal_vectors(&set->recipe), count, 1), ARG_UINT(0),
                 ARG_ROWS(*rows), ARG(signals->memory), ARG_TABLES(set), ARG_AS(cl_mem, NULL)));
  rows->memory = signals->memory;
  return fused_outer_passes(set, &self->outer_stages, signals->memory, count, /*inverse=*/false);
}

static rmk_status launch_rows(const kernel_set *set, const char *name, device_rows in, device_rows out,
                              size_t count) {
  program kernels = set->kernels;
  grid shape = fused_spread_rows(set, &kernels, 1, count);
  return LAUNCH(set->engine, &kernels, name, shape, ARG_ROWS(in), ARG_ROWS(out), ARG_UINT(count),
                ARG_TABLES(set));
}

static rmk_status run_inverse(const transformer *self, device_rows in, device_rows out, size_t count,
                              buffer *signals) {
  const kernel_set *set = &self->set;
  if (!fused_has_outer_stages(&set->recipe))
    return launch_rows(set, "inverse_rows", in, out, count);
  RMK_TRY(buffer_reserve(set->engine, signals, count * fused_signal_bytes(&set->recipe)));
  RMK_TRY(launch_rows(set, "inverse_rows", in, (device_rows){signals->memory, out.layout}, count));
  RMK_TRY(fused_outer_passes(set, &self->outer_stages, signals->memory, count, /*inverse=*/true));
  return LAUNCH(set->engine, &self->outer_stages, "store",
                grid_of(set->engine, fused_signal_vectors(&set->recipe), count, 1), ARG(signals->memory),
                ARG_ROWS(out), ARG_TABLES(set), ARG_AS(cl_mem, NULL));
}

rmk_status transformer_run(const transformer *self, device_rows in, device_rows out, size_t count,
                           buffer *signals) {
  if (self->kind == TRANSFORM_INVERSE)
    return run_inverse(self, in, out, count, signals);
  RMK_TRY(descend(self, &in, count, signals));
  return launch_rows(&self->set, "forward_rows", in, out, count);
}

rmk_status transformer_divide(const transformer *self, const division_rows *rows, size_t count,
                              buffer *signals) {
  device_rows remainders = rows->remainders;
  RMK_TRY(descend(self, &remainders, count, signals));
  return LAUNCH(self->set.engine, &self->set.kernels, "divide_rows", fused_groups(&self->set, count),
                ARG_ROWS(remainders), ARG_ROWS(rows->dividends), ARG_ROWS(rows->addends),
                ARG_UINT(rows->added_components), ARG_ROWS(rows->quotients), ARG_TABLES(&self->set));
}

rmk_status transformer_accumulate(const transformer *self, const switching_rows *rows, size_t count,
                                  buffer *signals) {
  device_rows digits = rows->digits;
  RMK_TRY(descend(self, &digits, count * rows->level, signals));
  return LAUNCH(self->set.engine, &self->set.kernels, "accumulate_rows", fused_groups(&self->set, count),
                ARG_ROWS(digits), ARG_UINT(rows->level), ARG_ROWS(rows->key), ARG_ROWS(rows->own),
                ARG_UINT(rows->own_digit), ARG_ROWS(rows->sums), ARG_TABLES(&self->set));
}
