#include "arrays/array_input.h"

#include "arrays/npz.h"
#include "base/array.h"
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

// What other tools save that only they can read.
static const struct {
  const char *start, *what;
  const char *extension; // which it must have too, if text could start in the same way
} foreign_formats[] = {
    {"MATLAB ", "MATLAB's .mat file: save the array with writematrix", "mat"},
    {"\x89HDF", "an HDF5 file: save the array as .npy or CSV", NULL},
    {"\x80\x04", "a pickle: save the array with numpy.save", NULL},
    {"\x80\x05", "a pickle: save the array with numpy.save", NULL},
    {"PAR1", "a Parquet file: save the table with to_csv", NULL},
    {"\x1f\x8b", "compressed, as R's .rds and .RData files are: unpack it, or save the array with write.csv",
     NULL},
    {"\x78\x9c", "compressed, as Sage's .sobj files are: print the polynomials to a text file", NULL},
    {"\x5e\xa1\x10", "saved by Microsoft SEAL: write its data() as .npy, or a plaintext's to_string()", NULL},
    {"\xd0\xcf\x11\xe0", "an Excel workbook: save the sheet as CSV", NULL}};

static rmk_status read_rows(array_input *input, size_t offset, size_t size, void *into) {
  const rmk_array *stored = &input->header.array;
  size_t first_row = offset / MAX(array_length(stored) * rmk_type_size(stored->type), 1);
  RMK_TRY(npy_read(&input->file, &input->header, offset, size, into));
  if (input->is_factor)
    floats_find_hazards(stored, first_row, into, size, &input->hazards);
  return input->array.type == stored->type
             ? RMK_OK
             : floats_to_integers(input->file.path, stored, first_row, into, size);
}

static bool read_piece(void *context, uint64_t offset, size_t size, void *into) {
  array_input *input = context;
  if (read_rows(input, input->skipped + offset, size, into) == RMK_OK)
    return true;
  snprintf(input->failure, sizeof input->failure, "%s", rmk_error_message());
  return false;
}

static rmk_status read_text(array_input *input, const text_options *options) {
  if (input->file.size > MAX_TEXT_BYTES)
    return FAIL(RMK_ERROR_FORMAT, "%s has %zu bytes, but text may have at most %zu: use .npy, which streams",
                input->file.path, input->file.size, MAX_TEXT_BYTES);
  input->is_text = true;
  RMK_TRY(input_read_all(&input->file, &input->text.source));
  RMK_TRY(text_array_parse(input->file.path, options, &input->text));
  input->array.rank = input->text.table.rank;
  memcpy(input->array.shape, input->text.table.shape, sizeof input->array.shape);
  return RMK_OK;
}

rmk_status array_input_convert(array_input *input, const rmk_plan_options *plan, size_t components) {
  rmk_array *array = &input->array;
  if (input->is_text) {
    rmk_status status = text_array_convert(&input->text, plan, components, array);
    input->parsed = array->data;
    text_array_free(&input->text);
    RMK_TRY(status);
  }
  if (plan->modulus_count && (array->type == RMK_FLOAT32 || array->type == RMK_FLOAT64))
    array->type = array->type == RMK_FLOAT32 ? RMK_INT32 : RMK_INT64;
  input->is_factor = !type_is_integer(array->type);
  if (input->is_factor && input->parsed)
    floats_find_hazards(array, 0, input->parsed, rmk_array_size(array), &input->hazards);
  return RMK_OK;
}

// Splits FILE.npz:NAME, unless a file has that whole name. Gives NAME, or NULL.
static const char *split_name(const char *name, char path[PATH_MAX]) {
  const char *suffix = strcasestr(name, ".npz:");
  size_t length = suffix && access(name, F_OK) != 0 ? (size_t)(suffix - name) + strlen(".npz") : strlen(name);
  snprintf(path, PATH_MAX, "%.*s", (int)MIN(length, PATH_MAX - 1), name);
  return name[length] ? name + length + 1 : NULL;
}

rmk_status array_input_open(const char *name, const char *output, const text_options *text,
                            array_input *input) {
  *input = (array_input){.stream = {.read = read_piece, .context = input}};
  const char *member = split_name(name, input->path);
  RMK_TRY(file_check_distinct(input->path, output));
  RMK_TRY(input_open(input->path, &input->file));
  char start[8] = {0};
  RMK_TRY(input_read(&input->file, 0, MIN(input->file.size, sizeof start), start));
  for (size_t i = 0; i < COUNT_OF(foreign_formats); i++)
    if (strncmp(start, foreign_formats[i].start, strlen(foreign_formats[i].start)) == 0 &&
        (!foreign_formats[i].extension || path_has_extension(name, foreign_formats[i].extension)))
      return FAIL(RMK_ERROR_FORMAT, "%s is %s", name, foreign_formats[i].what);
  if (member || memcmp(start, NPZ_MAGIC, strlen(NPZ_MAGIC)) == 0)
    RMK_TRY(npz_extract(&input->file, member));
  else if (text && memcmp(start, NPY_MAGIC, NPY_MAGIC_SIZE) != 0 && !path_has_extension(name, "npy"))
    return read_text(input, text);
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
