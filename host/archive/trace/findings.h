// What a trace has found in one leak, and the caller's result that is made of it.
#ifndef ARCHIVE_TRACE_FINDINGS_H
#define ARCHIVE_TRACE_FINDINGS_H

#include "archive/ledger/ledger.h"
#include "image/picture.h"
#include <ringmark/trace.h>

#define MAX_READINGS 16 // comparisons of one leak that may get as far as its marks

enum { ORIGINAL_PREVIEW, LEAK_PREVIEW, REGISTERED_PREVIEW, PREVIEWS };

typedef struct {
  rmk_original shown;
  char path[PATH_MAX], sha256[DIGEST_TEXT_SIZE];
  bytes previews[PREVIEWS];
  size_t suspect_count;
} found_original;

typedef struct {
  rmk_suspect shown;
  ledger_record record;
  rmk_record view;
} found_suspect;

// Is allocated zeroed, and freed by rmk_trace_result_destroy().
typedef struct {
  rmk_trace_result result; // first, since that is all that the caller sees
  char reason[MESSAGE_SIZE], sha256[DIGEST_TEXT_SIZE];
  size_t reading_count;
  found_original originals[MAX_READINGS];
  size_t original_count;
  found_suspect *suspects;
  size_t suspect_count, suspect_capacity;
  const rmk_original *original_pointers[MAX_READINGS];
  const rmk_suspect **suspect_pointers;
} findings;

// Gives room for one, whose `shown` and `record` are the caller's to fill in.
rmk_status findings_add_suspect(findings *found, found_suspect **added);

// Completes the result. Unless the status is RMK_OK, that becomes the outcome, with this thread's message.
void findings_settle(findings *found, rmk_status status);

#endif
