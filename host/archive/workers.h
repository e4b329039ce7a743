// The threads, and under ringmark-mpi the ranks, that work through a queue of image files.
#ifndef ARCHIVE_WORKERS_H
#define ARCHIVE_WORKERS_H

#include "archive/file_queue.h"
#include "image/batcher.h"
#include "image/picture.h"

// The options that embed and detect share.
typedef struct {
  const char *key_text, *scheme_text, *jobs_text, *max_pixels_text;
  bool json;
  rmk_key key;
  rmk_scheme scheme;
  size_t jobs, max_pixels;
} crew_options;

#define CREW_OPTION_SPECS(options)                                                                           \
  {"key", &(options).key_text, NULL}, {"scheme", &(options).scheme_text, NULL},                              \
      {"jobs", &(options).jobs_text, NULL}, {"max-pixels", &(options).max_pixels_text, NULL}, {              \
    "json", NULL, &(options).json                                                                            \
  }

#define CREW_OPTIONS_HELP                                                                                    \
  "  --key KEY      the key file, from 'ringmark keygen'\n"                                                  \
  "  --scheme S     tile (default) carries a payload; ring shows presence only\n"                            \
  "  --json         print one JSON object for each file\n"                                                   \
  "  --jobs N       files to work on at once (default: one more than the cores)\n" MAX_PIXELS_HELP

rmk_status crew_options_resolve(crew_options *options);

// What a thread has to work with.
typedef struct {
  struct crew *crew;
  const crew_options *options;
  station *station;
  size_t admitted_pixels;
  pthread_t thread;
} worker;

// A request for a picture, which waits while other threads hold too many pixels.
picture_request worker_request(worker *self, picture_purpose purpose);

// Looks for the mark in a file's content. A reduced picture of `enough_pixels` will do.
rmk_status worker_search(worker *self, const bytes *file, size_t enough_pixels, rmk_detection *result);

// Gets the hooks' context, and runs on many threads at once.
typedef rmk_status file_work(const void *context, worker *self, file_task *task);

// Every rank calls this; only rank 0 walks and reports.
rmk_status crew_run(const invocation *call, const crew_options *options, walk files, file_hooks hooks,
                    file_work *work);

#endif
