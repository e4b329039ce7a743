// The name of the folder that a recipient's copies go into.
#ifndef ARCHIVE_RECIPIENTS_FOLDER_NAME_H
#define ARCHIVE_RECIPIENTS_FOLDER_NAME_H

#include "base/base.h"
#include <ringmark/mark.h>

#define FOLDER_NAME_SIZE 128

// Whether a name can be a folder's as it is, on Linux, macOS and Windows, and in a shell's hands.
bool folder_name_is_safe(const char *name);

// A safe name that reads like this one, and ends in a tilde and a keyed hash of all of it. No name that is
// safe as it is has a tilde, so two recipients never get the same folder, in whichever runs they are marked.
void folder_name_make(const char *name, const rmk_key *key, char folder[FOLDER_NAME_SIZE]);

#endif
