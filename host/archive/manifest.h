// A CSV file that gives each image its payload.
#ifndef ARCHIVE_MANIFEST_H
#define ARCHIVE_MANIFEST_H

#include "files/input.h"
#include <ringmark/archive.h>

typedef struct {
  char *name; // below the input folder, with forward slashes
  rmk_payload payload;
  size_t line;
  bool used;
} manifest_row;

typedef struct {
  manifest_row *rows; // sorted by name
  size_t count, capacity;
} manifest;

// Names may also start with `folder`, the input folder. `text` is changed in place. Always follow with
// manifest_free().
rmk_status manifest_parse(const rmk_folder_options *options, bytes *text, const char *folder,
                          manifest *table);
rmk_status manifest_read(const rmk_folder_options *options, const char *folder, manifest *table);
void manifest_free(manifest *table);

manifest_row *manifest_find(const manifest *table, const char *name);

#endif
