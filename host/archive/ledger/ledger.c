#include "archive/ledger/ledger.h"

#include "archive/ledger/pictures.h"
#include "base/size_limits.h"
#include <sodium.h>
#include <sqlite3.h>
#include <stdio.h>
#include <string.h>

// A statement gives its columns in this order, and numbers its parameters by it too.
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
  FINGERPRINT,
  FINGERPRINT_VERSION,
  OWN_NUMBER
};

#define SELECT "SELECT *"
#define OF_PAYLOAD " WHERE key_id = ?1 AND payload = ?2 AND text IS ?3"
#define OF_OUTPUT " FROM records INDEXED BY records_by_output" OF_PAYLOAD " AND output_sha256 = ?9"
#define OF_SAME_FILE OF_OUTPUT " AND path = ?4 AND output = ?5 AND recipient IS ?6"
#define NEXT_OLDER " AND number < ?15 ORDER BY number DESC"

rmk_record ledger_record_view(const ledger_record *record) {
  return (rmk_record){.payload = record->payload,
                      .path = record->path,
                      .output_path = record->output_path,
                      .recipient = *record->recipient ? record->recipient : NULL,
                      .time = record->time,
                      .source_sha256 = record->source_sha256,
                      .output_sha256 = record->output_sha256,
                      .width = record->width,
                      .height = record->height,
                      .thumbnail = record->thumbnail,
                      .thumbnail_size = record->thumbnail_size,
                      .number = record->number,
                      .key_id = record->key_id,
                      .is_forgotten = record->is_forgotten,
                      .fingerprint_version = record->fingerprint_version,
                      .fingerprint = record->fingerprint};
}

rmk_status ledger_check_scheme(const char *path, rmk_scheme scheme) {
  if (path && scheme == RMK_SCHEME_RING)
    return FAIL(RMK_ERROR_ARGUMENT, "the ring scheme carries no payload, and so has no use for a ledger");
  return RMK_OK;
}

// A statement that has no use for a parameter refuses it, which does no harm.
static void bind_record(const ledger_file *ledger, sqlite3_stmt *statement, const ledger_record *record) {
  char hex[2 * sizeof record->payload.bytes + 1], text[sizeof record->payload.bytes + 1] = "";
  sodium_bin2hex(hex, sizeof hex, record->payload.bytes, record->payload.size);
  memcpy(text, record->payload.bytes, record->payload.size);
  const char *texts[] = {[KEY_ID] = ledger->key_id,
                         [PAYLOAD] = hex,
                         [TEXT] = record->payload.is_text ? text : NULL,
                         [PATH] = record->path,
                         [OUTPUT] = record->output_path,
                         [RECIPIENT] = *record->recipient ? record->recipient : NULL,
                         [TIME] = record->time,
                         [SOURCE_SHA256] = record->source_sha256,
                         [OUTPUT_SHA256] = record->output_sha256};
  for (int i = KEY_ID; i <= OUTPUT_SHA256; i++)
    sqlite3_bind_text(statement, i, texts[i], -1, SQLITE_TRANSIENT);
  sqlite3_bind_int64(statement, WIDTH, (sqlite3_int64)record->width);
  sqlite3_bind_int64(statement, HEIGHT, (sqlite3_int64)record->height);
  sqlite3_bind_blob(statement, THUMBNAIL, record->thumbnail, (int)record->thumbnail_size, SQLITE_STATIC);
  sqlite3_bind_int64(statement, OWN_NUMBER, record->number);
  if (record->fingerprint_version) {
    sodium_bin2hex(hex, sizeof hex, record->fingerprint.bytes, sizeof record->fingerprint.bytes);
    sqlite3_bind_text(statement, FINGERPRINT, hex, -1, SQLITE_TRANSIENT);
    sqlite3_bind_int64(statement, FINGERPRINT_VERSION, record->fingerprint_version);
  }
}

// Gives the count of bytes, or 0 if the column is not hex.
static size_t read_hex(sqlite3_stmt *statement, int column, uint8_t *into, size_t room) {
  const char *hex = (const char *)sqlite3_column_text(statement, column);
  size_t size = 0;
  return hex && sodium_hex2bin(into, room, hex, strlen(hex), NULL, &size, NULL) == 0 ? size : 0;
}

static rmk_payload read_payload(sqlite3_stmt *statement) {
  rmk_payload payload = {.is_text = sqlite3_column_type(statement, TEXT) != SQLITE_NULL};
  payload.size = (uint8_t)read_hex(statement, PAYLOAD, payload.bytes, sizeof payload.bytes);
  return payload;
}

// Schema 1 has no such columns.
static void read_fingerprint(sqlite3_stmt *statement, ledger_record *record) {
  rmk_fingerprint read = {{0}};
  bool has_one = sqlite3_column_count(statement) > FINGERPRINT_VERSION &&
                 read_hex(statement, FINGERPRINT, read.bytes, sizeof read.bytes) == sizeof read.bytes;
  record->fingerprint = read;
  record->fingerprint_version = has_one ? (unsigned)sqlite3_column_int(statement, FINGERPRINT_VERSION) : 0;
}

void ledger_read_row(sqlite3_stmt *statement, ledger_record *record) {
  const struct {
    int column;
    char *text;
    size_t size;
  } texts[] = {{KEY_ID, record->key_id, sizeof record->key_id},
               {PATH, record->path, sizeof record->path},
               {OUTPUT, record->output_path, sizeof record->output_path},
               {RECIPIENT, record->recipient, sizeof record->recipient},
               {TIME, record->time, sizeof record->time},
               {SOURCE_SHA256, record->source_sha256, DIGEST_TEXT_SIZE},
               {OUTPUT_SHA256, record->output_sha256, DIGEST_TEXT_SIZE}};
  bool has_recipient = sqlite3_column_type(statement, RECIPIENT) != SQLITE_NULL;
  for (size_t i = 0; i < COUNT_OF(texts); i++) {
    const unsigned char *text = sqlite3_column_text(statement, texts[i].column);
    snprintf(texts[i].text, texts[i].size, "%s", text ? (const char *)text : "");
  }
  record->is_forgotten = has_recipient && !*record->recipient;
  record->number = sqlite3_column_int64(statement, NUMBER);
  record->payload = read_payload(statement);
  read_fingerprint(statement, record);
  record->width = MIN((size_t)sqlite3_column_int64(statement, WIDTH), MAX_IMAGE_SIDE);
  record->height = MIN((size_t)sqlite3_column_int64(statement, HEIGHT), MAX_IMAGE_SIDE);
  const void *thumbnail = sqlite3_column_blob(statement, THUMBNAIL);
  record->thumbnail_size =
      thumbnail ? MIN((size_t)sqlite3_column_bytes(statement, THUMBNAIL), THUMBNAIL_BYTES) : 0;
  if (thumbnail)
    memcpy(record->thumbnail, thumbnail, record->thumbnail_size);
}

// Runs a statement with the fields of `asked`. If `found` is set, it gets the first row, or else the number
// 0.
static rmk_status run(ledger_file *ledger, const char *sql, const ledger_record *asked,
                      ledger_record *found) {
  sqlite3_stmt *statement = NULL;
  int code = sqlite3_prepare_v2(ledger->database, sql, -1, &statement, NULL);
  if (code == SQLITE_OK) {
    bind_record(ledger, statement, asked);
    code = sqlite3_step(statement);
  }
  if (found && code == SQLITE_ROW)
    ledger_read_row(statement, found);
  else if (found)
    found->number = 0;
  rmk_status status = ledger_explain(ledger, code);
  sqlite3_finalize(statement);
  return status;
}

static rmk_status add_all(ledger_file *ledger, const ledger_record *const *records, size_t count) {
  ledger_record last;
  RMK_TRY(ledger_execute(ledger, "BEGIN IMMEDIATE"));
  RMK_TRY(run(ledger, SELECT " FROM records ORDER BY number DESC", records[0], &last));
  for (size_t i = 0; i < count; i++)
    RMK_TRY(
        run(ledger,
            "INSERT INTO records SELECT NULL, ?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8, ?9, ?10, ?11, ?12, ?13, ?14 "
            "WHERE NOT EXISTS (SELECT 1" OF_SAME_FILE ")",
            records[i], NULL));
  return pictures_add_after(ledger, last.number);
}

rmk_status ledger_add(ledger_file *ledger, const ledger_record *const *records, size_t count) {
  pthread_mutex_lock(&ledger->lock);
  rmk_status status = ledger_end_transaction(ledger, add_all(ledger, records, count));
  pthread_mutex_unlock(&ledger->lock);
  return status;
}

static rmk_status look_up(ledger_file *ledger, const char *sql, ledger_record *record) {
  pthread_mutex_lock(&ledger->lock);
  rmk_status status = run(ledger, sql, record, record);
  pthread_mutex_unlock(&ledger->lock);
  return status;
}

static rmk_status has_row(ledger_file *ledger, const char *sql, ledger_record *record, bool *has) {
  RMK_TRY(look_up(ledger, sql, record));
  *has = record->number != 0;
  return RMK_OK;
}

rmk_status ledger_complete(ledger_file *ledger, ledger_record *record, bool *is_there) {
  return has_row(ledger, SELECT OF_SAME_FILE, record, is_there);
}

rmk_status ledger_next_older(ledger_file *ledger, const rmk_payload *payload, const char *sha256,
                             ledger_record *record) {
  record->payload = *payload;
  if (!sha256)
    return look_up(ledger, SELECT " FROM records" OF_PAYLOAD NEXT_OLDER, record);
  snprintf(record->output_sha256, sizeof record->output_sha256, "%s", sha256);
  return look_up(ledger, SELECT OF_OUTPUT NEXT_OLDER, record);
}

rmk_status ledger_next_older_of_source(ledger_file *ledger, ledger_record *record) {
  return look_up(ledger, SELECT " FROM records WHERE source_sha256 = ?8 AND key_id = ?1" NEXT_OLDER, record);
}

rmk_status ledger_read_again(ledger_file *ledger, const rmk_payload *payload, int64_t number,
                             ledger_record *record) {
  *record = (ledger_record){.number = number + 1};
  RMK_TRY(ledger_next_older(ledger, payload, NULL, record));
  if (record->number != number)
    return FAIL(RMK_ERROR_IO, "a record was erased from the ledger while it was read: search again");
  return RMK_OK;
}

// The index of payloads holds the key's ID too, and is far smaller than the table.
rmk_status ledger_knows_key(ledger_file *ledger, bool *knows) {
  ledger_record record = {0};
  return has_row(ledger,
                 SELECT " FROM records WHERE number = (SELECT number FROM records INDEXED BY "
                        "records_by_payload WHERE key_id = ?1)",
                 &record, knows);
}

rmk_status ledger_has_other_recipient(ledger_file *ledger, const rmk_payload *payload, const char *recipient,
                                      bool *has) {
  ledger_record record = {.payload = *payload};
  snprintf(record.recipient, sizeof record.recipient, "%s", recipient);
  return has_row(ledger, SELECT " FROM records" OF_PAYLOAD " AND recipient IS NOT ?6", &record, has);
}

rmk_status ledger_has_other_source(ledger_file *ledger, const ledger_record *own, bool *has) {
  ledger_record record = *own;
  return has_row(ledger, SELECT " FROM records" OF_PAYLOAD " AND source_sha256 != ?8", &record, has);
}
