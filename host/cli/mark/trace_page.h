// The page that trace --report writes, for a reader who knows nothing of watermarks.
#ifndef CLI_MARK_TRACE_PAGE_H
#define CLI_MARK_TRACE_PAGE_H

#include "cli/mark/page.h"
#include <ringmark/trace.h>

extern const page_kind trace_page_kind;

// For every leak. Its originals must have their previews.
void trace_page_add(report_page *page, const rmk_trace_result *result);
// After the last.
void trace_page_explain(report_page *page);

#endif
