// The ledger: an SQLite file with a row for each marked image. docs/ledger.md gives its schema.
#ifndef ARCHIVE_LEDGER_LEDGER_H
#define ARCHIVE_LEDGER_LEDGER_H

#include "archive/ledger/database.h"
#include <limits.h>

// It holds no pointer, so it can go to another process.
typedef struct {
  int64_t number;
  char key_id[RMK_KEY_ID_SIZE];
  rmk_payload payload;
  char path[PATH_MAX], output_path[PATH_MAX], recipient[RECIPIENT_SIZE], time[32];
  bool is_forgotten;
  char source_sha256[DIGEST_TEXT_SIZE], output_sha256[DIGEST_TEXT_SIZE];
  size_t width, height, thumbnail_size;
  unsigned char thumbnail[THUMBNAIL_BYTES];
  unsigned fingerprint_version; // 0 if it has none
  rmk_fingerprint fingerprint;
} ledger_record;

// It points into the record.
rmk_record ledger_record_view(const ledger_record *record);

// Of a statement that selects all of `records`, in either schema.
void ledger_read_row(struct sqlite3_stmt *statement, ledger_record *record);

// Refuses a ledger for a scheme that has no payload. `path` is NULL where none is named.
rmk_status ledger_check_scheme(const char *path, rmk_scheme scheme);

// The rest see only the records of the ledger's key.

// Takes at least one. All are on disk when this returns, or none. One that is there already keeps its time.
rmk_status ledger_add(ledger_file *ledger, const ledger_record *const *records, size_t count);

// Fills in the rest of a record from its payload, paths, recipient and output's digest, if the ledger has it.
rmk_status ledger_complete(ledger_file *ledger, ledger_record *record, bool *is_there);

// Replaces a record by the newest of a payload that has a lower number, or sets its number to 0. If `sha256`
// is set, it must be that of the output.
rmk_status ledger_next_older(ledger_file *ledger, const rmk_payload *payload, const char *sha256,
                             ledger_record *record);

// The same for the records of the record's own source.
rmk_status ledger_next_older_of_source(ledger_file *ledger, ledger_record *record);
// Reads a record that one of those has given before.
rmk_status ledger_read_again(ledger_file *ledger, const rmk_payload *payload, int64_t number,
                             ledger_record *record);

// Whether it has any record.
rmk_status ledger_knows_key(ledger_file *ledger, bool *knows);
// Whether a payload has a record for anyone but this recipient, which may be "".
rmk_status ledger_has_other_recipient(ledger_file *ledger, const rmk_payload *payload, const char *recipient,
                                      bool *has);
// Whether a record's payload has one of another picture too.
rmk_status ledger_has_other_source(ledger_file *ledger, const ledger_record *own, bool *has);

#endif
