// Gives a file its ID, and makes its record.
#ifndef ARCHIVE_LEDGER_RECORDING_H
#define ARCHIVE_LEDGER_RECORDING_H

#include "archive/ledger/details.h"
#include "image/file_marker.h"

// Set the content, and zero the rest, which is made when it is first needed.
typedef struct {
  const bytes *content;
  char sha256[DIGEST_TEXT_SIZE];
  size_t width, height, thumbnail_size;
  unsigned char thumbnail[THUMBNAIL_BYTES];
} recorded_source;

// Checks the options that concern a ledger, and opens that if they name one. Leaves in `warning` what looks
// like a slip in them, if anything. Always follow with ledger_close().
rmk_status recording_open(const rmk_file_marker *marker, const rmk_embed_options *how, ledger_file *ledger,
                          char warning[NOTE_SIZE]);

// Starts a record, if the options name a ledger, and settles the payload: with none, it becomes an ID or
// zeros. `name` goes into the ID. One that has a recipient gets a fingerprint too. The record's paths are
// left to the caller.
void recording_start(const file_job *job, const rmk_embed_options *how, const ledger_file *ledger,
                     const char *name, recorded_source *source, rmk_payload *payload, file_details *details);

// That of a copy with some ID, whether or not that is its payload.
rmk_fingerprint recording_fingerprint_of(const rmk_key *key, const rmk_payload *id,
                                         const rmk_payload *payload);

// NULL if the record has none.
static inline const rmk_fingerprint *recording_fingerprint(const file_details *details) {
  return details->record.fingerprint_version ? &details->record.fingerprint : NULL;
}

// Completes it, if it was started. A ledger that is not open is taken to lack it.
rmk_status recording_finish(file_job *job, const rmk_embed_options *how, ledger_file *ledger,
                            recorded_source *source, const bytes *output, file_details *details);

#endif
