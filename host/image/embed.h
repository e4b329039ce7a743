// Marks a file's bytes: decodes, embeds, encodes, and reads the mark back.
#ifndef IMAGE_EMBED_H
#define IMAGE_EMBED_H

#include "image/file_marker.h"
#include "image/file_report.h"

// These check a caller's options and payload, and fill in the options' defaults.
rmk_status embed_import_options(const rmk_embed_options *theirs, rmk_embed_options *ours);
rmk_status embed_import_payload(const rmk_file_marker *marker, const rmk_payload *theirs, rmk_payload *ours);

// A file that is marked any number of times. Set the first four, zero the rest, and follow with
// embed_release().
typedef struct {
  file_job *job;
  const rmk_embed_options *how;
  const bytes *original;
  bool has_several_copies; // so it is worth the memory to decode and analyse it only once
  bool is_unfit;           // a copy has failed for a reason that holds for every other too
  bool is_prechecked;
  picture image;
  rmk_analysis *analyses[MAX_PLANES];
} markable_file;

// What tells one copy from another.
typedef struct {
  rmk_payload payload;
  const rmk_fingerprint *fingerprint; // or NULL
} copy_marks;

// Gives the outcome RMK_OUTCOME_MARKED. The same arguments always give the same bytes on one device. `marked`
// is to be freed even after a failure.
rmk_status embed_copy(markable_file *source, const copy_marks *marks, bytes *marked, file_report *report);
void embed_release(markable_file *source);

// Those two, for a single copy.
rmk_status embed_bytes(file_job *job, const rmk_embed_options *how, const copy_marks *marks,
                       const bytes *original, bytes *marked, file_report *report);

#endif
