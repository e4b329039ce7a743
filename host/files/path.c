#include "files/path.h"

#include "files/input.h"
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>

rmk_status path_beside(const char *path, const char *name, char **sibling) {
  const char *slash = strrchr(path, '/');
  size_t folder = slash ? (size_t)(slash - path) + 1 : 0;
  size_t size = folder + strlen(name) + 1;
  RMK_TRY(ALLOCATE(*sibling, size));
  snprintf(*sibling, size, "%.*s%s", (int)folder, path, name);
  return RMK_OK;
}

rmk_status file_check_distinct(const char *input, const char *output) {
  struct stat a, b;
  if (stat(input, &a) == 0 && stat(output, &b) == 0 && S_ISREG(a.st_mode) && a.st_dev == b.st_dev &&
      a.st_ino == b.st_ino)
    return FAIL(RMK_ERROR_ARGUMENT, "the output %s is the input %s, and inputs are never overwritten", output,
                input);
  return RMK_OK;
}

bool file_is_regular(const char *path) {
  struct stat info;
  return stat(path, &info) == 0 && S_ISREG(info.st_mode);
}

bool file_is_empty(const char *path) {
  struct stat info;
  return stat(path, &info) == 0 && info.st_size == 0;
}

mode_t file_permissions(const char *path) {
  struct stat info;
  return stat(path, &info) == 0 && S_ISREG(info.st_mode) ? (info.st_mode & 0666) | 0600 : 0666;
}

rmk_status file_make_parents(const char *path) {
  char *folder;
  RMK_TRY(path_beside(path, "", &folder));
  rmk_status status = RMK_OK;
  for (char *slash = *folder ? strchr(folder + 1, '/') : NULL; slash && status == RMK_OK;
       slash = strchr(slash + 1, '/')) {
    *slash = '\0';
    if (mkdir(folder, 0777) != 0 && errno != EEXIST)
      status = SYSTEM_FAIL("create", folder);
    *slash = '/';
  }
  free(folder);
  return status;
}

const char *path_extension(const char *path) {
  const char *dot = strrchr(path, '.');
  return dot && !strchr(dot, '/') ? dot + 1 : NULL;
}

bool path_has_extension(const char *path, const char *extension) {
  const char *own = path_extension(path);
  return own && strcasecmp(own, extension) == 0;
}

rmk_status path_join(const char *folder, const char *name, char **joined) {
  size_t length = strlen(folder), size = length + strlen(name) + 2;
  RMK_TRY(ALLOCATE(*joined, size));
  snprintf(*joined, size, "%s%s%s", folder, !length || !*name || folder[length - 1] == '/' ? "" : "/", name);
  return RMK_OK;
}
