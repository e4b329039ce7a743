#include "device/headroom.h"

#include "base/threads.h"
#include <sys/mman.h>
#include <sys/resource.h>

// Measured with PoCL 3.1, and rounded up.
#define DRIVER_MEGABYTES 256
#define THREAD_MEGABYTES 96 // a stack and a heap, for each core
#define COMPILER_MEGABYTES 256

// The letter of the ulimit that is set, or 0.
static char limit_in_force(void) {
  struct rlimit limit;
  if (getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY)
    return 'v';
  return getrlimit(RLIMIT_DATA, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY ? 'd' : 0;
}

static rmk_status try_room(size_t megabytes, const char *purpose) {
  if (!limit_in_force())
    return RMK_OK;
  void *room =
      mmap(NULL, megabytes << 20, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  if (room == MAP_FAILED)
    return FAIL(
        RMK_ERROR_MEMORY,
        "out of memory: the OpenCL driver needs %zu MB more to %s. Raise the limit that ulimit -%c sets",
        megabytes, purpose, limit_in_force());
  munmap(room, megabytes << 20);
  return RMK_OK;
}

rmk_status headroom_to_start(void) {
  return try_room(DRIVER_MEGABYTES + THREAD_MEGABYTES * core_count(), "start");
}

rmk_status headroom_to_compile(void) { return try_room(COMPILER_MEGABYTES, "compile a kernel"); }
