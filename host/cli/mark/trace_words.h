// What the terminal and the report both say of a trace.
#ifndef CLI_MARK_TRACE_WORDS_H
#define CLI_MARK_TRACE_WORDS_H

#include "cli/mark/find_words.h"
#include <ringmark/trace.h>

// "fingerprint" or "payload".
const char *suspect_evidence(const rmk_suspect *suspect);
// The greatest N for which its chance is below 1 in 10^N. It is not ambiguous.
int suspect_odds_exponent(const rmk_suspect *suspect);
// How the leak lies against it, and how much of it that shows.
phrase original_pose(const rmk_original *original);

#endif
