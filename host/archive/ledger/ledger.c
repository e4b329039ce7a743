#include "archive/ledger/ledger.h"

#include "base/size_limits.h"
#include "files/path.h"
#include <sodium.h>
#include <sqlite3.h>
#include <stdio.h>
#include <stdlib.h>

#define APPLICATION_ID 1380797260 // "RMKL"
#define VERSION 1
#define WAIT_MILLISECONDS 60000 // for another run's transaction

// Takes the salt's size, the application's ID and the version.
#define SCHEMA                                                                                               \
  "CREATE TABLE ledger (salt BLOB NOT NULL);"                                                                \
  "INSERT INTO ledger VALUES (randomblob(%d));"                                                              \
  "CREATE TABLE records (number INTEGER PRIMARY KEY, key_id TEXT NOT NULL, payload TEXT NOT NULL, "          \
  "text TEXT, path TEXT NOT NULL, output TEXT NOT NULL, recipient TEXT, time TEXT NOT NULL, "                \
  "source_sha256 TEXT NOT NULL, output_sha256 TEXT NOT NULL, width INTEGER NOT NULL, "                       \
  "height INTEGER NOT NULL, thumbnail BLOB NOT NULL);"                                                       \
  "CREATE INDEX records_by_payload ON records (payload, key_id);"                                            \
  "CREATE INDEX records_by_output ON records (output_sha256);"                                               \
  "PRAGMA application_id = %d; PRAGMA user_version = %d"

// Every statement on records numbers its parameters by these, and gives its columns in this order.
enum {
  NUMBER,
  KEY_ID,
  PAYLOAD,
  TEXT,
  PATH,
  OUTPUT,
  RECIPIENT,
  TIME,
  SOURCE_SHA256,
  OUTPUT_SHA256,
  WIDTH,
  HEIGHT,
  THUMBNAIL,
  LAST_NUMBER
};
#define COLUMNS                                                                                              \
  "key_id, payload, text, path, output, recipient, time, source_sha256, output_sha256, width, height, "      \
  "thumbnail"
#define OF_PAYLOAD " WHERE key_id = ?1 AND payload = ?2 AND text IS ?3"
#define OF_OUTPUT " FROM records INDEXED BY records_by_output" OF_PAYLOAD " AND output_sha256 = ?9"
#define OF_SAME_FILE OF_OUTPUT " AND path = ?4 AND output = ?5 AND recipient IS ?6"

static rmk_status explain(const ledger_file *ledger, int code) {
  if (code == SQLITE_OK || code == SQLITE_ROW || code == SQLITE_DONE)
    return RMK_OK;
  if (code == SQLITE_NOTADB)
    return FAIL(RMK_ERROR_FORMAT, "%s is not a ledger", ledger->path);
  int cause = code == SQLITE_CANTOPEN ? sqlite3_system_errno(ledger->database) : 0;
  rmk_status status = RMK_ERROR_IO;
  if (code == SQLITE_NOMEM)
    status = RMK_ERROR_MEMORY;
  else if (code == SQLITE_CORRUPT)
    status = RMK_ERROR_FORMAT;
  return FAIL(status, "cannot use the ledger %s: %s", ledger->path,
              cause ? strerror(cause) : sqlite3_errmsg(ledger->database));
}

static rmk_status execute(ledger_file *ledger, const char *sql) {
  return explain(ledger, sqlite3_exec(ledger->database, sql, NULL, NULL, NULL));
}

static rmk_status end_transaction(ledger_file *ledger, rmk_status status) {
  status = status == RMK_OK ? execute(ledger, "COMMIT") : status;
  if (status != RMK_OK)
    sqlite3_exec(ledger->database, "ROLLBACK", NULL, NULL, NULL);
  return status;
}

// Gives a statement at its first row, to be finalised in any case.
static rmk_status ask(ledger_file *ledger, const char *sql, sqlite3_stmt **answer) {
  RMK_TRY(explain(ledger, sqlite3_prepare_v2(ledger->database, sql, -1, answer, NULL)));
  return explain(ledger, sqlite3_step(*answer));
}

static rmk_status create_schema(ledger_file *ledger) {
  char sql[2 * sizeof SCHEMA];
  snprintf(sql, sizeof sql, SCHEMA, SALT_SIZE, APPLICATION_ID, VERSION);
  return execute(ledger, sql);
}

static rmk_status check_schema(ledger_file *ledger, bool writes) {
  sqlite3_stmt *answer = NULL;
  rmk_status status =
      ask(ledger,
          "SELECT *, (SELECT count(*) FROM sqlite_master) FROM pragma_application_id, pragma_user_version",
          &answer);
  int id = sqlite3_column_int(answer, 0), version = sqlite3_column_int(answer, 1),
      objects = sqlite3_column_int(answer, 2);
  sqlite3_finalize(answer);
  RMK_TRY(status);
  if (writes && !id && !objects)
    return create_schema(ledger);
  if (id != APPLICATION_ID)
    return explain(ledger, SQLITE_NOTADB);
  return version == VERSION ? RMK_OK
                            : FAIL(RMK_ERROR_UNSUPPORTED,
                                   "the ledger %s has version %d, but this Ringmark knows only %d: update it",
                                   ledger->path, version, VERSION);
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

rmk_status ledger_check_scheme(const char *path, rmk_scheme scheme) {
  if (path && scheme == RMK_SCHEME_RING)
    return FAIL(RMK_ERROR_ARGUMENT, "the ring scheme carries no payload, and so has no use for a ledger");
  return RMK_OK;
}

rmk_status ledger_open(const char *path, const rmk_key *key, bool writes, ledger_file *ledger) {
  static const unsigned char label[] = "ringmark ledger 1";
  unsigned char id[crypto_generichash_BYTES_MIN];
  char *name; // with a folder, so that SQLite reads no meaning into one such as ":memory:"
  *ledger = (ledger_file){.path = path, .lock = PTHREAD_MUTEX_INITIALIZER};
  crypto_generichash(id, sizeof id, label, sizeof label - 1, key->bytes, sizeof key->bytes);
  sodium_bin2hex(ledger->key_id, sizeof ledger->key_id, id, sizeof ledger->key_id / 2);
  if (!*path)
    return FAIL(RMK_ERROR_ARGUMENT, "the ledger's path is empty");
  if (writes)
    RMK_TRY(file_make_parents(path));
  RMK_TRY(path_join(*path == '/' ? "/" : ".", path + strspn(path, "/"), &name));
  // Even a reader writes, if it may, to undo what a crashed run left half done.
  int code = sqlite3_open_v2(name, &ledger->database,
                             SQLITE_OPEN_READWRITE | (writes ? SQLITE_OPEN_CREATE : 0), NULL);
  free(name);
  RMK_TRY(explain(ledger, code));
  sqlite3_busy_timeout(ledger->database, WAIT_MILLISECONDS);
  RMK_TRY(execute(ledger,
                  writes ? "PRAGMA synchronous = EXTRA; BEGIN IMMEDIATE" : "PRAGMA query_only = ON; BEGIN"));
  RMK_TRY(end_transaction(ledger, check_schema(ledger, writes)));
  return read_salt(ledger);
}

void ledger_close(ledger_file *ledger) {
  sqlite3_close(ledger->database);
  ledger->database = NULL;
}

// A statement that has no use for a parameter refuses it, which does no harm.
static void bind_record(const ledger_file *ledger, sqlite3_stmt *statement, const ledger_record *record) {
  char hex[2 * sizeof record->payload.bytes + 1], text[sizeof record->payload.bytes + 1] = "";
  sodium_bin2hex(hex, sizeof hex, record->payload.bytes, record->payload.size);
  memcpy(text, record->payload.bytes, record->payload.size);
  const char *texts[] = {[KEY_ID] = ledger->key_id,
                         hex,
                         record->payload.is_text ? text : NULL,
                         record->path,
                         record->output_path,
                         *record->recipient ? record->recipient : NULL,
                         record->time,
                         record->source_sha256,
                         record->output_sha256};
  for (int i = KEY_ID; i <= OUTPUT_SHA256; i++)
    sqlite3_bind_text(statement, i, texts[i], -1, SQLITE_TRANSIENT);
  sqlite3_bind_int64(statement, WIDTH, (sqlite3_int64)record->width);
  sqlite3_bind_int64(statement, HEIGHT, (sqlite3_int64)record->height);
  sqlite3_bind_blob(statement, THUMBNAIL, record->thumbnail, (int)record->thumbnail_size, SQLITE_STATIC);
}

static void read_record(sqlite3_stmt *statement, ledger_record *record) {
  const struct {
    int column;
    char *text;
    size_t size;
  } texts[] = {{PATH, record->path, sizeof record->path},
               {OUTPUT, record->output_path, sizeof record->output_path},
               {RECIPIENT, record->recipient, sizeof record->recipient},
               {TIME, record->time, sizeof record->time},
               {SOURCE_SHA256, record->source_sha256, DIGEST_TEXT_SIZE},
               {OUTPUT_SHA256, record->output_sha256, DIGEST_TEXT_SIZE}};
  for (size_t i = 0; i < COUNT_OF(texts); i++) {
    const unsigned char *text = sqlite3_column_text(statement, texts[i].column);
    snprintf(texts[i].text, texts[i].size, "%s", text ? (const char *)text : "");
  }
  record->width = MIN((size_t)sqlite3_column_int64(statement, WIDTH), MAX_IMAGE_SIDE);
  record->height = MIN((size_t)sqlite3_column_int64(statement, HEIGHT), MAX_IMAGE_SIDE);
  const void *thumbnail = sqlite3_column_blob(statement, THUMBNAIL);
  record->thumbnail_size =
      thumbnail ? MIN((size_t)sqlite3_column_bytes(statement, THUMBNAIL), THUMBNAIL_BYTES) : 0;
  if (thumbnail)
    memcpy(record->thumbnail, thumbnail, record->thumbnail_size);
}

// Runs a statement on `asked`. If it gives a row, that goes into `found`, and its number into `*row`; else
// that is 0.
static rmk_status run(ledger_file *ledger, const char *sql, const ledger_record *asked, int64_t *row,
                      ledger_record *found) {
  sqlite3_stmt *statement = NULL;
  int code = sqlite3_prepare_v2(ledger->database, sql, -1, &statement, NULL);
  if (code == SQLITE_OK) {
    bind_record(ledger, statement, asked);
    sqlite3_bind_int64(statement, LAST_NUMBER, *row);
    code = sqlite3_step(statement);
  }
  *row = code == SQLITE_ROW ? sqlite3_column_int64(statement, NUMBER) : 0;
  if (*row && found)
    read_record(statement, found);
  rmk_status status = explain(ledger, code);
  sqlite3_finalize(statement);
  return status;
}

rmk_status ledger_add(ledger_file *ledger, const ledger_record *const *records, size_t count) {
  pthread_mutex_lock(&ledger->lock);
  rmk_status status = execute(ledger, "BEGIN IMMEDIATE");
  for (size_t i = 0; status == RMK_OK && i < count; i++)
    status = run(ledger,
                 "INSERT INTO records (" COLUMNS ") SELECT ?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8, ?9, ?10, ?11, ?12"
                 " WHERE NOT EXISTS (SELECT 1" OF_SAME_FILE ")",
                 records[i], &(int64_t){0}, NULL);
  status = end_transaction(ledger, status);
  pthread_mutex_unlock(&ledger->lock);
  return status;
}

static rmk_status look_up(ledger_file *ledger, const char *sql, int64_t *row, ledger_record *record) {
  pthread_mutex_lock(&ledger->lock);
  rmk_status status = run(ledger, sql, record, row, record);
  pthread_mutex_unlock(&ledger->lock);
  return status;
}

rmk_status ledger_complete(ledger_file *ledger, ledger_record *record, bool *is_there) {
  int64_t row = 0;
  RMK_TRY(look_up(ledger, "SELECT number, " COLUMNS OF_SAME_FILE, &row, record));
  *is_there = row != 0;
  return RMK_OK;
}

rmk_status ledger_find_output(ledger_file *ledger, const rmk_payload *payload, const char *digest,
                              ledger_record *record, bool *is_there) {
  int64_t row = 0;
  record->payload = *payload;
  snprintf(record->output_sha256, DIGEST_TEXT_SIZE, "%s", digest);
  RMK_TRY(look_up(ledger, "SELECT number, " COLUMNS OF_OUTPUT " ORDER BY number DESC", &row, record));
  *is_there = row != 0;
  return RMK_OK;
}

rmk_status ledger_next(ledger_file *ledger, const rmk_payload *payload, int64_t *row, ledger_record *record) {
  record->payload = *payload;
  return look_up(
      ledger, "SELECT number, " COLUMNS " FROM records" OF_PAYLOAD " AND number < ?13 ORDER BY number DESC",
      row, record);
}
