// What the original does not explain of a leak.
//
// An edit changes the tone, blurs or sharpens, and leaves noise that differs from place to place. So the
// original is first given the leak's tone. Then, octave by octave, its detail is filtered and scaled to match
// the leak's, and subtracted. What remains counts by how much of the picture came through at that place, over
// its own variance there. The sum of all octaves is the *residue*. Its product with any pattern is then that
// of a matched filter: the best test of whether the pattern was added to the original.
//
// The residue depends on the two pictures alone. No key and no record has a part in it.
#ifndef MARK_TRACE_RESIDUE_H
#define MARK_TRACE_RESIDUE_H

#include "mark/trace/registration.h"

// `leak` has the shape of `original`, and is used up.
rmk_status residue_find(filters *tools, const plane *original, registered_leak *leak, plane *residue);

#endif
