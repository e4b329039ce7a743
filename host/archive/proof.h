// Proves, with no stamp of version 2, that a file is an output of this key and this source. Marking is
// deterministic, and the file's own mark gives the payload, so only the other settings must be guessed.
#ifndef ARCHIVE_PROOF_H
#define ARCHIVE_PROOF_H

#include "archive/stamp.h"
#include "image/file_marker.h"

typedef enum {
  PROOF_NONE,
  PROOF_OF_ORIGIN,
  PROOF_OF_FINISH,         // it also has the payload and settings that are wanted
  PROOF_OF_EARLIER_FINISH, // the same, but from an embedder that had no fingerprints
} proof;

// `wanted` is what the new output is made from; `found` is the file's stamp.
rmk_status proof_find(file_job *job, const provenance *wanted, const bytes *file, const stamp *found,
                      proof *result);

#endif
