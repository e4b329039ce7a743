// What a ledger and a preview add to a file's report.
#ifndef ARCHIVE_LEDGER_DETAILS_H
#define ARCHIVE_LEDGER_DETAILS_H

#include "archive/ledger/ledger.h"
#include "base/bytes.h"
#include "image/file_report.h"

#define PREVIEW_PIXELS 100000
#define PREVIEW_BYTES 20000

// It holds no pointer, so it can go to another process.
typedef struct {
  bool has_record;
  bool is_unrecorded; // the ledger lacks that record so far
  ledger_record record;
  unsigned char preview[PREVIEW_BYTES];
} file_details;

// Points a result to them. `view` must last as long as it.
void details_export(const file_details *details, rmk_record *view, rmk_file_result *result);

#endif
