// Marks one file on disk, unless that is done already or would lose another file.
#ifndef ARCHIVE_EMBED_FILE_H
#define ARCHIVE_EMBED_FILE_H

#include "archive/destination.h"
#include "archive/task.h"
#include "image/file_marker.h"

typedef struct {
  destination output;
  rmk_embed_options how;
  bool force, keeps_dates;
  ledger_file ledger; // open only on rank 0; the others have its salt
} embed_settings;

// Leaves the output for tasks_commit().
rmk_status embed_file(embed_settings *settings, file_job *job, file_task *task);

#endif
