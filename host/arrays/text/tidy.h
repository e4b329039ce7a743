// The first step of reading text: from the many spellings of a sign or an operator to one, in ASCII.
#ifndef ARRAYS_TEXT_TIDY_H
#define ARRAYS_TEXT_TIDY_H

#include <stddef.h>

// Also drops comments. Lines keep their numbers, unless a backslash joins them. Gives the first line that
// held nothing but hashes, which may be a rule or a spreadsheet's overflowing cell, or NULL.
const char *text_tidy(char *text);

#endif
