// The ledger: an SQLite file with a row for each marked image. docs/ledger.md gives its schema.
#ifndef ARCHIVE_LEDGER_LEDGER_H
#define ARCHIVE_LEDGER_LEDGER_H

#include "base/base.h"
#include <limits.h>
#include <pthread.h>
#include <ringmark/mark.h>

#define THUMBNAIL_PIXELS 19200
#define THUMBNAIL_BYTES 5000 // so that a row and its index take under 8 KB
#define RECIPIENT_SIZE 512
#define DIGEST_TEXT_SIZE 65
#define SALT_SIZE 16

// It holds no pointer, so it can go to another process.
typedef struct {
  rmk_payload payload;
  char path[PATH_MAX], output_path[PATH_MAX], recipient[RECIPIENT_SIZE], time[32];
  char source_sha256[DIGEST_TEXT_SIZE], output_sha256[DIGEST_TEXT_SIZE];
  size_t width, height, thumbnail_size;
  unsigned char thumbnail[THUMBNAIL_BYTES];
} ledger_record;

// Starts zeroed. Any thread may use one that is open.
typedef struct {
  struct sqlite3 *database; // NULL unless it is open
  const char *path;
  pthread_mutex_t lock;
  unsigned char salt[SALT_SIZE]; // makes this ledger's IDs its own
  char key_id[17];               // tells the records of one key from another's, and nothing of the key
} ledger_file;

// Refuses a ledger for a scheme that has no payload. `path` is NULL where none is named.
rmk_status ledger_check_scheme(const char *path, rmk_scheme scheme);

// One that `writes` is created if need be. Always follow with ledger_close().
rmk_status ledger_open(const char *path, const rmk_key *key, bool writes, ledger_file *ledger);
void ledger_close(ledger_file *ledger);

// All are on disk when this returns, or none. One that is there already keeps its time.
rmk_status ledger_add(ledger_file *ledger, const ledger_record *const *records, size_t count);

// Fills in the rest of a record from its payload, paths, recipient and output's digest, if the ledger has it.
rmk_status ledger_complete(ledger_file *ledger, ledger_record *record, bool *is_there);

// The newest record of the output that has this payload and digest.
rmk_status ledger_find_output(ledger_file *ledger, const rmk_payload *payload, const char *digest,
                              ledger_record *record, bool *is_there);

// Goes through the records of a payload, the newest first. `*row` starts at INT64_MAX, and becomes 0 past the
// last.
rmk_status ledger_next(ledger_file *ledger, const rmk_payload *payload, int64_t *row, ledger_record *record);

#endif
