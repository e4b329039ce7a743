#include "files/result.h"

#include "files/path.h"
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

// The version of this format, the size, and the time of the last change.
static result_stamp stamp_of(const struct stat *info) {
  result_stamp stamp = {""};
  snprintf(stamp.text, sizeof stamp.text, "1 %lld %lld.%09ld", (long long)info->st_size,
           (long long)info->st_mtim.tv_sec, info->st_mtim.tv_nsec);
  return stamp;
}

// A write sets a file's time from a coarse clock, so two writes in quick succession may get the same. The
// time is therefore first set from the precise clock, which a later write will not match.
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

static bool have_same_bytes(int one, int other) {
  char ours[IO_BLOCK_BYTES], theirs[IO_BLOCK_BYTES];
  for (off_t at = 0;;) {
    ssize_t count = pread(one, ours, sizeof ours, at);
    if (count < 0 || pread(other, theirs, sizeof theirs, at) != count ||
        memcmp(ours, theirs, (size_t)count) != 0)
      return false;
    if (count == 0)
      return true;
    at += count;
  }
}

static bool matches_existing_file(const output_file *file) {
  int existing = open(file->path, O_RDONLY | O_CLOEXEC);
  if (existing < 0)
    return false;
  bool same = have_same_bytes(file->descriptor, existing);
  close(existing);
  return same;
}

rmk_status result_check(const char *path, bool force) {
  if (force || path_is_standard_stream(path))
    return RMK_OK;
  struct stat info;
  bool holds_data = stat(path, &info) == 0 && S_ISREG(info.st_mode) && info.st_size != 0;
  if (!holds_data || is_unchanged_result(path, &info))
    return RMK_OK;
  return FAIL(RMK_ERROR_IO,
              "%s exists, and is not known to be an unchanged result of Ringmark's: choose another output, "
              "or give --force to replace it",
              path);
}

bool result_is_unchanged(const char *path) {
  struct stat info;
  return stat(path, &info) == 0 && is_unchanged_result(path, &info);
}

rmk_status result_approve(output_file *file, bool force) {
  if (file->is_stream)
    return RMK_OK;
  rmk_status status = result_check(file->path, force);
  if (status != RMK_OK && !matches_existing_file(file))
    return status;
  put_stamp(file->descriptor);
  return RMK_OK;
}

rmk_status result_commit(output_file *file, bool force) {
  RMK_TRY(result_approve(file, force));
  return output_commit(file);
}

rmk_status result_write(const char *path, const void *data, size_t size, bool force) {
  output_file file;
  rmk_status status = output_open(path, USUAL_FILE_MODE, &file);
  if (status == RMK_OK)
    status = output_write(&file, data, size);
  if (status == RMK_OK)
    status = result_commit(&file, force);
  output_close(&file);
  return status;
}
