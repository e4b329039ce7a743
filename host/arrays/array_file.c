#include "arrays/array_file.h"

#include "base/size_limits.h"
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static bool keep_failure(rmk_status status, char failure[MESSAGE_SIZE]) {
  if (status != RMK_OK)
    snprintf(failure, MESSAGE_SIZE, "%s", rmk_error_message());
  return status == RMK_OK;
}

static bool read_piece(void *context, uint64_t offset, size_t size, void *into) {
  array_input *input = context;
  return keep_failure(npy_read(&input->file, &input->header, input->skipped + offset, size, into),
                      input->failure);
}

static bool write_piece(void *context, uint64_t offset, size_t size, const void *from) {
  (void)offset;
  array_output *output = context;
  size_t count = size / rmk_type_size(output->array.type);
  return keep_failure(output->text ? text_array_write(&output->file, &output->array, from, count)
                                   : output_write(&output->file, from, size),
                      output->failure);
}

static rmk_status read_text(array_input *input) {
  if (input->file.size > MAX_TEXT_BYTES)
    return FAIL(RMK_ERROR_FORMAT, "%s has %zu bytes, but text may have at most %zu: use .npy, which streams",
                input->file.path, input->file.size, MAX_TEXT_BYTES);
  input->is_text = true;
  RMK_TRY(input_read_all(&input->file, &input->text.source));
  RMK_TRY(text_array_parse(input->file.path, &input->text));
  input->array.rank = input->text.table.rank;
  memcpy(input->array.shape, input->text.table.shape, sizeof input->array.shape);
  return RMK_OK;
}

rmk_status array_input_convert(array_input *input, const rmk_plan_options *ring, size_t components) {
  if (!input->is_text)
    return RMK_OK;
  rmk_status status = text_array_convert(input->file.path, &input->text, ring, components, &input->array);
  input->parsed = input->array.data;
  text_array_free(&input->text);
  return status;
}

rmk_status array_input_open(const char *path, bool admits_text, array_input *input) {
  *input = (array_input){.stream = {.read = read_piece, .context = input}};
  RMK_TRY(input_open(path, &input->file));
  char start[NPY_MAGIC_SIZE] = {0};
  RMK_TRY(input_read(&input->file, 0, MIN(input->file.size, sizeof start), start));
  if (memcmp(start, "PK\3\4", 4) == 0)
    return FAIL(RMK_ERROR_FORMAT, "%s is a zip archive, such as .npz or .xlsx: save one array as .npy", path);
  if (admits_text && memcmp(start, NPY_MAGIC, sizeof start) != 0 && !path_has_extension(path, "npy"))
    return read_text(input);
  RMK_TRY(npy_read_header(&input->file, &input->header));
  input->array = input->header.array;
  input->array.place = RMK_STREAM;
  input->array.data = &input->stream;
  return RMK_OK;
}

void array_input_close(array_input *input) {
  text_array_free(&input->text);
  free(input->parsed);
  input->parsed = NULL;
  input_close(&input->file);
}

void array_output_describe(bool text, const rmk_array *shape, array_output *output) {
  *output =
      (array_output){.array = *shape, .stream = {.write = write_piece, .context = output}, .text = text};
  output->array.place = RMK_STREAM;
  output->array.data = &output->stream;
}

rmk_status array_output_open(const char *path, bool text, const rmk_array *shape, array_output *output) {
  array_output_describe(text, shape, output);
  RMK_TRY(output_open(path, 0666, &output->file));
  return text ? RMK_OK : npy_write_header(&output->file, shape);
}
