// Marks a file's bytes: decodes, embeds, encodes, and reads the mark back.
#ifndef IMAGE_EMBED_H
#define IMAGE_EMBED_H

#include "image/file_marker.h"
#include "image/file_report.h"

// These check a caller's options and payload, and fill in the options' defaults.
rmk_status embed_import_options(const rmk_embed_options *theirs, rmk_embed_options *ours);
rmk_status embed_import_payload(const rmk_file_marker *marker, const rmk_payload *theirs, rmk_payload *ours);

// Gives the outcome RMK_OUTCOME_MARKED. The same arguments always give the same bytes on one device. `marked`
// is to be freed even after a failure.
rmk_status embed_bytes(file_job *job, const rmk_embed_options *how, const rmk_payload *payload,
                       const bytes *original, bytes *marked, file_report *report);

#endif
