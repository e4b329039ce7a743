// Carries a TIFF's tags over to another. libtiff cannot copy a tag that it does not know, so we move them as
// bytes.
#ifndef IMAGE_CODECS_TIFF_COPY_H
#define IMAGE_CODECS_TIFF_COPY_H

#include "image/picture.h"

typedef enum {
  TAGS_FOR_SAME_SAMPLES, // a TIFF whose samples mean what they did
  TAGS_FOR_NEW_SAMPLES,  // a TIFF whose samples were widened, so that tags such as the palette no longer hold
  TAGS_FOR_EXIF,         // the EXIF of another format
} tag_choice;

// Gives `file` every tag of `original` that does not describe how the pixels are stored, with the EXIF and
// GPS directories. Both must have the same byte order and size of offset. What cannot be kept goes into the
// note.
rmk_status tiff_copy_tags(const bytes *original, tag_choice choice, bytes *file, char note[NOTE_SIZE]);

// The bytes that the first directory takes, with its values and the directories that it points to.
size_t tiff_count_tag_bytes(const bytes *file);

#endif
