// Where the outputs for a file or a folder go, and the checks that keep them off the originals.
#ifndef FILES_DESTINATION_H
#define FILES_DESTINATION_H

#include "files/lock.h"
#include "files/walk.h"

typedef struct {
  const char *path;
  bool from_folder, to_folder;
  char input_folder[PATH_MAX]; // as given; for a file, the folder that holds it
  char real_input[PATH_MAX], real_output[PATH_MAX];
  tree_lock lock;
  size_t folders_made; // by destination_claim()
} destination;

// As realpath(), but the last parts need not exist yet.
void destination_resolve(const char *path, char real[PATH_MAX]);

// Leaves the folder that holds it, or "" for a bare name.
void destination_drop_last_part(char *path);

rmk_status destination_choose(const char *input, const char *output, destination *place);

// Keeps other runs out of the output's tree, until the second of these. That removes the folders that the
// first made, if nothing has been written in them.
rmk_status destination_claim(destination *place);
void destination_release(destination *place);

// Whether a path is, or would lie in, a folder, once links are followed.
bool destination_lies_in(const char *path, const char *folder);
// Whether a path would lie in the output's folder.
bool destination_holds(const destination *place, const char *path);

// A file's path below the input folder.
const char *destination_name(const walk_entry *file);

// The path of a file's output, to free(). `folder` comes between the output folder and its name, or is "".
rmk_status destination_path(const destination *place, const char *folder, const walk_entry *file,
                            char **path);

// Creates the folders above a file's output. Those that mirror the input's get their modes.
rmk_status destination_make_folders(const destination *place, const char *folder, const walk_entry *file);

// Fails if writing there could replace an input.
rmk_status destination_check(const destination *place, const walk_entry *file, const char *path);

#endif
