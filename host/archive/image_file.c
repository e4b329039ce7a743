#include "archive/image_file.h"

#include "files/input.h"
#include "image/formats.h"
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>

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

rmk_status image_file_check_name(const bytes *file, const char *path, rmk_format format,
                                 const char *new_path) {
  const codec *actual, *named = format_named_by(path_extension(new_path));
  RMK_TRY(format_identify(file->data, file->size, NULL, &actual));
  if (named && format && named != format_of(format))
    return FAIL(RMK_ERROR_ARGUMENT, "it would become %s, so the name %s would mislead",
                format_of(format)->name, new_path);
  if (named && !format && named != actual && named != format_named_by(path_extension(path)))
    return FAIL(RMK_ERROR_ARGUMENT,
                "an image keeps its format without --format, so the name %s would mislead", new_path);
  return RMK_OK;
}

// Whether another file has the same stem and this suffix, in small letters or in capitals.
static bool has_namesake_with(const char *path, size_t stem, const char *suffix) {
  char other[PATH_MAX + 8];
  snprintf(other, sizeof other, "%.*s.%s", (int)stem, path, suffix);
  if (strcasecmp(other, path) == 0)
    return false;
  if (file_is_regular(other))
    return true;
  for (char *letter = other + stem + 1; *letter; letter++)
    *letter = (char)(*letter - 'a' + 'A');
  return file_is_regular(other);
}

// Whether another image's name differs from this one's only in its suffix.
static bool has_namesake(const char *path, size_t stem) {
  for (size_t i = 0; format_at(i); i++)
    for (const char *const *suffix = format_at(i)->suffixes; *suffix; suffix++)
      if (has_namesake_with(path, stem, *suffix))
        return true;
  return false;
}

rmk_status image_file_rename(const char *source, rmk_format format, char **path) {
  const char *suffix = path_extension(source);
  const codec *named = format_named_by(suffix);
  if (!format || named == format_of(format))
    return RMK_OK;
  size_t dropped = named && !has_namesake(source, (size_t)(suffix - source - 1)) ? strlen(suffix) + 1 : 0;
  char *renamed;
  if (asprintf(&renamed, "%.*s.%s", (int)(strlen(*path) - dropped), *path, *format_of(format)->suffixes) < 0)
    return FAIL(RMK_ERROR_MEMORY, "out of memory for a path");
  free(*path);
  *path = renamed;
  return RMK_OK;
}
