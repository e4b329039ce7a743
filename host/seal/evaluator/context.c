#include "seal/evaluator/context.h"

#include "files/input.h"
#include "seal/format/context_file.h"
#include <stdlib.h>

#define MAX_SOURCE_BYTES ((size_t)1 << 36)

rmk_status about(const char *name, rmk_status status) {
  return status == RMK_OK ? RMK_OK : FAIL(status, "%s: %s", name, rmk_error_message());
}

static size_t slot_of(size_t exponent) { return (exponent + 1) / 2; }

bool context_has_key(const rmk_seal_context *context, size_t exponent) {
  return context->keys[slot_of(exponent)].memory != NULL;
}

rmk_status context_key(const rmk_seal_context *context, size_t exponent, polys *key) {
  *key = context->keys[slot_of(exponent)];
  if (key->memory)
    return RMK_OK;
  const char *hint = context->lacks_tenseals_keys ? ". TenSEAL leaves keys out of a context that has its "
                                                    "secret key: serialize it with save_secret_key=False"
                                                  : "";
  if (exponent == RELIN_KEY)
    return FAIL(RMK_ERROR_ARGUMENT, "no relinearisation keys were given%s", hint);
  return FAIL(RMK_ERROR_ARGUMENT, "no Galois key was given for the exponent %zu%s", exponent, hint);
}

rmk_status context_plan(const rmk_seal_context *context, const uint64_t *moduli, size_t count,
                        uint64_t plain_modulus, rmk_plan **plan) {
  rmk_plan_options options = {.struct_size = sizeof options,
                              .moduli = moduli,
                              .modulus_count = count,
                              .a_form = RMK_NTT,
                              .b_form = RMK_NTT,
                              .out_form = RMK_NTT,
                              .chain = true,
                              .plain_modulus = plain_modulus};
  return rmk_plan_create(context->pool.engine, &options, plan);
}

// A later key for the same exponent takes the place of an earlier one.
static rmk_status take_key(void *self, size_t exponent, const uint64_t *words) {
  rmk_seal_context *context = self;
  polys *key = &context->keys[slot_of(exponent)];
  if (!key->memory) {
    RMK_TRY(
        polys_create(&context->pool, context->parameters.top_level, 2, context->parameters.prime_count, key));
    polys_hold(*key);
  }
  return polys_upload(&context->pool, words, *key);
}

static rmk_status take_parameters(rmk_seal_context *context, cursor file) {
  const seal_parameters *parameters = &context->parameters;
  RMK_TRY(context_file_parameters(file, &context->parameters));
  context->pool.length = parameters->length;
  context->lacks_tenseals_keys = context_file_is_private(file);
  RMK_TRY(ALLOCATE(context->keys, parameters->length + 1));
  RMK_TRY(context_plan(context, parameters->primes, parameters->prime_count,
                       parameters->scheme == RMK_SEAL_BGV ? parameters->plain_modulus : 0, &context->ring));
  if (parameters->plain_modulus)
    RMK_TRY(context_plan(context, &parameters->plain_modulus, 1, 0, &context->plain));
  return context_file_own_keys(file, parameters, (key_taker){take_key, context});
}

static rmk_status take_keys(rmk_seal_context *context, cursor file) {
  return context_file_keys(file, &context->parameters, (key_taker){take_key, context});
}

// `unnamed` stands for a path in messages.
static rmk_status take_source(rmk_seal_context *context, const rmk_seal_source *source, const char *unnamed,
                              rmk_status (*take)(rmk_seal_context *, cursor)) {
  bytes content = {0};
  cursor file = {source->data, source->size};
  if (!source->data && !source->path)
    return FAIL(RMK_ERROR_ARGUMENT, "%s have neither a path nor data", unnamed);
  if (!source->data) {
    RMK_TRY(copy_string(source->path, &context->paths[context->path_count++]));
    RMK_TRY(file_read(source->path, MAX_SOURCE_BYTES, "a file of parameters or keys", &content));
    file = (cursor){content.data, content.size};
  }
  digest_add(&context->sources, file.at, file.left);
  rmk_status status = take(context, file);
  bytes_free(&content);
  return about(source->path ? source->path : unnamed, status);
}

static rmk_status take_sources(rmk_seal_context *context, const rmk_seal_source *parameters,
                               const rmk_seal_source *keys, size_t key_count) {
  RMK_TRY(ALLOCATE(context->paths, key_count + 1));
  RMK_TRY(take_source(context, parameters, "the parameters", take_parameters));
  for (size_t i = 0; i < key_count; i++)
    RMK_TRY(take_source(context, &keys[i], "the keys", take_keys));
  return RMK_OK;
}

rmk_status rmk_seal_context_create(rmk_engine *engine, const rmk_seal_source *parameters,
                                   const rmk_seal_source *keys, size_t key_count,
                                   rmk_seal_context **context) {
  if (!engine || !parameters || (key_count && !keys) || !context)
    return FAIL(RMK_ERROR_ARGUMENT, "engine, parameters, keys or context is NULL");
  rmk_seal_context *made;
  RMK_TRY(ALLOCATE(made, 1));
  made->pool.engine = engine;
  rmk_status status = take_sources(made, parameters, keys, key_count);
  if (status == RMK_OK)
    *context = made;
  else
    rmk_seal_context_destroy(made);
  return status;
}

void rmk_seal_context_destroy(rmk_seal_context *context) {
  if (!context)
    return;
  rmk_plan *plans[] = {context->ring, context->plain, context->auxiliary.ring, context->auxiliary.words};
  for (size_t i = 0; i < COUNT_OF(plans); i++)
    rmk_plan_destroy(plans[i]);
  pool_destroy(&context->pool);
  while (context->path_count)
    free(context->paths[--context->path_count]);
  free((void *)context->paths);
  free(context->keys);
  free(context);
}

rmk_status rmk_seal_context_describe(const rmk_seal_context *context, rmk_seal_context_info *info) {
  if (!context)
    return FAIL(RMK_ERROR_ARGUMENT, "context is NULL");
  const seal_parameters *parameters = &context->parameters;
  rmk_seal_context_info facts = {.length = parameters->length,
                                 .slots = parameters->slots,
                                 .primes = parameters->primes,
                                 .prime_count = parameters->prime_count,
                                 .plain_modulus = parameters->plain_modulus,
                                 .scheme = parameters->scheme,
                                 .has_relin_keys = context_has_key(context, RELIN_KEY)};
  for (size_t exponent = 1; exponent < 2 * parameters->length; exponent += 2)
    facts.galois_keys += context_has_key(context, exponent) ? 1 : 0;
  return struct_export(info, &facts, sizeof facts);
}
