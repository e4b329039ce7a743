// The inside of a file marker, and one file's use of it.
#ifndef IMAGE_FILE_MARKER_H
#define IMAGE_FILE_MARKER_H

#include "image/batcher.h"
#include "image/listener.h"
#include "image/picture.h"
#include <ringmark/image.h>

struct rmk_file_marker {
  rmk_key key;
  rmk_file_marker_options options; // with the defaults filled in
  note_listener listener;          // that of its engines
  batcher batchers[RMK_MAX_THREADS / BATCHER_THREADS];
  size_t batcher_count;
  pthread_mutex_t lock; // for the rest
  pthread_cond_t released;
  size_t files_begun;
  size_t pixels; // of the files in work
};

// How a file is marked. Zero is today's way; any other is for making an old output again.
typedef struct {
  rmk_embedding model;       // that each plane's embedding starts from
  bool reads_back_unreduced; // even where the mark's period would allow a reduced picture
} marking_method;

typedef struct {
  rmk_file_marker *marker;
  batcher *device;
  size_t admitted_pixels;
  marking_method method;
  const rmk_image *pixel_format; // if set, the source and its marked copy are packed pixels like these
} file_job;

file_job file_job_begin(rmk_file_marker *marker);
void file_job_end(file_job *job);

// A request for a picture, which waits while other files hold too many pixels.
picture_request file_job_request(file_job *job, picture_purpose purpose);

#endif
