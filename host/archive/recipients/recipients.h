// The recipients of a run that has many, each with a folder of its own.
#ifndef ARCHIVE_RECIPIENTS_RECIPIENTS_H
#define ARCHIVE_RECIPIENTS_RECIPIENTS_H

#include "archive/recipients/folder_name.h"

typedef struct {
  char *name;
  char *folded; // as a file system that ignores case sees the name
  char folder[FOLDER_NAME_SIZE];
} recipient;

// Starts zeroed. Always follow with recipients_free().
typedef struct {
  recipient *items;
  size_t count, capacity;
} recipient_list;

// Whether a name is empty, or only blanks.
bool recipient_is_blank(const char *name);
// Fails if a ledger cannot hold it.
rmk_status recipient_check_length(const char *name);

rmk_status recipients_add(recipient_list *list, const char *name);

// Sorts the names, drops those that are repeated, and gives each a folder in `output`, which need not exist.
// That is the name itself if it is safe, and no other name there differs from it only in case or in how its
// accents are written.
rmk_status recipients_settle(recipient_list *list, const char *output, const rmk_key *key);

// Once they are settled, one that has been added.
rmk_status recipients_find(const recipient_list *list, const char *name, const recipient **found);

void recipients_free(recipient_list *list);

#endif
