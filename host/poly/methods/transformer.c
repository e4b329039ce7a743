#include "poly/methods/transformer.h"

#include "base/modular.h"
#include "poly/methods/fused_transform.h"
#include "poly/methods/lift_table.h"
#include "poly/methods/recipe_check.h"
#include "poly/methods/transformer_runs.h"
#include <stdlib.h>

// A schedule bounds the products of two spectra. A term of sums.cl can be larger, since a residue is not
// centred and a wide part is two products, but it counts as no more than so many of those.
#define TERM_MARGIN 4
#define EXTRA_TERMS 2 // of a lift or a key switch, beside one for each modulus: an offset, and an addend

static const struct {
  const char *file;
  known_factor checked_as;
  family_trees trees;
} kinds[] = {
    [TRANSFORM_FORWARD] = {"poly/methods/fused/ntt_forward.cl", TIMES_ONE, FORWARD_TREES},
    [TRANSFORM_INVERSE] = {"poly/methods/fused/ntt_inverse.cl", TIMES_ONE, INVERSE_TREES},
    [TRANSFORM_AND_DIVIDE] = {"poly/methods/fused/ntt_divide.cl", TIMES_MINUS_ONE, FORWARD_TREES},
    [TRANSFORM_AND_ACCUMULATE] = {"poly/methods/fused/ntt_accumulate.cl", TIMES_OPERAND, FORWARD_TREES},
    [TRANSFORM_DIGITS] = {"poly/methods/fused/ntt_spectra.cl", TIMES_OPERAND, FORWARD_TREES},
    [MULTIPLY_POINTS] = {"poly/methods/fused/ntt_products.cl", TIMES_OPERAND, NO_TREES},
};

bool transformer_can_accumulate(const rmk_engine *engine, size_t length) {
  return !engine->traits.gpu_shape && length * sizeof(uint64_t) <= engine->traits.local_bytes;
}

bool transform_requests_match(const transform_request *a, const transform_request *b) {
  bool same = a->kind == b->kind && a->length == b->length && a->out_type == b->out_type &&
              a->montgomery_power == b->montgomery_power && a->terms == b->terms;
  for (size_t i = 0; i < COUNT_OF(a->types); i++)
    same = same && a->types[i] == b->types[i];
  return same;
}

static poly_problem problem_of(const transform_request *request, const rmk_plan_options *options,
                               const ntt_form *form, size_t place) {
  transform_kind kind = request->kind;
  bool is_bare = kind == TRANSFORM_FORWARD || kind == TRANSFORM_INVERSE;
  size_t terms = kind == MULTIPLY_POINTS ? request->terms : options->modulus_count + EXTRA_TERMS;
  uint64_t q = options->moduli[place];
  return (poly_problem){.ring = options->ring,
                        .has_modulus = true,
                        .modulus = q,
                        .residue = place,
                        .types = {request->types[0], is_bare ? request->types[0] : request->types[1]},
                        .out_type = request->out_type,
                        .lengths = {form->length, form->length},
                        .out_length = form->length,
                        .terms = is_bare ? 0 : TERM_MARGIN * terms,
                        .in_ntt_form = {kind == TRANSFORM_INVERSE || kind == MULTIPLY_POINTS, true},
                        .out_in_ntt_form = kind != TRANSFORM_INVERSE,
                        .root = form->root,
                        .log_degree = form->log_degree,
                        .scale = form_scale(form, q, request->montgomery_power),
                        .is_of_ciphertexts = !is_bare};
}

static kernel_set set_of(rmk_engine *engine, const transform_request *request, const family_member *member) {
  transform_kind kind = request->kind;
  kernel_set set = {.engine = engine, .problem = member->problem, .recipe = member->recipe};
  fused_define(&set, kinds[kind].file, kind == MULTIPLY_POINTS ? FOR_POINTS : FOR_TRANSFORMS);
  if (kind == TRANSFORM_FORWARD || kind == MULTIPLY_POINTS)
    program_define(&set.kernels, "SCALED", request->montgomery_power != 0);
  if (request->types[2])
    program_define(&set.kernels, "C_FORMAT", format_of_type(request->types[2]));
  set.kernels.skips_pocl_binary = kind != TRANSFORM_FORWARD;
  return set;
}

static void join_family(transformer *self, const kernel_set *set, size_t place) {
  prime_family *family = self->families, *end = self->families + self->family_count;
  while (family < end && !family_admits(family, &set->kernels, kinds[self->request.kind].trees))
    family++;
  if (family == end) {
    family->set = *set;
    self->family_count++;
  }
  family->places[family->count++] = (uint8_t)place;
  self->arithmetics[place] = set->recipe.arithmetic;
}

static bool has_place(const transform_request *request, size_t place) { return request->places >> place & 1; }

static rmk_status gather_families(transformer *self, rmk_engine *engine, const family_member *members) {
  RMK_TRY(ALLOCATE(self->families, (size_t)__builtin_popcountll(self->request.places)));
  for (size_t place = 0; place < MAX_MODULI; place++)
    if (has_place(&self->request, place)) {
      kernel_set set = set_of(engine, &self->request, &members[place]);
      join_family(self, &set, place);
    }
  for (size_t i = 0; i < self->family_count; i++)
    RMK_TRY(family_complete(&self->families[i], members, kinds[self->request.kind].trees));
  return RMK_OK;
}

void transformer_destroy(transformer *self) {
  if (!self)
    return;
  for (size_t i = 0; i < self->family_count; i++)
    kernel_set_release(&self->families[i].set);
  free(self->families);
  free(self);
}

// `members` is indexed by place.
static rmk_status assemble(rmk_engine *engine, const transform_request *request, const family_member *members,
                           transformer **created) {
  transformer *self;
  RMK_TRY(ALLOCATE(self, 1));
  self->request = *request;
  rmk_status status = gather_families(self, engine, members);
  if (status == RMK_OK)
    *created = self;
  else
    transformer_destroy(self);
  return status;
}

// A transformer of one prime, on trial.
typedef struct {
  rmk_engine *engine;
  transform_request request;
  family_member member;
  transformer *runner;
  shared_table *lifts;
  buffer signals;
} prime_trial;

// The known answer is a product. A transform alone multiplies a by 1. A division takes a as the remainder of
// the dividend 0, which gives -a. A key switch takes a as its one digit, and b as the key.
static rmk_status run_lifted(prime_trial *trial, const device_rows rows[3]) {
  lifting digit = {.multiple = 1};
  lifting_add_integer(&digit, (residue_run){.moduli = &(uint64_t){RMK_MODULUS_2_64}, .count = 1}, LIFT_FAST);
  lift_request lifts = {.runner = trial->runner,
                        .moduli = &trial->member.problem.modulus,
                        .span = first_moduli(1),
                        .integers = &digit,
                        .factors = {1},
                        .scales = {1}};
  RMK_TRY(table_acquire(trial->engine, "the lift of a trial", lift_table_bytes(&lifts), lift_table_fill,
                        &lifts, &trial->lifts));
  lifted_rows from = {rows[0], trial->lifts->contents.memory, 1, first_moduli(1), 1};
  if (trial->request.kind == TRANSFORM_AND_DIVIDE)
    return transformer_divide(trial->runner, &from, rows[1], rows[2], &trial->signals);
  switching_rows switching = {.digits = from, .sums = rows[2]};
  if (trial->request.kind == TRANSFORM_AND_ACCUMULATE)
    return transformer_accumulate(trial->runner, &switching, rows[1]);
  RMK_TRY(transformer_make_spectra(trial->runner, &switching, &trial->signals));
  return transformer_multiply_spectra(trial->runner, &switching, &trial->signals,
                                      &(switching_key){rows[1], 1, 1}, 1);
}

static rmk_status run_trial(prime_trial *trial, const device_rows rows[3]) {
  RMK_TRY(assemble(trial->engine, &trial->request, &trial->member, &trial->runner));
  if (!trial->member.problem.is_of_ciphertexts)
    return transformer_run(trial->runner, first_moduli(1), rows[0], rows[2], 1, &trial->signals);
  if (trial->request.kind != MULTIPLY_POINTS)
    return run_lifted(trial, rows);
  point_products products = {.operands = {{.rows = rows[0]}, {.rows = rows[1]}},
                             .pairs = {.count = 1, .rank = 1, .terms = 1},
                             .result = rows[2]};
  return transformer_multiply_points(trial->runner, first_moduli(1), &products);
}

static rmk_status run_one_row(void *owner, const device_rows rows[3], cl_mem violations) {
  (void)violations;
  prime_trial *trial = owner;
  rmk_status status = run_trial(trial, rows);
  buffer_release(&trial->signals);
  table_release(trial->engine, trial->lifts);
  transformer_destroy(trial->runner);
  return status;
}

// Sets the member's recipe.
static rmk_status choose_recipe(rmk_engine *engine, const transform_request *request, family_member *member) {
  recipe_list list = {.count = 0};
  fused_propose(engine, &member->problem, /*is_product=*/false, &list);
  recipe_sort(&list);
  for (size_t i = 0; i < list.count; i++) {
    member->recipe = list.items[i];
    prime_trial trial = {.engine = engine, .request = *request, .member = *member};
    trial.request.places = 1;
    trial.member.problem.residue = 0;
    kernel_set set = set_of(engine, request, member);
    bool passes;
    RMK_TRY(
        recipe_check(&(recipe_trial){&set, kinds[request->kind].checked_as, run_one_row, &trial}, &passes));
    if (passes)
      return RMK_OK;
  }
  return recipe_check_give_up(engine, "this NTT");
}

rmk_status transformer_create(rmk_engine *engine, const transform_request *request,
                              const rmk_plan_options *options, const ntt_form *forms, transformer **created) {
  family_member *members;
  RMK_TRY(ALLOCATE(members, options->modulus_count));
  rmk_status status = RMK_OK;
  for (size_t place = 0; status == RMK_OK && place < options->modulus_count; place++)
    if (has_place(request, place)) {
      members[place].problem = problem_of(request, options, &forms[place], place);
      status = choose_recipe(engine, request, &members[place]);
    }
  if (status == RMK_OK)
    status = assemble(engine, request, members, created);
  free(members);
  return status;
}
