// Traces one leak.
//
// # From a leak to its suspects
//
// The marks that a search looks for may be gone, so the picture itself leads the way. Each frame of the leak
// is held against recorded pictures, from the likeliest on. examination_run() registers the frame to one
// original, and tests that one's records; comparison.h in mark/trace/ tells how. If the caller gave one
// original, only that is tried. Otherwise the pictures are, in turn:
//
// 1. Those whose sketches are like the whole frame's.
// 2. Those whose payload a search still finds in it.
// 3. Those whose thumbnails share features with it. They are tried in the order of their sketches' likeness
// to any
//    window of the frame: first a few dozen, and then some hundreds more.
// 4. Every recorded file in the caller's folder, for a crop that is too small for a thumbnail to tell.
//
// It ends once the originals cover half of the frame. The last hundreds of step 3, and step 4, are only for a
// frame that has no original so far.
//
// None of these steps names anybody. They only choose what to compare, so a wrong guess costs time, and is no
// cause for a false accusation.
#ifndef ARCHIVE_TRACE_INQUIRY_H
#define ARCHIVE_TRACE_INQUIRY_H

#include "archive/ledger/pictures.h"
#include "archive/trace/findings.h"
#include "archive/trace/originals.h"

// What all the leaks of one call share.
typedef struct {
  rmk_file_marker *marker;
  rmk_trace_options options;
  ledger_file ledger;
  original_store originals;
  known_picture *pictures;
  size_t picture_count;
} trace_run;

// `pixel_format` is as for a file_job. The findings are still to be settled.
rmk_status inquiry_run(trace_run *run, const bytes *leak, const rmk_image *pixel_format, findings *found);

#endif
