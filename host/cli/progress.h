// A progress bar on standard error, if that is a terminal.
#ifndef CLI_PROGRESS_H
#define CLI_PROGRESS_H

#include "base/base.h"

typedef struct {
  size_t total; // 0 for no bar
  size_t done;
  double started, drawn;
  bool showing;
} progress;

bool progress_is_wanted(void);
progress progress_start(size_t total);
void progress_step(progress *bar);
// Call this before printing a line, and at the end.
void progress_erase(progress *bar);

#endif
