// The chunks of WAV, AIFF and their relatives. libsndfile keeps only some, and does not say when one is cut
// off.
#ifndef AUDIO_CHUNKS_H
#define AUDIO_CHUNKS_H

#include "files/output.h"

typedef struct {
  const struct chunk_format *format; // NULL for a file that is not made of chunks
  const input_file *file;
  char name[5];
  size_t start, content, size; // the places of its header and its content, and the size that it claims
  size_t next;
  size_t long_size; // of the sound, in RF64
} chunk;

// Gives a cursor that stands before the first chunk. chunk_next() moves it on, and is false at the end.
chunk chunks_of(const input_file *file);
bool chunk_next(chunk *at);

// Whether it holds something other than the sound, its format, and padding.
bool chunk_is_extra(const chunk *at);
// Whether it is computed from the samples, as a checksum is, and so would be wrong for a filtered sound.
bool chunk_is_digest(const chunk *at);

bool chunks_are_cut_off(const input_file *file);

// Appends the extra chunks of `from` to a finished file of the same format, and mends its size.
rmk_status chunks_copy(const input_file *from, output_file *to);

#endif
