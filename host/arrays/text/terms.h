// A polynomial that is written out in one variable, such as 4*x^3 + 2 x - 1.
#ifndef ARRAYS_TEXT_TERMS_H
#define ARRAYS_TEXT_TERMS_H

#include "arrays/text/words.h"

// Of a whole file. It starts as zeros.
typedef struct {
  text_word variable;
  size_t powers;       // terms that have it
  bool has_operator;   // so that it is more than a lone letter
  const char *raised;  // the line above, if that holds this one's exponents
  size_t raised_count; // of those that no term has taken yet
  // Signs of Microsoft SEAL's notation, where the table is_hex.
  bool has_letter_digit, has_long_coefficient, has_needless_one;
} terms;

// Whether a polynomial starts here, and not a group or a call.
bool terms_start_at(const char *at);
// At the start of a line: moves past it if it only holds exponents, above the variables of the next.
rmk_status terms_skip_raised(const text_table *table, terms *seen, const char **at);
// Adds the terms to the table's last row, and moves past them. If the table is_hex, only SEAL's notation will
// do.
rmk_status terms_parse(text_table *table, terms *seen, const char **at);

#endif
