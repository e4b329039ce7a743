// The page that detect --report writes.
#ifndef CLI_MARK_FIND_PAGE_H
#define CLI_MARK_FIND_PAGE_H

#include "cli/mark/page.h"

extern const page_kind find_page_kind;

// For every file. One that was searched must have its previews.
void find_page_add(report_page *page, const rmk_file_result *result);

#endif
