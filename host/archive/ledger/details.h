// What a ledger and a search add to a file's report.
#ifndef ARCHIVE_LEDGER_DETAILS_H
#define ARCHIVE_LEDGER_DETAILS_H

#include "archive/ledger/ledger.h"
#include "base/bytes.h"
#include "image/file_report.h"

// It holds no pointer, so it can go to another process.
typedef struct {
  // Of a file that was marked:
  bool has_record;
  bool is_unrecorded; // the ledger lacks that record so far
  ledger_record record;
  // Of one that was searched:
  char sha256[DIGEST_TEXT_SIZE]; // or ""
  size_t packed_size;            // of its finds
} file_details;

// A file has any number of finds, and each any number of records. They are packed into one run of bytes,
// which holds no pointer either: for each find, its struct, its preview and its records.
rmk_status details_pack_record(bytes *records, const ledger_record *record);
// The find says how large its preview is, and how many records there are.
rmk_status details_pack_find(bytes *packed, const rmk_find *find, const void *preview, const bytes *records);

// What a result points to, beside the details and the packed finds themselves. Starts zeroed.
typedef struct {
  rmk_record made;
  rmk_find *finds;
  const rmk_find **find_pointers;
  rmk_record *records;
  const rmk_record **record_pointers;
} detail_views;

// Points a result to them all, and fills in the fields of its first find. Always follow with
// details_release().
rmk_status details_export(const file_details *details, const bytes *packed, detail_views *views,
                          rmk_file_result *result);
void details_release(detail_views *views);

#endif
