// From files and arrays to staged items.
#include "arrays/npy.h"
#include "base/array.h"
#include "seal/batch/staging.h"
#include "seal/format/protobuf.h"
#include <stdio.h>
#include <stdlib.h>

#define MAX_FILE_BYTES ((size_t)1 << 30)
#define MAX_VALUES ((size_t)1 << 24) // for one item

static bool is_npy(cursor content) {
  return content.left >= NPY_MAGIC_SIZE && memcmp(content.at, NPY_MAGIC, NPY_MAGIC_SIZE) == 0;
}

// A large file of another kind is known by its start, and so is never read whole.
static rmk_status read_file(const input_file *file, bytes *content) {
  unsigned char first[OBJECT_HEADER_SIZE];
  cursor start = {first, MIN(file->size, sizeof first)};
  RMK_TRY(input_read(file, 0, start.left, first));
  if (!object_starts_at(start, 0) && !is_from_tenseal(start) && !is_npy(start))
    return bytes_append(content, first, start.left);
  if (file->size > MAX_FILE_BYTES)
    return FAIL(RMK_ERROR_FORMAT, "it has %zu bytes, but a file of ciphertexts may have at most %zu",
                file->size, MAX_FILE_BYTES);
  return input_read_all(file, content);
}

rmk_status staged_fetch(const char *path, bytes *content, item *target) {
  input_file file;
  target->is_file = true;
  RMK_TRY(copy_string(path, &target->name));
  RMK_TRY(input_open(path, &file));
  rmk_status status = read_file(&file, content);
  input_close(&file);
  digest_add(&target->source, content->data, content->size);
  return status;
}

rmk_status staged_take_values(const seal_parameters *parameters, const rmk_array *values, size_t row,
                              staged_item *staged) {
  size_t count = array_length(values);
  if (count > MAX_VALUES)
    return FAIL(RMK_ERROR_ARGUMENT, "there are %zu values, but the limit is %zu", count, MAX_VALUES);
  staged->value_rows = divide_up(count, parameters->slots);
  RMK_TRY(ALLOCATE(staged->values, staged->value_rows * parameters->slots));
  for (size_t i = 0; i < count; i++)
    RMK_TRY(slot_from_element(parameters, values, row * count + i, &staged->values[i]));
  for (size_t i = count; staged->fills_slots && i < parameters->slots; i++)
    staged->values[i] = staged->values[0];
  return RMK_OK;
}

// `elements` gets memory to free().
static rmk_status read_values(const seal_parameters *parameters, const input_file *file, void **elements,
                              staged_item *staged) {
  npy_header header;
  RMK_TRY(npy_read_header(file, &header));
  rmk_array values = header.array;
  if (values.rank != 1)
    return FAIL(RMK_ERROR_FORMAT, "it has the shape %s, but slot values have one axis",
                array_shape_text(&values).text);
  values.data = *elements = allocate(MAX(rmk_array_size(&values), 1), 1);
  if (!values.data)
    return RMK_ERROR_MEMORY;
  RMK_TRY(slots_check_array(parameters, &values, "the values"));
  RMK_TRY(npy_read(file, &header, 0, rmk_array_size(&values), values.data));
  return staged_take_values(parameters, &values, 0, staged);
}

// The reader of arrays takes a file, so it gets a copy of the very bytes that have the item's digest.
static rmk_status parse_values(const seal_parameters *parameters, cursor content, staged_item *staged) {
  input_file file = {.path = "it", .descriptor = open_scratch(), .size = content.left};
  void *elements = NULL;
  rmk_status status = file.descriptor >= 0 && write_fully(file.descriptor, content.at, content.left)
                          ? read_values(parameters, &file, &elements, staged)
                          : SYSTEM_FAIL("write", "a temporary file");
  free(elements);
  input_close(&file);
  return status;
}

rmk_status staged_parse(const seal_parameters *parameters, cursor content, item *target,
                        staged_item *staged) {
  if (is_npy(content))
    return parse_values(parameters, content, staged);
  RMK_TRY(text_file_read(content, parameters, &staged->file));
  target->wrapping = staged->file.wrapping;
  target->serves_every_text = !target->wrapping.is_vector;
  return RMK_OK;
}

rmk_status staged_read(const seal_parameters *parameters, const rmk_seal_source *source, size_t index,
                       item *target, staged_item *staged) {
  if (source->data || !source->path) {
    char name[MESSAGE_SIZE];
    snprintf(name, sizeof name, "item %zu", index);
    RMK_TRY(copy_string(source->path ? source->path : name, &target->name));
    if (!source->data)
      return FAIL(RMK_ERROR_ARGUMENT, "it has neither a path nor data");
    digest_add(&target->source, source->data, source->size);
    return staged_parse(parameters, (cursor){source->data, source->size}, target, staged);
  }
  bytes content = {0};
  rmk_status status = staged_fetch(source->path, &content, target);
  if (status == RMK_OK)
    status = staged_parse(parameters, (cursor){content.data, content.size}, target, staged);
  bytes_free(&content);
  return status;
}

void staged_free(staged_item *staged) {
  text_file_free(&staged->file);
  free(staged->values);
  *staged = (staged_item){.values = NULL};
}
