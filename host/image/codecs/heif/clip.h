// A video clip that is one of the file's own tracks. The box "moov" describes it, and points to its *chunks*
// by their offsets in the file, so those must follow when the data moves.
#ifndef IMAGE_CODECS_HEIF_CLIP_H
#define IMAGE_CODECS_HEIF_CLIP_H

#include "image/codecs/heif/items.h"

// Appends the chunks of every track, one after another.
rmk_status clip_put_chunks(const heif_file *file, box_writer *to);

// Appends the box "moov", for chunks that were put from `first_chunk_at` on.
rmk_status clip_put_description(const heif_file *file, const box *movie, size_t first_chunk_at,
                                box_writer *to);

#endif
