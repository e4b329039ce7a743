#include "archive/ledger/database.h"

#include "files/path.h"
#include <fcntl.h>
#include <sodium.h>
#include <sqlite3.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#define PRIVATE_MODE 0600 // it holds names and pictures

// For another program that holds the file. Another run's transaction is over before the user needs to be
// told.
#define MAX_WAIT_SECONDS 60
#define SILENT_WAIT_SECONDS 0.5
#define MILLISECONDS_BETWEEN_TRIES 10

void rmk_key_id(const rmk_key *key, char id[RMK_KEY_ID_SIZE]) {
  static const unsigned char label[] = "ringmark ledger 1";
  unsigned char hash[crypto_generichash_BYTES_MIN];
  if (!id)
    return;
  *id = '\0';
  if (!key)
    return;
  crypto_generichash(hash, sizeof hash, label, sizeof label - 1, key->bytes, sizeof key->bytes);
  sodium_bin2hex(id, RMK_KEY_ID_SIZE, hash, RMK_KEY_ID_SIZE / 2);
}

rmk_status ledger_explain(const ledger_file *ledger, int code) {
  if (code == SQLITE_OK || code == SQLITE_ROW || code == SQLITE_DONE)
    return RMK_OK;
  if (code == SQLITE_NOTADB)
    return FAIL(RMK_ERROR_FORMAT, "%s is not a ledger", ledger->path);
  if (code == SQLITE_BUSY)
    return FAIL(RMK_ERROR_IO,
                "cannot use the ledger %s: another program holds it, as an open query does. Close that, and "
                "run again",
                ledger->path);
  int cause = code == SQLITE_CANTOPEN ? sqlite3_system_errno(ledger->database) : 0;
  rmk_status status = RMK_ERROR_IO;
  if (code == SQLITE_NOMEM)
    status = RMK_ERROR_MEMORY;
  else if (code == SQLITE_CORRUPT)
    status = RMK_ERROR_FORMAT;
  return FAIL(status, "cannot use the ledger %s: %s", ledger->path,
              cause ? strerror(cause) : sqlite3_errmsg(ledger->database));
}

rmk_status ledger_execute(ledger_file *ledger, const char *sql) {
  return ledger_explain(ledger, sqlite3_exec(ledger->database, sql, NULL, NULL, NULL));
}

rmk_status ledger_prepare(ledger_file *ledger, const char *sql, sqlite3_stmt **statement) {
  return ledger_explain(ledger, sqlite3_prepare_v2(ledger->database, sql, -1, statement, NULL));
}

rmk_status ledger_end_transaction(ledger_file *ledger, rmk_status status) {
  if (status == RMK_OK)
    status = ledger_execute(ledger, "COMMIT");
  if (status == RMK_OK)
    ledger->has_waited_in_vain = false;
  else
    sqlite3_exec(ledger->database, "ROLLBACK", NULL, NULL, NULL);
  return status;
}

static void tell_of_wait(ledger_file *ledger) {
  char text[MESSAGE_SIZE] = "";
  append(text, sizeof text,
         "waiting up to %d seconds for another program to let go of the ledger %s: is a query open on it?",
         MAX_WAIT_SECONDS, ledger->path);
  if (ledger->listener.on_note)
    ledger->listener.on_note(ledger->listener.context, RMK_NOTE_WAITING, text);
  ledger->has_told_of_wait = true;
}

// SQLite's busy handler. After one wait in vain, the next are short, so that each file of a run does not take
// a minute to fail.
static int wait_for_others(void *context, int tries) {
  ledger_file *ledger = context;
  if (tries == 0) {
    ledger->wait_began = seconds_now();
    ledger->has_told_of_wait = false;
  }
  double waited = seconds_now() - ledger->wait_began;
  if (waited > (ledger->has_waited_in_vain ? SILENT_WAIT_SECONDS : MAX_WAIT_SECONDS)) {
    ledger->has_waited_in_vain = true;
    return false;
  }
  if (waited > SILENT_WAIT_SECONDS && !ledger->has_told_of_wait)
    tell_of_wait(ledger);
  sqlite3_sleep(MILLISECONDS_BETWEEN_TRIES);
  return true;
}

// SQLite would let everyone read it. It gives its journal the same mode, and reports whatever fails here.
static rmk_status create_if_missing(const char *path) {
  RMK_TRY(file_make_parents(path));
  int descriptor = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, PRIVATE_MODE);
  if (descriptor >= 0)
    close(descriptor);
  return RMK_OK;
}

rmk_status ledger_connect(const char *path, const rmk_key *key, bool may_create, note_listener listener,
                          ledger_file *ledger) {
  *ledger = (ledger_file){.path = path, .lock = PTHREAD_MUTEX_INITIALIZER, .listener = listener};
  rmk_key_id(key, ledger->key_id);
  if (!*path)
    return FAIL(RMK_ERROR_ARGUMENT, "the ledger's path is empty");
  if (may_create)
    RMK_TRY(create_if_missing(path));
  char *name; // with a folder, so that SQLite reads no meaning into one such as ":memory:"
  RMK_TRY(path_join(*path == '/' ? "/" : ".", path + strspn(path, "/"), &name));
  // Even a reader writes, if it may, to undo what a crashed run left half done.
  int flags = SQLITE_OPEN_READWRITE | (may_create ? SQLITE_OPEN_CREATE : 0);
  int code = sqlite3_open_v2(name, &ledger->database, flags, NULL);
  free(name);
  RMK_TRY(ledger_explain(ledger, code));
  sqlite3_busy_handler(ledger->database, wait_for_others, ledger);
  return RMK_OK;
}

void ledger_close(ledger_file *ledger) {
  sqlite3_close(ledger->database);
  ledger->database = NULL;
}
