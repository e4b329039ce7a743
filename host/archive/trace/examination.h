// Compares one frame of a leak with one original, and tests that one's records.
#ifndef ARCHIVE_TRACE_EXAMINATION_H
#define ARCHIVE_TRACE_EXAMINATION_H

#include "archive/trace/findings.h"
#include "archive/trace/originals.h"

typedef struct {
  file_job *job;
  ledger_file *ledger;
  bool makes_previews;
  findings *found;
  picture leak;
  unsigned frame;   // as for an rmk_original
  double explained; // the share of the frame that its originals cover so far
} leak_frame;

// Adds the original and its suspects to the findings, if the frame shows it.
rmk_status examination_run(leak_frame *frame, const original_file *original);

#endif
