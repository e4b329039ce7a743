// Keeps a mark from harming what a picture's samples mean. Data that uses a small part of 16 bits is
// stretched over all of them while it is marked or searched, so the mark is as faint as on any picture.
// Samples that stand for no data get their values back, and so does pure white if it is to be spared.
#ifndef IMAGE_SAMPLES_H
#define IMAGE_SAMPLES_H

#include "image/picture.h"

// Prepare after decoding, and restore before encoding.
rmk_status samples_prepare(picture *image);
void samples_restore(picture *image);

#endif
