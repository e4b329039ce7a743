#include "device/cache.h"

#include <fcntl.h>
#include <ftw.h>
#include <limits.h>
#include <pthread.h>
#include <ringmark/engine.h>
#include <sodium.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#define CHECKSUM_SIZE 16
#define MAX_CACHE_ENTRY_BYTES ((off_t)256 << 20) // a larger file is taken for damaged, and not read
#define MAX_OPEN_FOLDERS 16 // descriptors that nftw() may hold; a deeper tree is only slower

static pthread_once_t prepared = PTHREAD_ONCE_INIT;
static char directory[PATH_MAX]; // empty when there is nowhere to write

static bool make_writable_directory(char *path) {
  for (char *slash = strchr(path + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
    *slash = '\0';
    mkdir(path, 0700);
    *slash = '/';
  }
  mkdir(path, 0700);
  struct stat info;
  return stat(path, &info) == 0 && S_ISDIR(info.st_mode) && access(path, W_OK | X_OK) == 0;
}

static bool try_directory(const char *variable, const char *suffix) {
  const char *root = getenv(variable);
  if (!root || !*root)
    return false;
  snprintf(directory, sizeof directory, "%s%s", root, suffix);
  return make_writable_directory(directory);
}

static int remove_visited(const char *path, const struct stat *info, int kind, struct FTW *walk) {
  (void)info, (void)kind, (void)walk;
  remove(path);
  return 0;
}

static void remove_tree(const char *path) {
  nftw(path, remove_visited, MAX_OPEN_FOLDERS, FTW_DEPTH | FTW_PHYS);
}

static void remove_temporary_directory(void) { remove_tree(directory); }

static bool try_temporary_directory(const char *root) {
  if (!root || !*root)
    return false;
  snprintf(directory, sizeof directory, "%s/ringmark-XXXXXX", root);
  return mkdtemp(directory) && atexit(remove_temporary_directory) == 0;
}

// PoCL aborts on a damaged file in its cache, and has no checksums. So an entry of ours lives among its
// files, and when that is damaged they are all thrown away.
static void check_pocl_cache(const char *path) {
  static const cache_key canary = {"ringmark-pocl/canary"};
  int lock = open(directory, O_RDONLY | O_CLOEXEC);
  if (lock < 0)
    return;
  flock(lock, LOCK_EX);
  size_t size;
  void *entry = cache_load(canary, &size);
  if (!entry) {
    remove_tree(path);
    mkdir(path, 0700);
    cache_store(canary, "", 0);
  }
  free(entry);
  close(lock);
}

// The last two are temporary, and last only as long as the process.
static bool choose_directory(void) {
  return try_directory("RINGMARK_CACHE", "") || try_directory("XDG_CACHE_HOME", "/ringmark") ||
         try_directory("HOME", "/.cache/ringmark") || try_temporary_directory(getenv("TMPDIR")) ||
         try_temporary_directory("/tmp");
}

static void prepare(void) {
  // clFFT's kernels draw warnings, and PoCL would print their count on stderr.
  setenv("POCL_EXTRA_BUILD_FLAGS", "-w", 0);
  if (!choose_directory()) {
    directory[0] = '\0';
    return;
  }
  // Without a writable cache of its own, PoCL reports that it has no device.
  char pocl[PATH_MAX + 16];
  snprintf(pocl, sizeof pocl, "%s/ringmark-pocl", directory);
  check_pocl_cache(pocl);
  setenv("POCL_CACHE_DIR", pocl, 0);
}

void cache_prepare_runtime(void) { pthread_once(&prepared, prepare); }

cache_key cache_key_of(const char *const *parts) {
  crypto_generichash_state state;
  unsigned char digest[CHECKSUM_SIZE];
  crypto_generichash_init(&state, NULL, 0, sizeof digest);
  for (; *parts; parts++)
    crypto_generichash_update(&state, (const unsigned char *)*parts, strlen(*parts) + 1);
  crypto_generichash_final(&state, digest, sizeof digest);
  cache_key key;
  sodium_bin2hex(key.hex, sizeof key.hex, digest, sizeof digest);
  return key;
}

// It is keyed, so an entry under another name fails too.
static void checksum(cache_key key, const void *data, size_t size, unsigned char sum[CHECKSUM_SIZE]) {
  crypto_generichash(sum, CHECKSUM_SIZE, data, size, (const unsigned char *)key.hex, sizeof key.hex);
}

// An entry is its data, then its checksum.
static void *read_entry(FILE *file, cache_key key, size_t *size) {
  struct stat info;
  if (fstat(fileno(file), &info) != 0 || info.st_size < CHECKSUM_SIZE || info.st_size > MAX_CACHE_ENTRY_BYTES)
    return NULL;
  *size = (size_t)info.st_size - CHECKSUM_SIZE;
  unsigned char sum[CHECKSUM_SIZE];
  unsigned char *data = malloc((size_t)info.st_size);
  if (data && fread(data, (size_t)info.st_size, 1, file) == 1) {
    checksum(key, data, *size, sum);
    if (memcmp(sum, data + *size, sizeof sum) == 0)
      return data;
  }
  free(data);
  return NULL;
}

void *cache_load(cache_key key, size_t *size) {
  if (!directory[0])
    return NULL;
  char path[PATH_MAX + 64];
  snprintf(path, sizeof path, "%s/%s", directory, key.hex);
  FILE *file = fopen(path, "rbe");
  if (!file)
    return NULL;
  void *data = read_entry(file, key, size);
  fclose(file);
  return data;
}

void cache_store(cache_key key, const void *data, size_t size) {
  if (!directory[0])
    return;
  char path[PATH_MAX + 64], temporary[PATH_MAX + 64];
  snprintf(path, sizeof path, "%s/%s", directory, key.hex);
  snprintf(temporary, sizeof temporary, "%s/%s.XXXXXX", directory, key.hex);
  int file = mkstemp(temporary);
  if (file < 0)
    return;
  unsigned char sum[CHECKSUM_SIZE];
  checksum(key, data, size, sum);
  bool whole = write(file, data, size) == (ssize_t)size && write(file, sum, sizeof sum) == sizeof sum;
  if (close(file) != 0 || !whole || rename(temporary, path) != 0)
    unlink(temporary);
}

void rmk_prepare_environment(void) { cache_prepare_runtime(); }
