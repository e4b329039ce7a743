// Places a crop that has not been turned or scaled, by correlation. That needs no features, which a sky or a
// row of streaks lacks.
#ifndef MARK_TRACE_SLIDING_H
#define MARK_TRACE_SLIDING_H

#include "mark/trace/pyramid.h"

// Gives the shift at which the leak fits the original best, unless it cannot be such a crop. Waits for the
// device.
rmk_status sliding_find(filters *tools, const pyramid *original, const pyramid *leak, homography *pose,
                        bool *is_found);

#endif
