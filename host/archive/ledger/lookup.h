// Searches a file, and traces each mark in it to its records.
#ifndef ARCHIVE_LEDGER_LOOKUP_H
#define ARCHIVE_LEDGER_LOOKUP_H

#include "archive/ledger/details.h"
#include "archive/ledger/schema.h"
#include "image/file_marker.h"

// Checks a caller's options, and opens the ledger if they name one. Leaves in `warning` what the user should
// know of that ledger, if anything. Always follow with ledger_close().
rmk_status lookup_open(const rmk_file_marker *marker, const rmk_detect_options *theirs,
                       rmk_detect_options *how, ledger_file *ledger, char warning[NOTE_SIZE]);

// The part of that which opens a ledger. It adds to the warning.
rmk_status lookup_open_ledger(const rmk_file_marker *marker, const char *path, ledger_use use,
                              ledger_file *ledger, char warning[NOTE_SIZE]);

// `packed` gets the finds, for details_export(). It is to be freed even after a failure.
rmk_status lookup_search(file_job *job, const rmk_detect_options *how, ledger_file *ledger, const bytes *file,
                         file_report *report, file_details *details, bytes *packed);

#endif
