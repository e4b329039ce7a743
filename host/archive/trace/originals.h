// Finds the file of a recorded picture, where its records say or where the caller does, and checks its
// digest.
#ifndef ARCHIVE_TRACE_ORIGINALS_H
#define ARCHIVE_TRACE_ORIGINALS_H

#include "archive/ledger/ledger.h"
#include "image/file_marker.h"
#include <ringmark/trace.h>

// Starts zeroed. Free its content.
typedef struct {
  char path[PATH_MAX], sha256[DIGEST_TEXT_SIZE];
  bytes content;
  const rmk_image *pixel_format; // as for a file_job
} original_file;

// A file in the caller's folder.
typedef struct {
  char *path;
  bool is_hashed;
  char sha256[DIGEST_TEXT_SIZE]; // or "", if it is no image or cannot be read
} folder_entry;

// Starts zeroed. Always follow with originals_close().
typedef struct {
  ledger_file *ledger;
  original_file given; // the only one to try, if it has a digest
  const char *folder;
  folder_entry *entries;
  size_t entry_count, entry_capacity;
} original_store;

// `given` is NULL, or the options' original_file, checked.
rmk_status originals_open(ledger_file *ledger, const char *path, const rmk_file *given,
                          original_store *store);
void originals_close(original_store *store);

// Gives the file with a digest that the ledger's key has a record of. If none is to be had, that is SKIPPED,
// and the message says why.
rmk_status originals_find(original_store *store, const char *sha256, original_file *file);

// The digest of one of the entries, which is "" unless the ledger's key has a record of it.
rmk_status originals_recorded_digest(original_store *store, size_t index, char sha256[DIGEST_TEXT_SIZE]);

#endif
