#include "files/input.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static rmk_status make_seekable(input_file *file) {
  struct stat info;
  if (file->descriptor < 0 || fstat(file->descriptor, &info) != 0)
    return SYSTEM_FAIL("read", file->path);
  if (S_ISDIR(info.st_mode))
    return FAIL(RMK_ERROR_IO, "%s is a directory, not a file", file->path);
  if (S_ISCHR(info.st_mode) && !isatty(file->descriptor))
    return FAIL(RMK_ERROR_IO, "%s is a device, not a file", file->path);
  if (!S_ISREG(info.st_mode)) {
    int stream = file->descriptor;
    file->descriptor = open_scratch();
    bool copied =
        file->descriptor >= 0 && copy_to_end(stream, file->descriptor) && fstat(file->descriptor, &info) == 0;
    rmk_status status = copied ? RMK_OK : SYSTEM_FAIL("read", file->path);
    close(stream);
    RMK_TRY(status);
  }
  file->size = (size_t)info.st_size;
  return RMK_OK;
}

rmk_status input_open(const char *path, input_file *file) {
  if (path_is_standard_stream(path))
    *file = (input_file){.path = "standard input", .descriptor = dup(STDIN_FILENO)};
  else
    *file = (input_file){.path = path, .descriptor = open(path, O_RDONLY | O_CLOEXEC)};
  rmk_status status = make_seekable(file);
  if (status != RMK_OK)
    input_close(file);
  return status;
}

rmk_status input_read(const input_file *file, size_t offset, size_t size, void *into) {
  for (size_t done = 0; done < size;) {
    ssize_t count = pread(file->descriptor, (char *)into + done, size - done, (off_t)(offset + done));
    if (count == 0)
      return FAIL(RMK_ERROR_FORMAT, "%s is cut off after %zu bytes", file->path, offset + done);
    if (count < 0 && errno != EINTR)
      return SYSTEM_FAIL("read", file->path);
    if (count > 0)
      done += (size_t)count;
  }
  return RMK_OK;
}

rmk_status input_read_all(const input_file *file, bytes *content) {
  *content = (bytes){0};
  RMK_TRY(RESERVE(content->data, content->capacity, file->size + 1));
  content->size = file->size;
  content->data[file->size] = 0;
  rmk_status status = input_read(file, 0, file->size, content->data);
  if (status != RMK_OK)
    bytes_free(content);
  return status;
}

void input_close(input_file *file) {
  if (file->path && file->descriptor >= 0) // a zeroed struct has no path, and does not own descriptor 0
    close(file->descriptor);
  file->descriptor = -1;
}

rmk_status file_read(const char *path, size_t limit, const char *kind, bytes *content) {
  input_file file;
  RMK_TRY(input_open(path, &file));
  rmk_status status = file.size > limit
                          ? FAIL(RMK_ERROR_FORMAT, "%s has %zu bytes, but %s may have at most %zu", path,
                                 file.size, kind, limit)
                          : input_read_all(&file, content);
  input_close(&file);
  return status;
}
