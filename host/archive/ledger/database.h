// A ledger's file: opening it, its schema, its errors, and waiting for others who use it.
#ifndef ARCHIVE_LEDGER_DATABASE_H
#define ARCHIVE_LEDGER_DATABASE_H

#include "image/listener.h"
#include <pthread.h>
#include <ringmark/ledger.h>

#define SALT_SIZE 16

struct sqlite3_stmt;

// Starts zeroed. Any thread may use one that is open, and it may not move.
typedef struct {
  struct sqlite3 *database; // NULL unless it is open
  const char *path;
  pthread_mutex_t lock;
  unsigned char salt[SALT_SIZE]; // makes this ledger's IDs its own
  char key_id[RMK_KEY_ID_SIZE];  // or ""
  note_listener listener;
  double wait_began;
  bool has_told_of_wait, has_waited_in_vain;
} ledger_file;

typedef enum { LEDGER_TO_READ, LEDGER_TO_CHANGE, LEDGER_TO_CREATE_OR_CHANGE } ledger_use;

// `key` may be NULL. The listener hears of waits. Always follow with ledger_close().
rmk_status ledger_open(const char *path, const rmk_key *key, ledger_use use, note_listener listener,
                       ledger_file *ledger);
void ledger_close(ledger_file *ledger);

// One of SQLite's codes as a status.
rmk_status ledger_explain(const ledger_file *ledger, int code);
rmk_status ledger_execute(ledger_file *ledger, const char *sql);
// Commits if the status is RMK_OK, and otherwise rolls back.
rmk_status ledger_end_transaction(ledger_file *ledger, rmk_status status);

#endif
