// What a sound file holds beside the sound and the common tags, such as title and artist.
#ifndef AUDIO_EXTRAS_H
#define AUDIO_EXTRAS_H

#include "files/input.h"

#define EXTRAS_SIZE 256

// Adds a name to a list that has commas between them, unless it is there.
void extras_add(char list[EXTRAS_SIZE], const char *name, size_t length);

// Adds to the list what the file has and a filtered copy lacks. `copies_chunks` says that the copy got the
// file's chunks.
rmk_status extras_list_lost(const input_file *file, bool copies_chunks, char list[EXTRAS_SIZE]);

#endif
