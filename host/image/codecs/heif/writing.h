// Puts a file together from its items.
#ifndef IMAGE_CODECS_HEIF_WRITING_H
#define IMAGE_CODECS_HEIF_WRITING_H

#include "image/codecs/heif/items.h"

// The file as it now stands, with every box that it had. Nothing remains of data that has been replaced or
// dropped. `output` starts empty.
rmk_status heif_write(heif_file *file, bytes *output);

#endif
