#include "seal/format/text_file.h"

#include "seal/format/protobuf.h"
#include <stdlib.h>

// The tags of TenSEAL's vectors.
enum { TAG_SIZES = 1, TAG_CIPHERTEXT = 2, TAG_SCALE = 3 };

#define SMALL_BODY 4096 // bytes that any object may expand to

rmk_status text_file_add(text_file *file, stored_text **added) {
  RMK_TRY(RESERVE(file->texts, file->capacity, file->count + 1));
  *added = &file->texts[file->count++];
  **added = (stored_text){.used_slots = 0};
  return RMK_OK;
}

void text_file_free(text_file *file) {
  while (file->count)
    free(file->texts[--file->count].text.words);
  free(file->texts);
  *file = (text_file){.count = 0};
}

static rmk_status take_text(const opened_object *object, const seal_parameters *parameters, text_file *file) {
  body_kind kind = body_kind_of(object);
  stored_text *added;
  if (kind == BODY_OF_PARAMETERS || kind == BODY_OF_KEYS)
    return FAIL(RMK_ERROR_FORMAT, "it holds %s, not a ciphertext or a plaintext",
                kind == BODY_OF_KEYS ? "keys or damaged data" : "parameters");
  RMK_TRY(text_file_add(file, &added));
  const text_state *state = &added->text.state;
  if (kind == BODY_OF_PLAINTEXT)
    RMK_TRY(plaintext_read(object->body, parameters, &added->text));
  else
    RMK_TRY(ciphertext_read(object->body, object->style, parameters, &added->text));
  if (state->level > parameters->top_level)
    return FAIL(RMK_ERROR_FORMAT, "it is a %s key, not a ciphertext or a plaintext",
                is_plain(state) ? "secret" : "public");
  if (!is_plain(state) && !state->is_ntt && parameters->scheme == RMK_SEAL_CKKS)
    return FAIL(RMK_ERROR_FORMAT, "it is not in NTT form, as a ciphertext for CKKS must be");
  file->wrapping.style = object->style;
  file->wrapping.stores_coefficients =
      parameters->scheme == RMK_SEAL_BGV && !is_plain(state) && !state->is_ntt;
  return RMK_OK;
}

static rmk_status read_text(cursor content, size_t limit, const seal_parameters *parameters,
                            text_file *file) {
  opened_object object = {0};
  rmk_status status = object_open(content, limit, &object);
  if (status == RMK_OK)
    status = take_text(&object, parameters, file);
  object_close(&object);
  return status;
}

static rmk_status refuse_vector(void) {
  return FAIL(RMK_ERROR_FORMAT,
              "it is not a CKKSVector or a BFVVector of TenSEAL's. Its tensors are not read");
}

// A tensor has a shape where a vector has the used slots of each ciphertext.
static rmk_status take_sizes(cursor sizes, const seal_parameters *parameters, text_file *file) {
  for (size_t i = 0; i < file->count; i++) {
    stored_text *each = &file->texts[i];
    if (!sizes.left || is_plain(&each->text.state))
      return refuse_vector();
    RMK_TRY(take_varint(&sizes, &each->used_slots));
    if (each->used_slots > parameters->slots)
      return refuse_vector();
  }
  return sizes.left || !file->count ? refuse_vector() : RMK_OK;
}

static rmk_status read_vector(cursor content, const seal_parameters *parameters, text_file *file) {
  cursor sizes;
  RMK_TRY(find_field(content, TAG_SIZES, &sizes));
  if (object_starts_at(sizes, 0))
    return FAIL(RMK_ERROR_FORMAT, "it is a context of TenSEAL's, not a vector");
  file->wrapping.is_vector = true;
  while (content.left) {
    wire_field field;
    RMK_TRY(take_field(&content, &field));
    if (field.tag == TAG_CIPHERTEXT && field.type == WIRE_BYTES) {
      size_t limit = MIN(limit_for_random_words(field.content, SMALL_BODY), text_size_limit(parameters));
      RMK_TRY(read_text(field.content, limit, parameters, file));
    } else if (field.tag == TAG_SCALE && field.type == WIRE_64_BITS) {
      file->wrapping.has_scale = true;
      RMK_TRY(take_bytes(&field.content, sizeof(double), &file->wrapping.scale));
    } else if (field.tag != TAG_SIZES) {
      return refuse_vector();
    }
  }
  return take_sizes(sizes, parameters, file);
}

rmk_status text_file_read(cursor content, const seal_parameters *parameters, text_file *file) {
  if (is_from_tenseal(content))
    return read_vector(content, parameters, file);
  if (!object_starts_at(content, 0))
    return FAIL(RMK_ERROR_FORMAT, "%s",
                content.left ? "it is not a file of SEAL 3.6 or later, or of TenSEAL" : "it is empty");
  return read_text(content, text_size_limit(parameters), parameters, file);
}

// `field` is room to work in.
static rmk_status write_vector(const text_file *file, const seal_parameters *parameters, bytes *field,
                               bytes *content) {
  for (size_t i = 0; i < file->count; i++)
    RMK_TRY(put_varint(field, file->texts[i].used_slots));
  RMK_TRY(put_field(content, TAG_SIZES, WIRE_BYTES, field->data, field->size));
  for (size_t i = 0; i < file->count; i++) {
    field->size = 0;
    RMK_TRY(ciphertext_write(field, file->wrapping.style, parameters, &file->texts[i].text));
    RMK_TRY(put_field(content, TAG_CIPHERTEXT, WIRE_BYTES, field->data, field->size));
  }
  if (!file->wrapping.has_scale)
    return RMK_OK;
  return put_field(content, TAG_SCALE, WIRE_64_BITS, &file->wrapping.scale, sizeof(double));
}

rmk_status text_file_write(const text_file *file, const seal_parameters *parameters, bytes *content) {
  if (!file->wrapping.is_vector)
    return ciphertext_write(content, file->wrapping.style, parameters, &file->texts->text);
  bytes field = {0};
  rmk_status status = write_vector(file, parameters, &field, content);
  bytes_free(&field);
  return status;
}
