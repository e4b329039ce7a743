#include "image/given_file.h"

#include "image/codecs/pixels.h"

static rmk_status check_pixels(const rmk_file *file) {
  return file->data ? FAIL(RMK_ERROR_ARGUMENT, "it has both data and pixels") : pixels_check(file->pixels);
}

rmk_status given_file_import(const rmk_file *files, size_t index, rmk_file *file) {
  RMK_TRY(struct_import(file, sizeof *file, (const char *)files + index * files->struct_size));
  if (file->size && !file->data)
    return FAIL(RMK_ERROR_ARGUMENT, "file %zu (from 0) has a size, but no data", index);
  if (file->pixels && check_pixels(file) != RMK_OK)
    return FAIL(RMK_ERROR_ARGUMENT, "file %zu (from 0): %s", index, rmk_error_message());
  return RMK_OK;
}
