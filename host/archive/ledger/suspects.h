// Which records a find could have come from. Leaving one out could lay its leak on another, so doubt keeps it
// in.
#ifndef ARCHIVE_LEDGER_SUSPECTS_H
#define ARCHIVE_LEDGER_SUSPECTS_H

#include "archive/ledger/details.h"
#include "image/picture.h"

#define MAX_COMPARED 2000 // thumbnails, for one find

// Starts zeroed. Free its `records`.
typedef struct {
  bytes records;        // as details_pack_record() leaves them
  int64_t first_number; // of the oldest, or 0
  bool is_cut_short;    // older records were not compared, and may fit too
} suspect_list;

// Both set the find's counts and its match. The first takes the records of a file that is the very output.
rmk_status suspects_by_digest(ledger_file *ledger, const char *sha256, rmk_find *find, suspect_list *list);
rmk_status suspects_by_likeness(ledger_file *ledger, const picture *frame, rmk_find *find,
                                suspect_list *list);

#endif
