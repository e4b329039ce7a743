// Marks one image file: decodes, embeds, encodes, reads the mark back, and only then writes.
#ifndef ARCHIVE_EMBED_FILE_H
#define ARCHIVE_EMBED_FILE_H

#include "archive/destination.h"
#include "archive/workers.h"

enum { PRECHECK_AUTO, PRECHECK_QUICK, PRECHECK_FULL };

typedef struct {
  destination output;
  double strength;
  bool force;   // replace any file in an output's place, unless it is an input
  int precheck; // for an earlier mark
} embed_settings;

rmk_status embed_file(const embed_settings *settings, worker *self, file_task *task);

#endif
