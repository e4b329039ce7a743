// The page that detect --report writes: one file of HTML, with no script and no link to another.
#ifndef CLI_MARK_FIND_PAGE_H
#define CLI_MARK_FIND_PAGE_H

#include "files/output.h"
#include <ringmark/image.h>
#include <stdio.h>

// Starts zeroed.
typedef struct {
  output_file file;
  FILE *text; // NULL unless it is open
  bool has_ledger;
} find_page;

// Always follow with find_page_close().
rmk_status find_page_open(const char *path, bool has_ledger, bool force, find_page *page);
// For a mark that was found, with its preview.
void find_page_add(find_page *page, const rmk_file_result *result);
rmk_status find_page_commit(find_page *page, const char *summary, bool force);
void find_page_close(find_page *page);

// Its score, rotation and scale, in words.
void find_append_pose(const rmk_file_result *result, char *text, size_t size);
// What the ledger says of a find, as a sentence without its full stop.
const char *find_verdict(const rmk_file_result *result);

#endif
