#include "device/build_log.h"

#include <fcntl.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#define MAX_LOG_BYTES ((size_t)1 << 16) // kept of what is captured; the first complaint is what matters

static const build_log not_capturing = {.file = -1, .real_stderr = -1};

// A process has one stderr, so this is held for as long as it is redirected.
static pthread_mutex_t capturing = PTHREAD_MUTEX_INITIALIZER;

static void end_capture(build_log log) {
  if (log.real_stderr >= 0) {
    dup2(log.real_stderr, STDERR_FILENO);
    close(log.real_stderr);
  }
  if (log.file >= 0)
    close(log.file);
  pthread_mutex_unlock(&capturing);
}

build_log build_log_begin(const rmk_engine *engine) {
  if (!engine->captures_stderr)
    return not_capturing;
  pthread_mutex_lock(&capturing);
  build_log log = {.real_stderr = fcntl(STDERR_FILENO, F_DUPFD_CLOEXEC, 0)};
  log.file = memfd_create("build log", MFD_CLOEXEC);
  if (log.real_stderr >= 0 && log.file >= 0 && dup2(log.file, STDERR_FILENO) >= 0)
    return log;
  end_capture(log);
  return not_capturing;
}

void build_log_discard(build_log log) {
  if (log.file >= 0)
    end_capture(log);
}

// The driver's own log, and then what was captured. Gives a text to free(), or NULL.
static char *read_log(const rmk_engine *engine, build_log log, cl_program failed) {
  size_t size = 0;
  if (failed)
    clGetProgramBuildInfo(failed, engine->device, CL_PROGRAM_BUILD_LOG, 0, NULL, &size);
  char *text = allocate(size + MAX_LOG_BYTES + 1, 1);
  if (!text)
    return NULL;
  if (size)
    clGetProgramBuildInfo(failed, engine->device, CL_PROGRAM_BUILD_LOG, size, text, NULL);
  size_t end = strlen(text);
  if (log.file >= 0 && pread(log.file, text + end, MAX_LOG_BYTES, 0) < 0)
    text[end] = '\0';
  return text;
}

// Clang's drivers put the name of a temporary file before the complaint, and PoCL also within it.
static const char *first_complaint(const char *text) {
  const char *at = strcasestr(text, "error:");
  if (!at)
    return text + strspn(text, " \t\n");
  at += strlen("error:");
  at += strspn(at, " ");
  const char *path_end = *at == '/' ? strstr(at, ": ") : NULL;
  return path_end ? path_end + strlen(": ") : at;
}

rmk_status build_log_report(const rmk_engine *engine, build_log log, cl_program failed, const char *what) {
  char *text = read_log(engine, log, failed);
  build_log_discard(log);
  const char *cause = text ? first_complaint(text) : "";
  if (*cause)
    engine_note(engine, RMK_NOTE_BUILD_LOG, text);
  error_set("the driver of %s failed to compile %s%s%.*s", engine->info.name, what, *cause ? ": " : "",
            (int)strcspn(cause, "\n"), cause);
  free(text);
  return RMK_ERROR_DEVICE;
}
