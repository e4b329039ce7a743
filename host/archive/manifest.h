// A CSV file that gives each image its payload, its recipients, or both.
#ifndef ARCHIVE_MANIFEST_H
#define ARCHIVE_MANIFEST_H

#include "files/input.h"
#include <ringmark/archive.h>

typedef struct {
  char *name;          // below the input folder, with forward slashes
  char *recipient;     // or NULL
  rmk_payload payload; // a row with a recipient may have none
  size_t line;
  bool used;
} manifest_row;

typedef struct {
  manifest_row *rows; // sorted by name, and then by recipient
  size_t count, capacity;
  bool has_recipients; // so a file may have several rows
} manifest;

// Without them, a column of recipients is left out, with a note.
typedef enum { WITHOUT_RECIPIENTS, WITH_RECIPIENTS } manifest_use;

// Names may also start with `folder`, the input folder. `text` is changed in place. Always follow with
// manifest_free().
rmk_status manifest_parse(const rmk_folder_options *options, manifest_use use, bytes *text,
                          const char *folder, manifest *table);
rmk_status manifest_read(const rmk_folder_options *options, manifest_use use, const char *folder,
                         manifest *table);
void manifest_free(manifest *table);

// The first of a file's `count` rows, or NULL.
manifest_row *manifest_find(const manifest *table, const char *name, size_t *count);

// A row whose file and payload another row has too, or NULL.
const manifest_row *manifest_shared_payload(const manifest *table);

#endif
