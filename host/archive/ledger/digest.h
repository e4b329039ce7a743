// The SHA-256 by which a ledger knows a source or an output.
#ifndef ARCHIVE_LEDGER_DIGEST_H
#define ARCHIVE_LEDGER_DIGEST_H

#include "archive/ledger/ledger.h"
#include "base/bytes.h"

// Of a file's bytes; or with a `pixel_format`, of packed pixels like those.
void digest_in_hex(const rmk_image *pixel_format, const bytes *content, char text[DIGEST_TEXT_SIZE]);

#endif
