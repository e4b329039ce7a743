#include "archive/ledger/schema.h"

#include "archive/ledger/pictures.h"
#include <sqlite3.h>
#include <stdio.h>
#include <string.h>

#define APPLICATION_ID 1380797260 // "RMKL"
#define VERSION 2

// A new ledger is made in schema 1 and then upgraded, so that all ledgers are alike. This takes the salt's
// size and the application's ID.
#define FIRST_SCHEMA                                                                                         \
  "CREATE TABLE ledger (salt BLOB NOT NULL);"                                                                \
  "INSERT INTO ledger VALUES (randomblob(%d));"                                                              \
  "CREATE TABLE records (number INTEGER PRIMARY KEY, key_id TEXT NOT NULL, payload TEXT NOT NULL, "          \
  "text TEXT, path TEXT NOT NULL, output TEXT NOT NULL, recipient TEXT, time TEXT NOT NULL, "                \
  "source_sha256 TEXT NOT NULL, output_sha256 TEXT NOT NULL, width INTEGER NOT NULL, "                       \
  "height INTEGER NOT NULL, thumbnail BLOB NOT NULL);"                                                       \
  "CREATE INDEX records_by_payload ON records (payload, key_id);"                                            \
  "CREATE INDEX records_by_output ON records (output_sha256);"                                               \
  "PRAGMA application_id = %d"

static const char to_second_schema[] = "ALTER TABLE records ADD COLUMN fingerprint TEXT;"
                                       "ALTER TABLE records ADD COLUMN fingerprint_version INTEGER;"
                                       "CREATE INDEX records_by_source ON records (source_sha256, key_id);"
                                       "CREATE TABLE" PICTURES_TABLE ";"
                                       "PRAGMA user_version = 2";

// Gives a statement at its first row, to be finalised in any case.
static rmk_status ask(ledger_file *ledger, const char *sql, sqlite3_stmt **answer) {
  RMK_TRY(ledger_prepare(ledger, sql, answer));
  return ledger_explain(ledger, sqlite3_step(*answer));
}

// It is 0 for a blank file, if that is allowed.
static rmk_status read_version(ledger_file *ledger, bool may_be_blank, int *version) {
  sqlite3_stmt *answer = NULL;
  rmk_status status =
      ask(ledger,
          "SELECT *, (SELECT count(*) FROM sqlite_master) FROM pragma_application_id, pragma_user_version",
          &answer);
  int id = sqlite3_column_int(answer, 0);
  bool is_blank = id == 0 && sqlite3_column_int(answer, 2) == 0;
  *version = is_blank ? 0 : sqlite3_column_int(answer, 1);
  sqlite3_finalize(answer);
  RMK_TRY(status);
  if (is_blank && may_be_blank)
    return RMK_OK;
  if (id != APPLICATION_ID)
    return ledger_explain(ledger, SQLITE_NOTADB);
  if (*version < 1 || *version > VERSION)
    return FAIL(RMK_ERROR_UNSUPPORTED,
                "the ledger %s has version %d, but this Ringmark knows only 1 to %d: update it", ledger->path,
                *version, VERSION);
  return RMK_OK;
}

static rmk_status create_first_schema(ledger_file *ledger) {
  char sql[2 * sizeof FIRST_SCHEMA];
  snprintf(sql, sizeof sql, FIRST_SCHEMA, SALT_SIZE, APPLICATION_ID);
  return ledger_execute(ledger, sql);
}

// All of an upgrade is in the one transaction, so a run that is killed meanwhile leaves the ledger as it was.
static rmk_status begin_change(ledger_file *ledger, bool may_create) {
  int version;
  RMK_TRY(ledger_execute(ledger, "PRAGMA synchronous = EXTRA; BEGIN IMMEDIATE"));
  RMK_TRY(read_version(ledger, may_create, &version));
  if (version == VERSION)
    return RMK_OK;
  if (version == 0)
    RMK_TRY(create_first_schema(ledger));
  ledger->is_upgrading = version != 0;
  RMK_TRY(ledger_execute(ledger, to_second_schema));
  return pictures_add_after(ledger, 0);
}

rmk_status ledger_begin_change(ledger_file *ledger) { return begin_change(ledger, false); }

rmk_status ledger_end_change(ledger_file *ledger, rmk_status status) {
  bool is_upgrading = ledger->is_upgrading;
  char text[MESSAGE_SIZE] = "";
  ledger->is_upgrading = false;
  RMK_TRY(ledger_end_transaction(ledger, status));
  append(text, sizeof text, "the ledger %s was upgraded to schema %d, which Ringmark 1.1 cannot open",
         ledger->path, VERSION);
  if (is_upgrading && ledger->listener.on_note)
    ledger->listener.on_note(ledger->listener.context, RMK_NOTE_UPGRADED, text);
  return RMK_OK;
}

// For a ledger that cannot be written. The table lasts as long as the connection.
static rmk_status list_pictures_aside(ledger_file *ledger) {
  RMK_TRY(ledger_execute(ledger, "CREATE TEMP TABLE" PICTURES_TABLE "; BEGIN"));
  return ledger_end_transaction(ledger, pictures_add_after(ledger, 0));
}

static rmk_status open_existing(ledger_file *ledger, ledger_use use) {
  int version = 0;
  RMK_TRY(ledger_execute(ledger, "BEGIN"));
  RMK_TRY(ledger_end_transaction(ledger, read_version(ledger, false, &version)));
  if (version < VERSION && use == LEDGER_TO_TRACE &&
      ledger_end_change(ledger, ledger_begin_change(ledger)) != RMK_OK)
    RMK_TRY(list_pictures_aside(ledger));
  return use == LEDGER_TO_CHANGE_LATER ? RMK_OK : ledger_execute(ledger, "PRAGMA query_only = ON");
}

static rmk_status read_salt(ledger_file *ledger) {
  sqlite3_stmt *answer = NULL;
  rmk_status status = ask(ledger, "SELECT salt FROM ledger", &answer);
  if (status == RMK_OK && sqlite3_column_bytes(answer, 0) == SALT_SIZE)
    memcpy(ledger->salt, sqlite3_column_blob(answer, 0), SALT_SIZE);
  else if (status == RMK_OK)
    status = FAIL(RMK_ERROR_FORMAT, "the ledger %s is damaged: it has no salt", ledger->path);
  sqlite3_finalize(answer);
  return status;
}

rmk_status ledger_open(const char *path, const rmk_key *key, ledger_use use, note_listener listener,
                       ledger_file *ledger) {
  bool may_create = use == LEDGER_TO_CREATE_OR_CHANGE;
  RMK_TRY(ledger_connect(path, key, may_create, listener, ledger));
  RMK_TRY(may_create ? ledger_end_change(ledger, begin_change(ledger, true)) : open_existing(ledger, use));
  return read_salt(ledger);
}
