// Between staged items and the device.
#include "seal/batch/staging.h"

#include "seal/evaluator/encoding.h"
#include <stdlib.h>
#include <string.h>

#define MAX_SHELVES 8

// Texts of one shape go into one block, so that they can later be taken together where they lie.
typedef struct {
  rmk_seal_context *context;
  polys free_places[MAX_SHELVES];
  size_t left; // texts that are still to be placed
} shelving;

static rmk_status find_place(shelving *shelves, const text_state *state, polys *place) {
  polys *shelf = shelves->free_places, *last = shelf + MAX_SHELVES - 1;
  size_t level = rows_in_polynomial(state);
  while (shelf < last && shelf->memory && (shelf->size != state->size || shelf->level != level))
    shelf++;
  if (!shelf->count || shelf->size != state->size || shelf->level != level)
    RMK_TRY(polys_create(&shelves->context->pool, MIN(shelves->left, group_limit(shelves->context)),
                         state->size, level, shelf));
  *place = polys_some(*shelf, 0, 1);
  *shelf = polys_some(*shelf, 1, shelf->count - 1);
  shelves->left--;
  return RMK_OK;
}

static rmk_status upload_text(shelving *shelves, const stored_text *stored, const container *wrapping,
                              element *target) {
  texts text = {.state = stored->text.state};
  RMK_TRY(find_place(shelves, &text.state, &text.words));
  RMK_TRY(polys_upload(&shelves->context->pool, stored->text.words, text.words));
  if (wrapping->stores_coefficients)
    RMK_TRY(texts_to_ntt(shelves->context, &text));
  target->used_slots = stored->used_slots;
  element_set(target, text);
  return RMK_OK;
}

// Only its coefficients show whether a plaintext is a monomial.
static rmk_status encode_residues(rmk_seal_context *context, const slot *values, element *target) {
  texts plain;
  uint64_t *words;
  RMK_TRY(encode(context, &values, 1, /*level=*/0, /*scale=*/1, &plain));
  RMK_TRY(ALLOCATE(words, context->parameters.length));
  rmk_status status = polys_download(&context->pool, plain.words, words);
  plain.state.is_monomial = has_one_term(words, context->parameters.length);
  element_set(target, plain);
  free(words);
  return status;
}

static rmk_status take_values(rmk_seal_context *context, const slot *values, element *target) {
  if (context->parameters.scheme != RMK_SEAL_CKKS)
    return encode_residues(context, values, target);
  target->text.state = (text_state){.size = 1, .scale = 1, .correction = 1};
  RMK_TRY(ALLOCATE(target->values, context->parameters.slots));
  memcpy(target->values, values, context->parameters.slots * sizeof(slot));
  return RMK_OK;
}

static rmk_status upload_item(shelving *shelves, const staged_item *staged, item *target) {
  size_t count = staged->values ? staged->value_rows : staged->file.count;
  RMK_TRY(ALLOCATE(target->elements, count));
  target->count = count;
  for (size_t i = 0; i < count; i++) {
    if (staged->values)
      RMK_TRY(take_values(shelves->context, staged->values + i * shelves->context->parameters.slots,
                          &target->elements[i]));
    else
      RMK_TRY(upload_text(shelves, &staged->file.texts[i], &target->wrapping, &target->elements[i]));
  }
  return RMK_OK;
}

void staged_upload(rmk_seal_context *context, staged_item *staged, item *items, size_t count) {
  shelving shelves = {.context = context};
  for (size_t i = 0; i < count; i++)
    shelves.left += items[i].status == RMK_OK ? staged[i].file.count : 0;
  for (size_t i = 0; i < count; i++) {
    if (items[i].status == RMK_OK)
      item_settle(&items[i], upload_item(&shelves, &staged[i], &items[i]));
    staged_free(&staged[i]);
  }
  pool_collect(&context->pool);
}

static rmk_status download_item(rmk_seal_context *context, const item *source, text_file *file) {
  file->wrapping = source->wrapping;
  for (const element *each = source->elements; each < source->elements + source->count; each++) {
    texts text = each->text;
    stored_text *stored;
    if (is_plain(&text.state))
      return FAIL(RMK_ERROR_ARGUMENT, "it is plain, and only ciphertexts are written");
    if (file->wrapping.stores_coefficients)
      RMK_TRY(texts_from_ntt(context, &text));
    RMK_TRY(text_file_add(file, &stored));
    *stored = (stored_text){.text.state = text.state, .used_slots = each->used_slots};
    RMK_TRY(ALLOCATE(stored->text.words,
                     text.state.size * words_at_level(&context->parameters, text.state.level)));
    RMK_TRY(polys_download(&context->pool, text.words, stored->text.words));
  }
  return RMK_OK;
}

void staged_download(rmk_seal_context *context, item *items, staged_item *staged, size_t count) {
  for (size_t i = 0; i < count; i++)
    if (items[i].status == RMK_OK)
      item_settle(&items[i], download_item(context, &items[i], &staged[i].file));
  pool_collect(&context->pool);
}
