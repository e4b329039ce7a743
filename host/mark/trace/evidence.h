// Reads fingerprints and tiles from a residue.
#ifndef MARK_TRACE_EVIDENCE_H
#define MARK_TRACE_EVIDENCE_H

#include "mark/planes/workspace.h"
#include "mark/trace/pyramid.h"
#include <ringmark/compare.h>

// `residue` is at a level of the original, and is used up. Fills in the job's scores and payloads.
rmk_status evidence_read(rmk_marker *marker, filters *tools, device_image *original, plane *residue,
                         unsigned level, rmk_comparison *job);

#endif
