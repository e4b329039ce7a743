#include "device/headroom.h"

#include "base/threads.h"
#include <sys/mman.h>
#include <sys/resource.h>

// Measured with PoCL 3.1, and rounded up.
#define DRIVER_MEGABYTES 256
#define THREAD_MEGABYTES 96 // a stack and a heap, for each core
#define COMPILER_MEGABYTES 256

static bool is_address_space_limited(void) {
  struct rlimit limit;
  return getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY;
}

static bool is_data_limited(void) {
  struct rlimit limit;
  return getrlimit(RLIMIT_DATA, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY;
}

static rmk_status try_room(size_t megabytes, const char *purpose) {
  if (!is_address_space_limited() && !is_data_limited())
    return RMK_OK;
  void *room =
      mmap(NULL, megabytes << 20, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  if (room == MAP_FAILED)
    return FAIL(
        RMK_ERROR_MEMORY,
        "out of memory: the OpenCL driver needs %zu MB more to %s. Raise the limit that ulimit -%c sets",
        megabytes, purpose, is_address_space_limited() ? 'v' : 'd');
  munmap(room, megabytes << 20);
  return RMK_OK;
}

rmk_status headroom_to_start(void) {
  return try_room(DRIVER_MEGABYTES + THREAD_MEGABYTES * core_count(), "start");
}

rmk_status headroom_to_compile(void) { return try_room(COMPILER_MEGABYTES, "compile a kernel"); }
