// What lies between the numbers of a row. It must not hide an empty cell, a decimal comma or grouped
// thousands.
#ifndef ARRAYS_TEXT_SEPARATORS_H
#define ARRAYS_TEXT_SEPARATORS_H

#include "arrays/text/words.h"

#define EMPTY_FIELD "has an empty field: write 0 for a zero coefficient"

// What lies between two items.
typedef struct {
  char delimiter;          // the last comma or semicolon, or 0
  size_t delimiters, tabs; // how many of each
  const char *newline;     // the first, or NULL
} text_gap;

typedef enum { WITHIN_LINE, WITHIN_BRACKETS } gap_scope;
// Moves past blanks, commas and semicolons, and within brackets past the ends of lines.
text_gap gap_take(const char **at, gap_scope scope);

// The separators that a row has shown so far. It starts as zeros.
typedef struct {
  size_t count;                  // of its numbers
  char kind;                     // a comma, a semicolon or a space; 0 until there is one
  bool tight_thousands;          // three digits directly follow a comma, as in 1,234
  bool loose_comma;              // a space follows a comma
  bool indented;                 // by a tab
  size_t after_tab, after_space; // how many of its numbers follow each
  size_t like_thousands;         // how many of those after a space have three digits
} separators;

// Counts a number, and checks the gap before it. `is_bare` is for a row with no brackets.
rmk_status separators_take(text_table *table, separators *row, text_gap gap, text_word field, bool is_bare);
// `gap` is what follows the last number of a line without brackets, up to `end`.
rmk_status separators_end_line(text_table *table, const separators *row, text_gap gap, const char *end);

#endif
