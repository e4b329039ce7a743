#include "files/output.h"

#include <dirent.h>
#include <fcntl.h>
#include <sodium.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#define PREFIX_SIZE 32 // bytes for what temporary_prefix() writes
// A flush is started after this many bytes, so that the disk takes them while more are being made.
#define FLUSH_STEP ((size_t)8 << 20)

// The temporary names of one output start alike, so that those of a dead job can be found.
static void temporary_prefix(const char *path, char prefix[PREFIX_SIZE]) {
  const char *slash = strrchr(path, '/');
  const char *name = slash ? slash + 1 : path;
  uint32_t hash[4];
  crypto_generichash((unsigned char *)hash, sizeof hash, (const unsigned char *)name, strlen(name), NULL, 0);
  snprintf(prefix, PREFIX_SIZE, ".ringmark-%08x%08x-", hash[0], hash[1]);
}

static rmk_status name_temporary(output_file *file) {
  char name[2 * PREFIX_SIZE];
  temporary_prefix(file->path, name);
  append(name, sizeof name, "%08x%08x.part", randombytes_random(), randombytes_random());
  return path_beside(file->path, name, &file->temporary);
}

static rmk_status open_temporary(output_file *file, mode_t mode) {
  RMK_TRY(name_temporary(file));
  file->descriptor = open(file->temporary, O_CREAT | O_EXCL | O_RDWR | O_CLOEXEC, mode);
  return file->descriptor < 0 ? SYSTEM_FAIL("write", file->path) : RMK_OK;
}

// A file without a name leaves nothing behind, even after kill -9. Not every file system has them,
// and then the descriptor stays -1. It gets its name through /proc, so that must be there too.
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

#define SNIFFED_BYTES 512

// As host/mark/format/key.c writes it, or as an editor saves that again: with a byte-order mark, in UTF-16,
// or after blank lines.
static bool is_key(const unsigned char *start, size_t size) {
  const char *wanted = "ringmark-key-";
  for (size_t i = 0; i < size && *wanted; i++) {
    bool is_letter = start[i] > ' ' && start[i] < 0x7f;
    if (is_letter && start[i] != (unsigned char)*wanted++)
      return false;
  }
  return !*wanted;
}

// By the application's ID in SQLite's header.
static bool is_ledger(const unsigned char *start, size_t size) {
  static const char signature[] = "SQLite format 3";
  enum { APPLICATION_ID_AT = 68 };
  return size >= APPLICATION_ID_AT + 4 && memcmp(start, signature, sizeof signature) == 0 &&
         memcmp(start + APPLICATION_ID_AT, "RMKL", 4) == 0;
}

// Nothing can make these again, so not even a forced run replaces them.
static rmk_status refuse_irreplaceable(const char *path) {
  unsigned char start[SNIFFED_BYTES];
  int descriptor = file_is_regular(path) ? open(path, O_RDONLY | O_CLOEXEC) : -1;
  if (descriptor < 0)
    return RMK_OK;
  ssize_t got = read(descriptor, start, sizeof start);
  size_t size = got > 0 ? (size_t)got : 0;
  close(descriptor);
  if (is_key(start, size))
    return FAIL(RMK_ERROR_IO, "cannot write %s: it is a key, and keys are never overwritten", path);
  if (is_ledger(start, size))
    return FAIL(RMK_ERROR_IO, "cannot write %s: it is a ledger, and ledgers are never overwritten", path);
  return RMK_OK;
}

rmk_status output_open(const char *path, mode_t mode, output_file *file) {
  *file = (output_file){.path = path, .descriptor = -1};
  struct stat info;
  bool is_standard = path_is_standard_stream(path), exists = !is_standard && stat(path, &info) == 0;
  if (exists && S_ISDIR(info.st_mode))
    return FAIL(RMK_ERROR_IO, "cannot write %s: it is a directory", path);
  if (exists)
    RMK_TRY(refuse_irreplaceable(path));
  file->is_stream = is_standard || strcmp(path, "/dev/stdout") == 0 || (exists && !S_ISREG(info.st_mode));
  if (file->is_stream) {
    file->descriptor = open_scratch();
    return file->descriptor < 0 ? SYSTEM_FAIL("write", path) : RMK_OK;
  }
  RMK_TRY(open_unnamed(file, mode));
  return file->descriptor < 0 ? open_temporary(file, mode) : RMK_OK;
}

static rmk_status remove_old_temporaries(const char *path) {
  char prefix[PREFIX_SIZE];
  temporary_prefix(path, prefix);
  char *folder;
  RMK_TRY(path_beside(path, ".", &folder));
  DIR *listing = opendir(folder);
  free(folder);
  if (!listing)
    return RMK_OK;
  for (const struct dirent *entry = readdir(listing); entry; entry = readdir(listing))
    if (strncmp(entry->d_name, prefix, strlen(prefix)) == 0)
      unlinkat(dirfd(listing), entry->d_name, 0);
  closedir(listing);
  return RMK_OK;
}

rmk_status output_open_named(const char *path, output_file *file) {
  *file = (output_file){.path = path, .descriptor = -1};
  RMK_TRY(refuse_irreplaceable(path));
  RMK_TRY(remove_old_temporaries(path));
  return open_temporary(file, USUAL_FILE_MODE);
}

rmk_status output_join(const char *path, const char *temporary, output_file *file) {
  *file = (output_file){.path = path, .descriptor = open(temporary, O_WRONLY | O_CLOEXEC)};
  if (file->descriptor < 0)
    return FAIL(RMK_ERROR_IO, "cannot write %s: %s. Do all ranks share its file system?", path,
                strerror(errno));
  return RMK_OK;
}

void output_start_flush(const output_file *file) {
  if (!file->is_stream)
    sync_file_range(file->descriptor, 0, 0, SYNC_FILE_RANGE_WRITE);
}

rmk_status output_flush(output_file *file) {
  return file->is_stream || fsync(file->descriptor) == 0 ? RMK_OK : SYSTEM_FAIL("write", file->path);
}

static const char *name_of(const output_file *file) {
  return path_is_standard_stream(file->path) ? "standard output" : file->path;
}

rmk_status output_write(output_file *file, const void *data, size_t size) {
  if (lseek(file->descriptor, (off_t)file->position, SEEK_SET) < 0 ||
      !write_fully(file->descriptor, data, size))
    return SYSTEM_FAIL("write", name_of(file));
  if (file->position / FLUSH_STEP != (file->position + size) / FLUSH_STEP)
    output_start_flush(file);
  file->position += size;
  return RMK_OK;
}

static rmk_status pour_into_stream(const output_file *file) {
  int stream = path_is_standard_stream(file->path) ? dup(STDOUT_FILENO)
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

// A link fails if the name is taken. Where there are no hard links, an empty file claims the name first.
static bool place_without_replacing(const output_file *file) {
  if (link(file->temporary, file->path) == 0)
    return true;
  if (errno == EEXIST)
    return false;
  int claim = open(file->path, O_CREAT | O_EXCL | O_WRONLY | O_CLOEXEC, 0600);
  return claim >= 0 && close(claim) == 0 && rename(file->temporary, file->path) == 0;
}

rmk_status output_place(output_file *file) {
  if (file->is_stream)
    return pour_into_stream(file);
  if (!file->temporary) {
    if (link_unnamed(file, file->path))
      return RMK_OK;
    RMK_TRY(name_temporary(file)); // a link cannot replace a file, but a rename can
    if (!link_unnamed(file, file->temporary))
      return SYSTEM_FAIL("write", file->path);
  }
  int descriptor = file->descriptor;
  file->descriptor = -1;
  if (close(descriptor) != 0) // a network file system reports a full disk only here
    return SYSTEM_FAIL("write", file->path);
  bool placed =
      file->never_replace ? place_without_replacing(file) : rename(file->temporary, file->path) == 0;
  return placed ? RMK_OK : SYSTEM_FAIL("write", file->path);
}

rmk_status output_commit(output_file *file) {
  RMK_TRY(output_flush(file));
  RMK_TRY(output_place(file));
  return file->is_stream ? RMK_OK : file_sync_parent(file->path);
}

void output_close(output_file *file) {
  if (file->path && file->descriptor >= 0)
    close(file->descriptor);
  if (file->temporary)
    unlink(file->temporary);
  free(file->temporary);
  *file = (output_file){.descriptor = -1};
}
