#include "archive/image_file.h"

#include "files/input.h"
#include "image/formats.h"

static rmk_status read_if_image(const input_file *input, bytes *file) {
  unsigned char start[SNIFF_SIZE];
  const codec *found;
  RMK_TRY(input_read(input, 0, MIN(input->size, SNIFF_SIZE), start));
  RMK_TRY(format_identify(start, input->size, path_extension(input->path), &found));
  return input_read_all(input, file);
}

rmk_status image_file_read(const char *path, bytes *file) {
  input_file input;
  *file = (bytes){0};
  RMK_TRY(input_open(path, &input));
  rmk_status status = read_if_image(&input, file);
  input_close(&input);
  return status;
}

rmk_status image_file_check_name(const bytes *file, const char *path, const char *new_path) {
  const codec *actual, *named = format_named_by(path_extension(new_path));
  RMK_TRY(format_identify(file->data, file->size, NULL, &actual));
  if (named && named != actual && named != format_named_by(path_extension(path)))
    return FAIL(RMK_ERROR_ARGUMENT, "an image keeps its format, so the name %s would mislead", new_path);
  return RMK_OK;
}
