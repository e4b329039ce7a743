// The SHA-256 by which a ledger knows a source or an output.
#ifndef ARCHIVE_LEDGER_DIGEST_H
#define ARCHIVE_LEDGER_DIGEST_H

#include "archive/ledger/ledger.h"
#include "image/file_marker.h"

// Of the job's source, or of its marked copy.
void digest_in_hex(const file_job *job, const bytes *content, char text[DIGEST_TEXT_SIZE]);

#endif
