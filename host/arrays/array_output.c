#include "arrays/array_output.h"

#include "arrays/npy.h"
#include "arrays/text/output.h"
#include "files/result.h"
#include <stdio.h>

static const struct {
  const char *extension;
  char separator;
} formats[] = {[ARRAY_NPY] = {"npy", 0},   [ARRAY_NPZ] = {"npz", 0},    [ARRAY_JSON] = {"json", 0},
               [ARRAY_CSV] = {"csv", ','}, [ARRAY_TSV] = {"tsv", '\t'}, [ARRAY_TEXT] = {"txt", ' '}};

array_format array_format_of(const char *path, array_format otherwise) {
  for (size_t i = 0; i < COUNT_OF(formats); i++)
    if (path_has_extension(path, formats[i].extension))
      return (array_format)i;
  return otherwise;
}

bool array_format_is_foreign(const char *path) {
  static const char *const extensions[] = {"mat", "xls", "xlsx", "ods", "parquet", "h5",
                                           "pkl", "rds", "sobj", "gz",  "zip",     "bin"};
  for (size_t i = 0; i < COUNT_OF(extensions); i++)
    if (path_has_extension(path, extensions[i]))
      return true;
  return false;
}

static bool is_text(const array_output *output) {
  return output->format != ARRAY_NPY && output->format != ARRAY_NPZ;
}

static rmk_status write_bytes(array_output *output, const void *data, size_t size) {
  return output->format == ARRAY_NPZ ? npz_write(&output->archive, data, size)
                                     : output_write(&output->file, data, size);
}

static bool write_piece(void *context, uint64_t offset, size_t size, const void *from) {
  array_output *output = context;
  size_t width = rmk_type_size(output->array.type);
  rmk_status status = is_text(output) ? text_write(&output->file, formats[output->format].separator,
                                                   &output->array, offset / width, from, size / width)
                                      : write_bytes(output, from, size);
  if (status != RMK_OK)
    snprintf(output->failure, sizeof output->failure, "%s", rmk_error_message());
  return status == RMK_OK;
}

void array_output_describe(array_format format, const rmk_array *shape, array_output *output) {
  *output =
      (array_output){.array = *shape, .stream = {.write = write_piece, .context = output}, .format = format};
  output->array.place = RMK_STREAM;
  output->array.data = &output->stream;
}

rmk_status array_output_begin(array_output *output) {
  char header[NPY_HEADER_SIZE];
  if (output->format == ARRAY_NPZ)
    RMK_TRY(npz_open(&output->file, &output->archive));
  return is_text(output) ? RMK_OK : write_bytes(output, header, npy_make_header(&output->array, header));
}

rmk_status array_output_open(const char *path, array_format format, const rmk_array *shape,
                             array_output *output) {
  array_output_describe(format, shape, output);
  RMK_TRY(output_open(path, 0666, &output->file));
  return array_output_begin(output);
}

rmk_status array_output_commit(array_output *output, bool force) {
  RMK_TRY(is_text(output) ? text_write_end(&output->file, formats[output->format].separator, &output->array)
                          : npz_close(&output->archive));
  return result_commit(&output->file, force);
}

void array_output_close(array_output *output) {
  npz_close(&output->archive);
  output_close(&output->file);
}
