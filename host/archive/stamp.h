// A stamp tells a later run that an output is finished: a keyed hash of the input, the settings and the
// output, kept as an extended attribute. It is only a short cut, for not every file system has those.
#ifndef ARCHIVE_STAMP_H
#define ARCHIVE_STAMP_H

#include "files/output.h"
#include <ringmark/mark.h>

typedef struct {
  unsigned char hash[16];
} stamp;

stamp stamp_of(const rmk_key *key, const char *settings, const bytes *input, const bytes *output);

// Call it before the commit.
void stamp_put(const output_file *file, stamp value);

bool stamp_matches(const char *path, stamp expected);
bool stamp_is_on(const char *path);

#endif
