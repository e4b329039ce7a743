// A ledger's table of pictures: a sketch for each source that it has a record of.
#ifndef ARCHIVE_LEDGER_PICTURES_H
#define ARCHIVE_LEDGER_PICTURES_H

#include "archive/ledger/database.h"
#include "image/sketch.h"

// Follows "CREATE TABLE" or "CREATE TEMP TABLE".
#define PICTURES_TABLE                                                                                       \
  " pictures (number INTEGER PRIMARY KEY, source_sha256 TEXT NOT NULL UNIQUE, aspect REAL NOT NULL, "        \
  "sketch BLOB NOT NULL)"

// Follow with format_release(). A damaged one is RMK_ERROR_FORMAT.
rmk_status pictures_decode_thumbnail(const void *jpeg, size_t size, picture *thumbnail);

// Adds those of the records after number `last` that it lacks. The caller holds a transaction.
rmk_status pictures_add_after(ledger_file *ledger, int64_t last);

typedef struct {
  int64_t number;
  float aspect; // its width over its height, upright
  sketch coarse;
} known_picture;

// Gives them all, to free() also after a failure.
rmk_status pictures_load(ledger_file *ledger, known_picture **all, size_t *count);
// The digest is "" if the picture has been erased since.
rmk_status pictures_digest_of(ledger_file *ledger, int64_t number, char sha256[DIGEST_TEXT_SIZE]);

#endif
