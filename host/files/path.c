#include "files/path.h"

#include <fcntl.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

rmk_status path_beside(const char *path, const char *name, char **sibling) {
  const char *slash = strrchr(path, '/');
  size_t folder_length = slash ? (size_t)(slash - path) + 1 : 0;
  size_t size = folder_length + strlen(name) + 1;
  RMK_TRY(ALLOCATE(*sibling, size));
  snprintf(*sibling, size, "%.*s%s", (int)folder_length, path, name);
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

bool paths_share_a_folder(const char *a, const char *b) {
  const char *a_end = strrchr(a, '/'), *b_end = strrchr(b, '/');
  return a_end && b_end && a_end - a == b_end - b && memcmp(a, b, (size_t)(a_end - a)) == 0;
}

bool file_is_regular(const char *path) {
  struct stat info;
  return stat(path, &info) == 0 && S_ISREG(info.st_mode);
}

bool file_is_folder(const char *path) {
  struct stat info;
  return stat(path, &info) == 0 && S_ISDIR(info.st_mode);
}

bool file_is_empty(const char *path) {
  struct stat info;
  return stat(path, &info) == 0 && info.st_size == 0;
}

mode_t file_permissions(const char *path) {
  struct stat info;
  if (stat(path, &info) != 0 || !S_ISREG(info.st_mode))
    return USUAL_FILE_MODE;
  return (info.st_mode & USUAL_FILE_MODE) | S_IRUSR | S_IWUSR;
}

// A folder that may be written but not read cannot be synced, nor can one on some file systems.
rmk_status file_sync_parent(const char *path) {
  char *folder;
  RMK_TRY(path_beside(path, ".", &folder));
  int descriptor = open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  free(folder);
  if (descriptor < 0)
    return RMK_OK;
  rmk_status status = RMK_OK;
  if (fsync(descriptor) != 0 && errno != EINVAL && errno != ENOTSUP)
    status = SYSTEM_FAIL("write", path);
  close(descriptor);
  return status;
}

static rmk_status make_folder(const char *path, const char *model) {
  struct stat like;
  bool has_model = model && stat(model, &like) == 0;
  if (mkdir(path, has_model ? S_IRWXU : 0777) != 0)
    return errno == EEXIST ? RMK_OK : SYSTEM_FAIL("create", path);
  if (has_model)
    chmod(path, (like.st_mode & 07777) | S_IRWXU); // not every file system has modes
  return file_sync_parent(path);
}

// No other thread may take a folder for done while it is still being made.
rmk_status file_make_folder(const char *path, const char *model) {
  static pthread_mutex_t making = PTHREAD_MUTEX_INITIALIZER;
  pthread_mutex_lock(&making);
  rmk_status status = make_folder(path, model);
  pthread_mutex_unlock(&making);
  return status;
}

rmk_status file_make_parents(const char *path) {
  char *folder;
  RMK_TRY(path_beside(path, "", &folder));
  rmk_status status = RMK_OK;
  for (char *slash = *folder ? strchr(folder + 1, '/') : NULL; slash && status == RMK_OK;
       slash = strchr(slash + 1, '/')) {
    *slash = '\0';
    status = file_make_folder(folder, NULL);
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
  bool needs_slash = length && *name && folder[length - 1] != '/';
  snprintf(*joined, size, "%s%s%s", folder, needs_slash ? "/" : "", name);
  return RMK_OK;
}
