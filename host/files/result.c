#include "files/result.h"

#include <fcntl.h>
#include <stdio.h>
#include <sys/stat.h>
#include <sys/xattr.h>
#include <time.h>
#include <unistd.h>

#define ATTRIBUTE "user.ringmark.result"

typedef struct {
  char text[80];
} result_stamp;

static result_stamp stamp_of(const struct stat *info) {
  result_stamp stamp = {""};
  snprintf(stamp.text, sizeof stamp.text, "1 %lld %lld.%09ld", (long long)info->st_size,
           (long long)info->st_mtim.tv_sec, info->st_mtim.tv_nsec);
  return stamp;
}

// Writing sets a file's time from a coarse clock, so no later write can restore a time from the precise one.
static void put_stamp(int descriptor) {
  struct timespec times[2] = {{.tv_nsec = UTIME_OMIT}};
  struct stat info;
  if (clock_gettime(CLOCK_REALTIME, &times[1]) != 0 || futimens(descriptor, times) != 0 ||
      fstat(descriptor, &info) != 0)
    return;
  result_stamp stamp = stamp_of(&info);
  fsetxattr(descriptor, ATTRIBUTE, stamp.text, strlen(stamp.text), 0);
}

static bool is_unchanged_result(const char *path, const struct stat *info) {
  result_stamp found = {""};
  return getxattr(path, ATTRIBUTE, found.text, sizeof found.text - 1) > 0 &&
         strcmp(found.text, stamp_of(info).text) == 0;
}

static bool has_same_bytes(const output_file *file) {
  int other = open(file->path, O_RDONLY | O_CLOEXEC);
  bool same = other >= 0;
  for (off_t at = 0, count = 1; same && count; at += count) {
    char ours[1 << 16], theirs[sizeof ours];
    count = pread(file->descriptor, ours, sizeof ours, at);
    same = count >= 0 && pread(other, theirs, sizeof theirs, at) == count &&
           memcmp(ours, theirs, (size_t)count) == 0;
  }
  if (other >= 0)
    close(other);
  return same;
}

rmk_status result_check(const char *path, bool force) {
  struct stat info;
  if (force || stat(path, &info) != 0 || !S_ISREG(info.st_mode) || !info.st_size ||
      is_unchanged_result(path, &info))
    return RMK_OK;
  return FAIL(RMK_ERROR_IO,
              "%s exists, and is not known to be an unchanged result of Ringmark's: choose another output, "
              "or give --force to replace it",
              path);
}

rmk_status result_commit(output_file *file, bool force) {
  if (file->is_stream)
    return output_commit(file);
  rmk_status status = result_check(file->path, force);
  if (status != RMK_OK && !has_same_bytes(file))
    return status;
  put_stamp(file->descriptor);
  return output_commit(file);
}

rmk_status result_write(const char *path, const void *data, size_t size, bool force) {
  output_file file;
  rmk_status status = output_open(path, 0666, &file);
  if (status == RMK_OK)
    status = output_write(&file, data, size);
  if (status == RMK_OK)
    status = result_commit(&file, force);
  output_close(&file);
  return status;
}
