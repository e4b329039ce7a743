#include "files/destination.h"

#include "files/path.h"
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

void destination_drop_last_part(char *path) {
  char *slash = strrchr(path, '/');
  if (!slash)
    path[0] = '\0';
  else if (slash == path)
    path[1] = '\0'; // the root stays
  else
    *slash = '\0';
}

void destination_resolve(const char *path, char real[PATH_MAX]) {
  char parent[PATH_MAX];
  if (realpath(*path ? path : ".", real) || !*path || strcmp(path, "/") == 0)
    return;
  snprintf(parent, sizeof parent, "%s", path);
  const char *slash = strrchr(parent, '/');
  const char *name = slash ? path + (slash - parent) + 1 : path;
  destination_drop_last_part(parent);
  destination_resolve(parent, real);
  if (strcmp(name, "..") == 0 && strchr(real, '/'))
    destination_drop_last_part(real);
  else if (*name && strcmp(name, ".") != 0)
    append(real, PATH_MAX, "%s%s", strcmp(real, "/") == 0 ? "" : "/", name);
}

static bool lies_in(const char *path, const char *folder) {
  size_t length = strlen(folder);
  bool is_root = length == 1;
  return strncmp(path, folder, length) == 0 && (is_root || !path[length] || path[length] == '/');
}

rmk_status destination_choose(const char *input, const char *output, destination *place) {
  struct stat from, to;
  if (strcmp(output, STANDARD_STREAM) == 0)
    return FAIL(RMK_ERROR_ARGUMENT,
                "the output must be a file or a folder, since the report takes standard output");
  bool is_piped = strcmp(input, STANDARD_STREAM) == 0;
  if (!is_piped && stat(input, &from) != 0)
    return FAIL(RMK_ERROR_IO, "cannot read %s: %s", input, strerror(errno));
  bool exists = stat(output, &to) == 0, from_folder = !is_piped && S_ISDIR(from.st_mode);
  if (from_folder && exists && !S_ISDIR(to.st_mode))
    return FAIL(RMK_ERROR_ARGUMENT, "%s is a folder, so the output %s must be one too", input, output);
  *place = (destination){.path = output,
                         .from_folder = from_folder,
                         .to_folder = from_folder || (exists && S_ISDIR(to.st_mode)) ||
                                      output[strlen(output) - 1] == '/'};
  if (is_piped && place->to_folder)
    return FAIL(RMK_ERROR_ARGUMENT, "standard input has no name, so the output %s must be a file", output);
  const char *slash = strrchr(input, '/');
  if (from_folder)
    snprintf(place->input_folder, PATH_MAX, "%s", input);
  else if (slash)
    snprintf(place->input_folder, PATH_MAX, "%.*s/", (int)(slash - input), input);
  else
    snprintf(place->input_folder, PATH_MAX, ".");
  destination_resolve(input, place->real_input);
  destination_resolve(output, place->real_output);
  if (strcmp(place->real_input, place->real_output) == 0)
    return FAIL(RMK_ERROR_ARGUMENT, "the output %s is the input %s, and originals are never overwritten",
                output, input);
  return RMK_OK;
}

bool destination_lies_in(const char *path, const char *folder) {
  char real[PATH_MAX] = "", real_folder[PATH_MAX] = "";
  destination_resolve(path, real);
  destination_resolve(folder, real_folder);
  return lies_in(real, real_folder);
}

bool destination_holds(const destination *place, const char *path) {
  return destination_lies_in(path, place->real_output);
}

const char *destination_name(const walk_entry *file) {
  if (file->relative)
    return file->path + file->relative;
  const char *slash = strrchr(file->path, '/');
  return slash ? slash + 1 : file->path;
}

// A folder between makes the output one too, on every rank.
rmk_status destination_path(const destination *place, const char *folder, const walk_entry *file,
                            char **path) {
  char below[2 * PATH_MAX] = "";
  if (*folder)
    append(below, sizeof below, "%s/", folder);
  if (*folder || place->to_folder)
    append(below, sizeof below, "%s", destination_name(file));
  return path_join(place->path, below, path);
}

// `path` ends in the file's name below the input folder.
static rmk_status mirror_folders(const walk_entry *file, const char *path) {
  const char *name = destination_name(file);
  size_t root_length = strlen(path) - strlen(name);
  for (const char *slash = strchr(name, '/'); slash; slash = strchr(slash + 1, '/')) {
    char model[PATH_MAX], folder[2 * PATH_MAX];
    snprintf(model, sizeof model, "%.*s", (int)(slash - file->path), file->path);
    snprintf(folder, sizeof folder, "%.*s", (int)root_length + (int)(slash - name), path);
    RMK_TRY(file_make_folder(folder, model));
  }
  return RMK_OK;
}

rmk_status destination_make_folders(const destination *place, const char *folder, const walk_entry *file) {
  char *path, own[2 * PATH_MAX] = "";
  append(own, sizeof own, "%s/%s", place->real_output, folder);
  if (*folder && place->from_folder)
    RMK_TRY(file_make_folder(own, place->real_input));
  RMK_TRY(destination_path(place, folder, file, &path));
  rmk_status status = place->from_folder ? mirror_folders(file, path) : file_make_parents(path);
  free(path);
  return status;
}

rmk_status destination_check(const destination *place, const walk_entry *file, const char *path) {
  char real[PATH_MAX] = "";
  destination_resolve(path, real);
  // An output folder inside the input is left out of the walk, and so holds no originals.
  bool set_apart = lies_in(place->real_output, place->real_input) && lies_in(real, place->real_output);
  if (lies_in(real, place->real_input) && !set_apart)
    return FAIL(RMK_ERROR_IO, "its output %s would lie among the originals", path);
  return file_check_distinct(strcmp(file->path, STANDARD_STREAM) == 0 ? "/dev/stdin" : file->path, path);
}

static size_t count_missing_folders(const char *path) {
  char rest[PATH_MAX];
  size_t count = 0;
  snprintf(rest, sizeof rest, "%s", path);
  for (; *rest && access(rest, F_OK) != 0; count++)
    destination_drop_last_part(rest);
  return count;
}

// A folder must exist to be locked.
rmk_status destination_claim(destination *place) {
  size_t missing = place->from_folder ? count_missing_folders(place->real_output) : 0;
  if (missing) {
    RMK_TRY(file_make_parents(place->real_output));
    RMK_TRY(file_make_folder(place->real_output, place->real_input));
  }
  RMK_TRY(tree_lock_take(&place->lock, place->real_output, place->from_folder));
  place->folders_made = missing;
  return RMK_OK;
}

void destination_release(destination *place) {
  char *path = place->real_output;
  for (; place->folders_made && rmdir(path) == 0; place->folders_made--)
    destination_drop_last_part(path);
  tree_lock_release(&place->lock);
}
