// The public calls that switch keys. switching.h tells how.
#include "poly/ops/keys.h"
#include "poly/ops/switching.h"
#include <ringmark/ring.h>
#include <stdlib.h>

#define MAX_COMPONENTS 3                // of a ciphertext, as after a tensor product
#define MAX_ROTATIONS ((size_t)1 << 16) // in one call; kernels count the rows of their results in 32 bits

// What tells the calls apart.
typedef struct {
  const int64_t *exponents; // one for each key, or NULL
  bool has_key_axis, rescales;
} switch_form;

typedef struct {
  key_switch how;
  key_ring keys;
  substitution *rotations;
  buffer rotations_on_device;
} switch_call;

static rmk_status prepare(batch_job *job) {
  switch_call *self = job->context;
  job->cost = switching_cost(&self->how);
  RMK_TRY(keys_open(&self->keys, &self->how.call));
  self->how.keys = self->keys.rows;
  if (self->rotations)
    RMK_TRY(buffer_replace(job->engine, &self->rotations_on_device, self->rotations,
                           self->keys.count * sizeof *self->rotations));
  self->how.rotations_on_device = self->rotations_on_device.memory;
  return RMK_OK;
}

static size_t working_bytes(const batch_job *job, size_t axis, int array) {
  (void)axis;
  return array == RESULT ? switching_bytes(&((const switch_call *)job->context)->how) : 0;
}

static rmk_status switch_chunk(batch_job *job, job_slot *slot) {
  const key_switch *how = &((const switch_call *)job->context)->how;
  typed_rows in, out;
  RMK_TRY(elementwise_open(&how->call, slot, 0, &in));
  RMK_TRY(elementwise_open(&how->call, slot, RESULT, &out));
  return switching_run(how, in, out, slot->chunk.rows[RESULT]);
}

static const operation switching = {
    .prepare = prepare, .working_bytes = working_bytes, .enqueue = switch_chunk, .has_many_launches = true};

static rmk_status take_exponents(switch_call *self, const int64_t *exponents) {
  RMK_TRY(ALLOCATE(self->rotations, self->keys.count));
  self->how.rotations = self->rotations;
  for (size_t i = 0; i < self->keys.count; i++)
    RMK_TRY(substitution_of_power(&self->how.call, exponents[i], &self->rotations[i]));
  return RMK_OK;
}

static rmk_status check_and_run(switch_call *self, rmk_plan *plan, rmk_form form, const rmk_array *a,
                                switch_form shape, const rmk_array *out) {
  key_switch *how = &self->how;
  poly_call *call = &how->call;
  call_operand ciphertext = {.array = a,
                             .name = "the ciphertext",
                             .shared = SHARED_NEVER,
                             .min_components = shape.exponents ? 2 : 1,
                             .max_components = shape.exponents ? 2 : MAX_COMPONENTS};
  RMK_TRY(call_begin(call, plan, &(call_signature){.operands = {ciphertext}, .has_special_primes = true}));
  RMK_TRY(keys_check(&self->keys, call, &how->primes_per_digit));
  RMK_TRY(division_begin(&how->lowering, call, form, /*by_special=*/true, shape.rescales));
  how->rules = convention_switching(&plan->options);
  how->key_count = self->keys.count;
  how->key_type = self->keys.arrays[0].type;
  if (shape.exponents)
    RMK_TRY(take_exponents(self, shape.exponents));
  call->repeats = shape.has_key_axis ? how->key_count : 0;
  RMK_TRY(
      call_shape_rows(call, /*components=*/2, plan->moduli, quotient_level(&how->lowering), call->length));
  if (out && out->place != RMK_SHAPE)
    RMK_TRY(keys_check_data(&self->keys, call));
  return call_run(call, out, &switching, self);
}

static rmk_status switch_keys(rmk_plan *plan, rmk_form form, const rmk_array *a, const rmk_array *keys,
                              size_t count, switch_form shape, const rmk_array *out) {
  switch_call self = {.keys = {.arrays = keys, .count = count}};
  rmk_status status = check_and_run(&self, plan, form, a, shape, out);
  keys_close(&self.keys);
  buffer_release(&self.rotations_on_device);
  free(self.rotations);
  return status;
}

rmk_status rmk_switch_key(rmk_plan *plan, rmk_form form, const rmk_array *a, const rmk_array *key,
                          const rmk_array *out) {
  return switch_keys(plan, form, a, key, 1, (switch_form){.rescales = false}, out);
}

rmk_status rmk_switch_key_and_rescale(rmk_plan *plan, rmk_form form, const rmk_array *a, const rmk_array *key,
                                      const rmk_array *out) {
  return switch_keys(plan, form, a, key, 1, (switch_form){.rescales = true}, out);
}

rmk_status rmk_apply_galois(rmk_plan *plan, rmk_form form, const rmk_array *a, int64_t k,
                            const rmk_array *key, const rmk_array *out) {
  return switch_keys(plan, form, a, key, 1, (switch_form){.exponents = &k}, out);
}

rmk_status rmk_apply_galois_many(rmk_plan *plan, rmk_form form, const rmk_array *a, const int64_t *k,
                                 const rmk_array *keys, size_t count, const rmk_array *out) {
  if (!k)
    return FAIL(RMK_ERROR_ARGUMENT, "k is NULL");
  if (count < 1 || count > MAX_ROTATIONS)
    return FAIL(RMK_ERROR_ARGUMENT, "%zu rotations are asked for, but there can be 1 to %zu", count,
                MAX_ROTATIONS);
  return switch_keys(plan, form, a, keys, count, (switch_form){.exponents = k, .has_key_axis = true}, out);
}
