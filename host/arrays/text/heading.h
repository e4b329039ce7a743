// Tells data from the lines of words above it, which are titles, or a header that names the columns.
#ifndef ARRAYS_TEXT_HEADING_H
#define ARRAYS_TEXT_HEADING_H

#include "arrays/text/words.h"

// For a line above the data: whether it is a heading. The table keeps the last, and notes any other that
// could be data.
bool heading_take(text_table *table, const text_options *options, const char *line, bool is_above_terms);
// Notes that a heading is left out, if it could be data.
void heading_drop(text_table *table, const text_options *options, const char *line);

#endif
