#include "io/file.h"

#include <errno.h>
#include <fcntl.h>
#include <sodium.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define SYSTEM_FAIL(verb, path) FAIL(RMK_ERROR_IO, "cannot %s %s: %s", verb, path, strerror(errno))

rmk_status bytes_append(bytes *to, const void *data, size_t size) {
  RMK_TRY(RESERVE(to->data, to->capacity, to->size + size + 1));
  if (size)
    memcpy(to->data + to->size, data, size);
  to->size += size;
  to->data[to->size] = 0;
  return RMK_OK;
}

void bytes_free(bytes *content) {
  free(content->data);
  *content = (bytes){0};
}

static bool write_fully(int descriptor, const void *data, size_t size) {
  for (size_t done = 0; done < size;) {
    ssize_t count = write(descriptor, (const char *)data + done, size - done);
    if (count < 0 && errno != EINTR)
      return false;
    done += count > 0 ? (size_t)count : 0;
  }
  return true;
}

static bool copy_to_end(int from, int to) {
  char block[1 << 16];
  for (;;) {
    ssize_t count = read(from, block, sizeof block);
    if (count == 0)
      return true;
    if (count < 0 ? errno != EINTR : !write_fully(to, block, (size_t)count))
      return false;
  }
}

static int open_scratch(void) {
  FILE *scratch = tmpfile();
  if (!scratch)
    return -1;
  int descriptor = fcntl(fileno(scratch), F_DUPFD_CLOEXEC, 0);
  fclose(scratch);
  return descriptor;
}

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
  bool standard = strcmp(path, STANDARD_STREAM) == 0;
  *file = (input_file){standard ? "standard input" : path,
                       standard ? dup(STDIN_FILENO) : open(path, O_RDONLY | O_CLOEXEC), 0};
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
    done += count > 0 ? (size_t)count : 0;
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
  if (file->path && file->descriptor >= 0)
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

// A sibling of `path` with the given name.
static rmk_status path_beside(const char *path, const char *name, char **sibling) {
  const char *slash = strrchr(path, '/');
  size_t folder = slash ? (size_t)(slash - path) + 1 : 0;
  size_t size = folder + strlen(name) + 1;
  RMK_TRY(ALLOCATE(*sibling, size));
  snprintf(*sibling, size, "%.*s%s", (int)folder, path, name);
  return RMK_OK;
}

static rmk_status name_temporary(output_file *file) {
  char name[48];
  snprintf(name, sizeof name, ".ringmark-%08x%08x.part", randombytes_random(), randombytes_random());
  return path_beside(file->path, name, &file->temporary);
}

// A file without a name leaves nothing behind, even after kill -9. Not every file system has them.
static rmk_status open_unnamed(output_file *file, mode_t mode) {
#ifdef O_TMPFILE
  char *folder;
  RMK_TRY(path_beside(file->path, ".", &folder));
  if (access("/proc/self/fd", X_OK) == 0)
    file->descriptor = open(folder, O_TMPFILE | O_RDWR | O_CLOEXEC, mode);
  free(folder);
#else
  (void)file, (void)mode;
#endif
  return RMK_OK;
}

rmk_status output_open(const char *path, mode_t mode, output_file *file) {
  *file = (output_file){.path = path, .descriptor = -1};
  struct stat info;
  bool exists = stat(path, &info) == 0;
  if (exists && S_ISDIR(info.st_mode))
    return FAIL(RMK_ERROR_IO, "cannot write %s: it is a directory", path);
  file->is_stream = strcmp(path, STANDARD_STREAM) == 0 || strcmp(path, "/dev/stdout") == 0 ||
                    (exists && !S_ISREG(info.st_mode));
  if (file->is_stream) {
    file->descriptor = open_scratch();
  } else {
    RMK_TRY(open_unnamed(file, mode));
    if (file->descriptor < 0) {
      RMK_TRY(name_temporary(file));
      file->descriptor = open(file->temporary, O_CREAT | O_EXCL | O_RDWR | O_CLOEXEC, mode);
    }
  }
  return file->descriptor < 0 ? SYSTEM_FAIL("write", path) : RMK_OK;
}

static const char *name_of(const output_file *file) {
  return strcmp(file->path, STANDARD_STREAM) == 0 ? "standard output" : file->path;
}

rmk_status output_write(output_file *file, const void *data, size_t size) {
  return write_fully(file->descriptor, data, size) ? RMK_OK : SYSTEM_FAIL("write", name_of(file));
}

static rmk_status pour_into_stream(const output_file *file) {
  int stream = strcmp(file->path, STANDARD_STREAM) == 0 ? dup(STDOUT_FILENO)
                                                        : open(file->path, O_WRONLY | O_APPEND | O_CLOEXEC);
  bool poured =
      stream >= 0 && lseek(file->descriptor, 0, SEEK_SET) == 0 && copy_to_end(file->descriptor, stream);
  rmk_status status = poured ? RMK_OK : SYSTEM_FAIL("write", name_of(file));
  if (stream >= 0)
    close(stream);
  return status;
}

static bool link_unnamed(const output_file *file, const char *name) {
  char self[40];
  snprintf(self, sizeof self, "/proc/self/fd/%d", file->descriptor);
  return linkat(AT_FDCWD, self, AT_FDCWD, name, AT_SYMLINK_FOLLOW) == 0;
}

// A file system without hard links can still claim the name first.
static bool place_without_replacing(const output_file *file) {
  if (link(file->temporary, file->path) == 0)
    return true;
  int claim = errno == EEXIST ? -1 : open(file->path, O_CREAT | O_EXCL | O_WRONLY | O_CLOEXEC, 0600);
  return claim >= 0 && close(claim) == 0 && rename(file->temporary, file->path) == 0;
}

rmk_status output_commit(output_file *file) {
  if (file->is_stream)
    return pour_into_stream(file);
  if (file->never_replace && fsync(file->descriptor) != 0)
    return SYSTEM_FAIL("write", file->path);
  if (!file->temporary) {
    if (link_unnamed(file, file->path))
      return RMK_OK;
    RMK_TRY(name_temporary(file));
    if (!link_unnamed(file, file->temporary))
      return SYSTEM_FAIL("write", file->path);
  }
  int descriptor = file->descriptor; // a network file system reports a full disk on closing
  file->descriptor = -1;
  if (close(descriptor) != 0 ||
      !(file->never_replace ? place_without_replacing(file) : rename(file->temporary, file->path) == 0))
    return SYSTEM_FAIL("write", file->path);
  return RMK_OK;
}

void output_close(output_file *file) {
  if (file->path && file->descriptor >= 0)
    close(file->descriptor);
  if (file->temporary)
    unlink(file->temporary);
  free(file->temporary);
  *file = (output_file){.descriptor = -1};
}

rmk_status file_write(const char *path, const bytes *content) {
  output_file file;
  rmk_status status = output_open(path, 0666, &file);
  if (status == RMK_OK)
    status = output_write(&file, content->data, content->size);
  if (status == RMK_OK)
    status = output_commit(&file);
  output_close(&file);
  return status;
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

bool path_has_extension(const char *path, const char *extension) {
  const char *dot = strrchr(path, '.');
  return dot && strcasecmp(dot + 1, extension) == 0;
}

rmk_status path_join(const char *folder, const char *name, char **joined) {
  size_t length = strlen(folder), size = length + strlen(name) + 2;
  RMK_TRY(ALLOCATE(*joined, size));
  snprintf(*joined, size, "%s%s%s", folder, !length || !*name || folder[length - 1] == '/' ? "" : "/", name);
  return RMK_OK;
}
