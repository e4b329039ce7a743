// What became of one file, as the library holds it.
#ifndef IMAGE_FILE_REPORT_H
#define IMAGE_FILE_REPORT_H

#include "base/base.h"
#include <ringmark/image.h>

// Its result has no pointers set, so it can go to another process.
typedef struct {
  rmk_file_result result;
  char reason[MESSAGE_SIZE];
} file_report;

// Unless the status is RMK_OK, makes it the outcome, with this thread's message as the reason.
void file_report_settle(file_report *report, rmk_status status);

#endif
