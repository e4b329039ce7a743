// Key files.
#ifndef ARCHIVE_KEY_FILE_H
#define ARCHIVE_KEY_FILE_H

#include "files/input.h"
#include <ringmark/mark.h>

// Makes a new key. Only its owner can read the file, and it replaces nothing.
rmk_status key_file_create(const char *path);

rmk_status key_file_read(const char *path, rmk_key *key);
// The same for a file's content, which is changed in place.
rmk_status key_file_parse(const char *path, bytes *text, rmk_key *key);

#endif
