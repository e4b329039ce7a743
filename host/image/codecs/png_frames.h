// The frames of an animated PNG, which libpng does not know.
#ifndef IMAGE_CODECS_PNG_FRAMES_H
#define IMAGE_CODECS_PNG_FRAMES_H

#include "base/bytes.h"

// Makes a still PNG, with no valid checksums, of a frame's own rectangle. Frame 0 is the picture that any
// viewer shows. The file itself serves for that, so `still` stays empty.
rmk_status png_extract_frame(const bytes *file, unsigned number, bytes *still, bool *has_next);

#endif
