#include "archive/ledger/pictures.h"

#include "image/formats.h"
#include <sqlite3.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

rmk_status pictures_decode_thumbnail(const void *jpeg, size_t size, picture *thumbnail) {
  const bytes file = {.data = (unsigned char *)jpeg, .size = size};
  const picture_request request = {.purpose = PICTURE_TO_VIEW, .max_pixels = (size_t)4 * THUMBNAIL_PIXELS};
  rmk_status status = format_decode(&file, &request, thumbnail);
  thumbnail->file = NULL;
  return status == RMK_OK || status == RMK_ERROR_MEMORY ? status : RMK_ERROR_FORMAT;
}

// A damaged thumbnail gets the sketch of a flat picture, which no leak is like.
static rmk_status sign_thumbnail(const void *jpeg, size_t size, known_picture *known) {
  picture thumbnail;
  brightness_table table = {0};
  *known = (known_picture){.aspect = 1};
  rmk_status status = pictures_decode_thumbnail(jpeg, size, &thumbnail);
  if (status == RMK_OK)
    status = brightness_table_make(&thumbnail, &table);
  if (status == RMK_OK) {
    known->aspect = (float)table.width / (float)table.height;
    known->coarse = sketch_of_whole(&table);
  }
  free(table.sums);
  format_release(&thumbnail);
  return status == RMK_ERROR_MEMORY ? status : RMK_OK;
}

static rmk_status add_each(ledger_file *ledger, sqlite3_stmt *lacking, sqlite3_stmt *insert) {
  int code;
  while ((code = sqlite3_step(lacking)) == SQLITE_ROW) {
    known_picture known;
    const void *jpeg = sqlite3_column_blob(lacking, 1);
    RMK_TRY(sign_thumbnail(jpeg, (size_t)sqlite3_column_bytes(lacking, 1), &known));
    sqlite3_bind_value(insert, 1, sqlite3_column_value(lacking, 0));
    sqlite3_bind_double(insert, 2, known.aspect);
    sqlite3_bind_blob(insert, 3, &known.coarse, sizeof known.coarse, SQLITE_TRANSIENT);
    RMK_TRY(ledger_explain(ledger, sqlite3_step(insert)));
    sqlite3_reset(insert);
  }
  return ledger_explain(ledger, code);
}

rmk_status pictures_add_after(ledger_file *ledger, int64_t last) {
  sqlite3_stmt *lacking = NULL, *insert = NULL;
  rmk_status status =
      ledger_prepare(ledger,
                     "SELECT source_sha256, thumbnail FROM records WHERE number > ?1 AND NOT EXISTS "
                     "(SELECT 1 FROM pictures WHERE source_sha256 = records.source_sha256)",
                     &lacking);
  if (status == RMK_OK)
    status = ledger_prepare(ledger, "INSERT OR IGNORE INTO pictures VALUES (NULL, ?1, ?2, ?3)", &insert);
  if (status == RMK_OK) {
    sqlite3_bind_int64(lacking, 1, last);
    status = add_each(ledger, lacking, insert);
  }
  sqlite3_finalize(lacking);
  sqlite3_finalize(insert);
  return status;
}

static rmk_status load_each(ledger_file *ledger, sqlite3_stmt *rows, known_picture **all, size_t *count) {
  size_t capacity = 0;
  int code;
  while ((code = sqlite3_step(rows)) == SQLITE_ROW) {
    const void *cells = sqlite3_column_blob(rows, 2);
    if (!cells || sqlite3_column_bytes(rows, 2) != sizeof(sketch))
      continue;
    RMK_TRY(RESERVE(*all, capacity, *count + 1));
    known_picture *next = &(*all)[(*count)++];
    next->number = sqlite3_column_int64(rows, 0);
    next->aspect = (float)sqlite3_column_double(rows, 1);
    memcpy(&next->coarse, cells, sizeof next->coarse);
  }
  return ledger_explain(ledger, code);
}

rmk_status pictures_load(ledger_file *ledger, known_picture **all, size_t *count) {
  sqlite3_stmt *rows = NULL;
  *all = NULL;
  *count = 0;
  rmk_status status = ledger_prepare(ledger, "SELECT number, aspect, sketch FROM pictures", &rows);
  if (status == RMK_OK)
    status = load_each(ledger, rows, all, count);
  sqlite3_finalize(rows);
  return status;
}

rmk_status pictures_digest_of(ledger_file *ledger, int64_t number, char sha256[DIGEST_TEXT_SIZE]) {
  sqlite3_stmt *row = NULL;
  RMK_TRY(ledger_prepare(ledger, "SELECT source_sha256 FROM pictures WHERE number = ?1", &row));
  sqlite3_bind_int64(row, 1, number);
  int code = sqlite3_step(row);
  const unsigned char *text = code == SQLITE_ROW ? sqlite3_column_text(row, 0) : NULL;
  snprintf(sha256, DIGEST_TEXT_SIZE, "%s", text ? (const char *)text : "");
  rmk_status status = ledger_explain(ledger, code);
  sqlite3_finalize(row);
  return status;
}
