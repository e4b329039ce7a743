// A progress bar on standard error, if that is a terminal.
#ifndef CLI_PROGRESS_H
#define CLI_PROGRESS_H

#include "base/base.h"

#define PROGRESS_ERASE_LINE "\r\033[K"

// Starts zeroed.
typedef struct {
  size_t done, total;
  double started, drawn; // when, by seconds_now()
  bool showing;
} progress;

bool progress_is_wanted(void);
void progress_show(progress *bar, size_t done, size_t total);
// Call this before printing a line, and at the end.
void progress_erase(progress *bar);

#endif
