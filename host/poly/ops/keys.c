#include "poly/ops/keys.h"

#include "base/layout.h"
#include <stdlib.h>

#define KEY_RANK 4
#define KEY_NAME_SIZE 48

typedef struct opened_key {
  rmk_array array; // never RMK_PREPARED
  slice in_place;
  buffer copy;
} opened_key;

typedef struct {
  char text[KEY_NAME_SIZE];
} key_name;

static key_name name_of(const key_ring *keys, size_t index) {
  key_name name = {"the key"};
  if (keys->count > 1)
    append(name.text, sizeof name.text, " at index %zu", index);
  return name;
}

static size_t choose_primes_per_digit(const poly_call *call, size_t primes, const rmk_array *key) {
  const rmk_plan_options *options = &call->plan->options;
  if (options->primes_per_digit)
    return options->primes_per_digit;
  if (!options->special_primes || options->convention == RMK_CONVENTION_SEAL)
    return 1;
  if (options->convention == RMK_CONVENTION_LATTIGO)
    return options->special_primes;
  return divide_up(primes, MAX(array_extent(key, KEY_RANK - 1), 1));
}

rmk_status keys_check(const key_ring *keys, const poly_call *call, size_t *primes_per_digit) {
  const rmk_plan_options *options = &call->plan->options;
  size_t all = options->modulus_count, primes = all - convention_switching(options).special_primes;
  if (!keys->arrays)
    return FAIL(RMK_ERROR_ARGUMENT, "the key is NULL");
  for (size_t i = 0; i < keys->count; i++) {
    const rmk_array *key = &keys->arrays[i];
    key_name name = name_of(keys, i);
    RMK_TRY(array_check_shape(key, name.text));
    if (i == 0)
      *primes_per_digit = choose_primes_per_digit(call, primes, key);
    if (!type_is_integer(key->type))
      return FAIL(RMK_ERROR_ARGUMENT, "%s is %s, but a modulus needs integers", name.text,
                  type_name(key->type));
    if (key->type != keys->arrays[0].type)
      return FAIL(RMK_ERROR_ARGUMENT, "%s is %s, but the first is %s", name.text, type_name(key->type),
                  type_name(keys->arrays[0].type));
    rmk_array expected = {.rank = KEY_RANK,
                          .shape = {divide_up(primes, *primes_per_digit), 2, all, call->length}};
    if (!array_same_shape(key, &expected))
      return FAIL(RMK_ERROR_ARGUMENT,
                  "%s has the shape %s, but with %zu moduli, %zu special and %zu in a digit, it must be %s",
                  name.text, array_shape_text(key).text, all, all - primes, *primes_per_digit,
                  array_shape_text(&expected).text);
  }
  return RMK_OK;
}

rmk_status keys_check_data(const key_ring *keys, const poly_call *call) {
  for (size_t i = 0; i < keys->count; i++) {
    key_name name = name_of(keys, i);
    RMK_TRY(array_check_input(&keys->arrays[i], name.text));
    RMK_TRY(slice_check(call->job.engine, &keys->arrays[i], name.text));
  }
  return RMK_OK;
}

// The result must not overwrite a key, and no two buffers may wrap the same host memory.
static bool must_copy(const key_ring *keys, const batch_job *job, size_t index) {
  const rmk_array *key = &keys->opened[index].array;
  if (!slice_needs_no_copy(job->engine, key) || layout_overlaps(key, &job->arrays[RESULT]))
    return true;
  if (layout_is_on_device(key))
    return false;
  bool overlaps = layout_overlaps(key, &job->arrays[0]);
  for (size_t i = 0; i < index; i++)
    overlaps = overlaps || layout_overlaps(key, &keys->opened[i].array);
  return overlaps;
}

static rmk_status open_key(key_ring *keys, const poly_call *call, size_t index) {
  rmk_engine *engine = call->job.engine;
  opened_key *key = &keys->opened[index];
  device_rows *rows = &keys->rows[index];
  RMK_TRY(prepared_resolve(engine, &keys->arrays[index], name_of(keys, index).text, &key->array));
  rows->layout = (row_layout){.stride = (cl_uint)(call->plan->options.modulus_count * call->length),
                              .length = (cl_uint)call->length};
  if (must_copy(keys, &call->job, index)) {
    RMK_TRY(slice_copy_whole(engine, &key->array, &key->copy));
    rows->memory = key->copy.memory;
    return RMK_OK;
  }
  RMK_TRY(
      slice_open_input(engine, &key->in_place, &key->array, 0, rmk_array_size(&key->array), /*copy=*/false));
  rows->memory = key->in_place.memory;
  rows->layout.first = key->in_place.first;
  return RMK_OK;
}

rmk_status keys_open(key_ring *keys, const poly_call *call) {
  RMK_TRY(ALLOCATE(keys->rows, keys->count));
  RMK_TRY(ALLOCATE(keys->opened, keys->count));
  for (size_t i = 0; i < keys->count; i++)
    RMK_TRY(open_key(keys, call, i));
  return RMK_OK;
}

void keys_close(key_ring *keys) {
  for (size_t i = 0; keys->opened && i < keys->count; i++) {
    slice_release(&keys->opened[i].in_place);
    buffer_release(&keys->opened[i].copy);
  }
  free(keys->opened);
  free(keys->rows);
}
