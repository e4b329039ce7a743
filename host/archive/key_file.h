// Key files.
#ifndef ARCHIVE_KEY_FILE_H
#define ARCHIVE_KEY_FILE_H

#include "files/input.h"
#include <ringmark/mark.h>

// Reads a key file's content, which is changed in place.
rmk_status key_file_parse(const char *path, bytes *text, rmk_key *key);

#endif
