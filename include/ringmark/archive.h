// libringmark-image: marks on the files of whole folders, and key files.
#ifndef RINGMARK_ARCHIVE_H
#define RINGMARK_ARCHIVE_H

#include <ringmark/cluster.h>
#include <ringmark/image.h>
#include <ringmark/ledger.h>
#include <ringmark/trace.h>

#ifdef __cplusplus
extern "C" {
#endif

// Writes a key to a file that only its owner can read. It never replaces anything.
RMK_API rmk_status rmk_key_write_file(const char *path, const rmk_key *key);
// Reads one, also after Windows has saved it again.
RMK_API rmk_status rmk_key_read_file(const char *path, rmk_key *key);

typedef struct rmk_folder_options {
  size_t struct_size;
  // Gets each file's result, in the order of the paths' bytes. A marked file is then safely on disk. The
  // result lasts until this returns. To stop the run, give false: the files in work are completed and
  // reported, and the call ends with RMK_ERROR_STOPPED.
  bool (*on_result)(void *context, const rmk_file_result *result);
  // Is called first with none done, and then after files are. Setting it makes the run count the files first.
  void (*on_progress)(void *context, size_t done, size_t total);
  // Gets a line on what had to be assumed or looks like a slip, before any file is worked on.
  void (*on_note)(void *context, const char *text);
  void *context; // for all three, which run on the caller's thread
  // If set, every rank makes the same call, and works on one file at a time. All must see the same files.
  // Only rank 0 gets callbacks, and then on another thread.
  const rmk_cluster *cluster;

  // The rest is for embedding.
  rmk_payload payload;  // for every file, as in an rmk_file
  const char *manifest; // or the path of a CSV file that gives each its own
  // The manifest's, as iconv names it. By default it is Unicode, or Windows-1252 with a note.
  const char *encoding;
  const char *payload_column, *text_column; // the titles of its hex or its text, if not "payload" and "text"
  // Without this, a file in an output's place is replaced only if it is empty, or is provably an output of
  // this key and this very source that has not changed since. An input or a key file is never replaced.
  bool force;
  bool keeps_dates; // an output gets its source's time of modification
  uint8_t padding[6];
  // With a ledger, one of these three marks each file for many recipients, in place of the embed options'
  // one. The output then holds a folder for each, and a file's results come in the order of their names.
  const char *const *recipients;
  size_t recipient_count;
  const char *recipients_file;  // the path of a text with a name on each line
  const char *recipient_column; // the title of the manifest's, if it is not "recipient"
} rmk_folder_options;
#define RMK_FOLDER_OPTIONS_INIT                                                                              \
  { .struct_size = sizeof(rmk_folder_options) }

// Marks every image below a folder, into a tree that mirrors it; or one file, which may be "-" for standard
// input. Running again finishes an interrupted job. A file's failure is in its result. The call itself fails
// if the run cannot start, as when another is writing to the same folder, or if the folder holds no files.
RMK_API rmk_status rmk_embed_folder(rmk_file_marker *marker, const char *input, const char *output,
                                    const rmk_embed_options *how, const rmk_folder_options *options);

// Searches `count` files, or all files below those that are folders.
RMK_API rmk_status rmk_detect_folders(rmk_file_marker *marker, const char *const *paths, size_t count,
                                      const rmk_detect_options *how, const rmk_folder_options *options);

#ifdef __cplusplus
}
#endif
#endif
