// A ledger's file: connecting to it, its errors, and waiting for others who use it.
#ifndef ARCHIVE_LEDGER_DATABASE_H
#define ARCHIVE_LEDGER_DATABASE_H

#include "image/listener.h"
#include <pthread.h>
#include <ringmark/ledger.h>

#define SALT_SIZE 16
#define THUMBNAIL_PIXELS 19200
#define THUMBNAIL_BYTES 5000 // so that a row and its index take under 8 KB
#define RECIPIENT_SIZE 512
#define DIGEST_TEXT_SIZE 65

struct sqlite3_stmt;

// Starts zeroed. Any thread may use one that is open, and it may not move.
typedef struct {
  struct sqlite3 *database; // NULL unless it is open
  const char *path;
  pthread_mutex_t lock;
  unsigned char salt[SALT_SIZE]; // makes this ledger's IDs its own
  char key_id[RMK_KEY_ID_SIZE];  // or ""
  note_listener listener;
  bool is_upgrading; // in the transaction that is open
  double wait_began;
  bool has_told_of_wait, has_waited_in_vain;
} ledger_file;

// The first half of schema.h's ledger_open().
rmk_status ledger_connect(const char *path, const rmk_key *key, bool may_create, note_listener listener,
                          ledger_file *ledger);
void ledger_close(ledger_file *ledger);

// One of SQLite's codes as a status.
rmk_status ledger_explain(const ledger_file *ledger, int code);
rmk_status ledger_execute(ledger_file *ledger, const char *sql);
rmk_status ledger_prepare(ledger_file *ledger, const char *sql, struct sqlite3_stmt **statement);
// Commits if the status is RMK_OK, and otherwise rolls back.
rmk_status ledger_end_transaction(ledger_file *ledger, rmk_status status);

#endif
