// Looks for the mark in a file's bytes.
#ifndef IMAGE_SEARCH_H
#define IMAGE_SEARCH_H

#include "image/file_marker.h"
#include "image/file_report.h"

// The marks of a file, the highest score first. Only what a search can tell is set in them.
typedef struct {
  rmk_find items[RMK_MAX_FINDS];
  size_t count;
} file_finds;

rmk_status search_import_options(const rmk_detect_options *theirs, rmk_detect_options *ours);

// Gives the outcome RMK_OUTCOME_FOUND, or RMK_OUTCOME_NO_MARK with the best score.
rmk_status search_file(file_job *job, const rmk_detect_options *how, const bytes *file, file_report *report,
                       file_finds *finds);

// Quicker, for a file that is expected to be as it was marked. `period` is the mark's, or 0 if that is not
// known.
rmk_status search_unedited_file(file_job *job, const bytes *file, size_t period, rmk_detection *found);

#endif
