// What a marked file still carries that its owner should know of, whatever its format.
#ifndef IMAGE_PREVIEWS_LEFTOVERS_H
#define IMAGE_PREVIEWS_LEFTOVERS_H

#include "image/picture.h"

// Notes an unmarked picture of some size inside it, a video clip, and a signature that no longer holds.
// `long_side` is that of the marked picture.
void leftovers_note(const bytes *file, size_t long_side, char note[NOTE_SIZE]);

#endif
