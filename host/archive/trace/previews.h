// The small pictures by which a report shows a comparison.
#ifndef ARCHIVE_TRACE_PREVIEWS_H
#define ARCHIVE_TRACE_PREVIEWS_H

#include "archive/trace/findings.h"
#include <ringmark/compare.h>

// The two pictures are those that were compared. The previews are to be freed even after a failure.
rmk_status previews_make(const picture *original, const picture *leak, const rmk_comparison *compared,
                         bytes previews[PREVIEWS]);

#endif
