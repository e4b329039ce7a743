#include "archive/image_file.h"

#include "files/input.h"
#include "image/formats.h"
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>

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

// A file system that ignores case has one file under both names.
static bool is_another_file(const char *other, const char *source) {
  struct stat theirs, ours;
  if (stat(other, &theirs) != 0 || !S_ISREG(theirs.st_mode))
    return false;
  return strcasecmp(other, source) != 0 || stat(source, &ours) != 0 || ours.st_ino != theirs.st_ino;
}

// With each letter of the suffix small or capital.
static bool has_sibling_with(const char *source, const char *stem, const char *suffix) {
  char other[PATH_MAX + 32] = "";
  append(other, sizeof other, "%s.%s", stem, suffix);
  size_t length = strlen(suffix);
  char *letters = other + strlen(other) - length;
  for (unsigned capitals = 0; capitals < 1U << length; capitals++) {
    for (size_t i = 0; i < length; i++)
      letters[i] = (char)((capitals >> i) & 1 ? suffix[i] - 'a' + 'A' : suffix[i]);
    if (is_another_file(other, source))
      return true;
  }
  return false;
}

// Whether another file has this path, with an image's suffix or with none, and so could choose it too.
static bool is_contested(const char *source, const char *stem) {
  for (size_t i = 0; format_at(i); i++)
    for (const char *const *suffix = format_at(i)->suffixes; *suffix; suffix++)
      if (has_sibling_with(source, stem, *suffix))
        return true;
  return is_another_file(stem, source);
}

rmk_status image_file_rename(const char *source, rmk_format format, char **path) {
  const char *suffix = path_extension(source);
  const codec *named = format_named_by(suffix);
  if (!format || named == format_of(format))
    return RMK_OK;
  char stem[PATH_MAX + 16] = "";
  size_t length = strlen(source);
  append(stem, sizeof stem, "%.*s", (int)(named ? length - strlen(suffix) - 1 : length), source);
  for (unsigned attempt = 0; is_contested(source, stem); attempt++) {
    snprintf(stem, sizeof stem, "%s", source);
    if (attempt)
      append(stem, sizeof stem, "~%u", attempt);
  }
  // Both paths end in the source's own name.
  const char *slash = strrchr(source, '/');
  size_t folder_length = slash ? (size_t)(slash - source) + 1 : 0;
  char *renamed;
  if (asprintf(&renamed, "%.*s%s.%s", (int)(strlen(*path) - (length - folder_length)), *path,
               stem + folder_length, *format_of(format)->suffixes) < 0)
    return FAIL(RMK_ERROR_MEMORY, "out of memory for a path");
  free(*path);
  *path = renamed;
  return RMK_OK;
}
