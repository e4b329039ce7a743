// The file that a worker has in hand, with all that its copies share.
#ifndef ARCHIVE_SOURCE_FILE_H
#define ARCHIVE_SOURCE_FILE_H

#include "archive/ledger/recording.h"
#include "image/embed.h"

// Starts zeroed, and may not move while it is open.
typedef struct {
  file_job job;
  bytes content;
  recorded_source facts;
  markable_file markable;
} source_file;

// Closes the one before, and reads the file. Always follow with source_file_close().
rmk_status source_file_open(rmk_file_marker *marker, const char *path, source_file *source);
void source_file_close(source_file *source);

#endif
