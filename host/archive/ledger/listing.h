// Goes through the records that pass a filter. rmk_ledger_list() is this on a ledger that it opens.
#ifndef ARCHIVE_LEDGER_LISTING_H
#define ARCHIVE_LEDGER_LISTING_H

#include "archive/ledger/ledger.h"

// The key that counts is the ledger's, if it was opened with one.
rmk_status listing_run(ledger_file *ledger, const rmk_list_options *options);

#endif
