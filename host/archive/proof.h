// Proves, with no stamp of version 2, that a file is an output of this key and this source. Marking is
// deterministic, and the file's own mark gives the payload, so only the other settings must be guessed.
#ifndef ARCHIVE_PROOF_H
#define ARCHIVE_PROOF_H

#include "archive/stamp.h"
#include "image/file_marker.h"

// `wanted` is what the new output is made from; `found` is the file's stamp.
rmk_status proof_find(file_job *job, const provenance *wanted, const bytes *file, const stamp *found,
                      bool *is_proven);

#endif
