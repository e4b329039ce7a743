// What a driver's compiler says while it builds kernels, and the error that a failed build becomes.
#ifndef DEVICE_BUILD_LOG_H
#define DEVICE_BUILD_LOG_H

#include "device/engine.h"

typedef struct {
  // Both are -1 unless stderr is being captured.
  int file;        // in memory; it stands in for stderr
  int real_stderr; // a duplicate, to restore it from
} build_log;

// Builds do not nest. Each that begins must end in one of the two ways below.
build_log build_log_begin(const rmk_engine *engine);
void build_log_discard(build_log log);

// For a build that has failed: sets the error to the compiler's first complaint, and gives the whole log to
// the engine's user. `failed` may be NULL. `what` names the kernels.
rmk_status build_log_report(const rmk_engine *engine, build_log log, cl_program failed, const char *what);

#endif
