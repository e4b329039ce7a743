// What a marked file still carries that its owner should know of.
#ifndef IMAGE_PREVIEWS_LEFTOVERS_H
#define IMAGE_PREVIEWS_LEFTOVERS_H

#include "image/picture.h"

// Starts zeroed.
typedef struct {
  size_t width, height; // of the largest unmarked picture, by its shorter side
  bool has_clip, has_signature;
} leftovers;

void leftovers_add_picture(leftovers *found, size_t width, size_t height);

// Adds what the bytes show, whatever their format.
void leftovers_scan(const bytes *file, leftovers *found);
bool leftovers_hold_clip(const bytes *file);

// Notes a clip, a signature that no longer holds, and a picture that is large enough to be of use beside the
// marked one, which has that `long_side`. Gives whether there is such a picture or a clip.
bool leftovers_note(const leftovers *found, size_t long_side, char note[NOTE_SIZE]);

#endif
