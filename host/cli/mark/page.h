// What the reports of detect and trace share. Each is one file of HTML, with no script and no link to
// another.
#ifndef CLI_MARK_PAGE_H
#define CLI_MARK_PAGE_H

#include "files/output.h"
#include <ringmark/image.h>
#include <stdio.h>

typedef struct {
  const char *title;
  const char *verb;    // what was done to the files
  const char *counted; // in each
} page_kind;

// Starts zeroed.
typedef struct {
  const page_kind *kind;
  output_file file;
  FILE *text;  // NULL unless it is open
  FILE *files; // the rows of its last table, until the end
  bool has_ledger;
} report_page;

// `ledger` is that one's path, or NULL. Always follow with page_close().
rmk_status page_open(const page_kind *kind, const char *path, const rmk_key *key, const char *ledger,
                     bool force, report_page *page);
// For every file. One that has no digest was not worked on, for that reason.
void page_list_file(report_page *page, const char *path, size_t count, const char *sha256,
                    const char *reason);
rmk_status page_commit(report_page *page, const char *summary, bool force);
void page_close(report_page *page);

// These escape the texts that they are given, and leave out a fact or a sentence that is empty.
void put_text(FILE *page, const char *text);
void put_image(FILE *page, const char *attributes, const unsigned char *jpeg, size_t size);
void put_fact(FILE *page, const char *name, const char *text);
// `kind` is yes, no or unknown.
void put_verdict(FILE *page, const char *kind, const char *title, const char *sentence);
void put_record(FILE *page, const rmk_record *record);

#endif
