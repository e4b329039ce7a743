// A stamp proves what an output was made from. It is a keyed hash, kept in an extended attribute, which not
// every file system has.
//
// Version 1 is 16 bytes: BLAKE2b of the settings, the source and the output.
// Version 2 is a byte 2, then 16 of the source and the output, then 16 of those and the settings. So it still
// proves the origin when the settings have changed. Those name a recipient's fingerprint, or say that it was
// left out; version 1.1's do neither.
#ifndef ARCHIVE_STAMP_H
#define ARCHIVE_STAMP_H

#include "files/output.h"
#include <ringmark/image.h>

#define STAMP_HASH_SIZE 16

enum { NO_STAMP = 0, FIRST_STAMP = 1, CURRENT_STAMP = 2 };

typedef struct {
  unsigned char version;
  unsigned char origin[STAMP_HASH_SIZE]; // in version 1, the only hash
  unsigned char settings[STAMP_HASH_SIZE];
} stamp;

// All that decides an output's bytes.
typedef struct {
  const rmk_key *key;
  rmk_scheme scheme;
  rmk_embed_options how;
  rmk_payload payload;
  const rmk_fingerprint *fingerprint; // or NULL
  bool may_share_payload;             // it is for a recipient, and its payload is not its ID
  const bytes *source;
} provenance;

stamp stamp_of(unsigned version, const provenance *made, const bytes *output);

// The same, as a version that had no fingerprints would have it.
provenance provenance_before_fingerprints(provenance made);

stamp stamp_read(const char *path);
// Call it before the commit.
void stamp_put(const output_file *file, stamp value);

bool stamp_is_same(const stamp *a, const stamp *b);
bool stamp_has_same_origin(const stamp *a, const stamp *b);

#endif
