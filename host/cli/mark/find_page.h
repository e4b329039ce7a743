// The page that detect --report writes: one file of HTML, with no script and no link to another.
#ifndef CLI_MARK_FIND_PAGE_H
#define CLI_MARK_FIND_PAGE_H

#include "files/output.h"
#include <ringmark/image.h>
#include <stdio.h>

// Starts zeroed.
typedef struct {
  output_file file;
  FILE *text;  // NULL unless it is open
  FILE *files; // the rows of its last table, until the end
  bool has_ledger;
} find_page;

// `ledger` is that one's path, or NULL. Always follow with find_page_close().
rmk_status find_page_open(const char *path, const rmk_key *key, const char *ledger, bool force,
                          find_page *page);
// For every file. One that was searched must have its previews.
void find_page_add(find_page *page, const rmk_file_result *result);
rmk_status find_page_commit(find_page *page, const char *summary, bool force);
void find_page_close(find_page *page);

#endif
