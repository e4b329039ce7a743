// A polynomial that is written out in one variable, such as 4*x^3 + 2 x - 1.
#ifndef ARRAYS_TEXT_TERMS_H
#define ARRAYS_TEXT_TERMS_H

#include "arrays/text/words.h"

// What the polynomials of a file have shown so far. It starts as zeros.
typedef struct {
  text_word variable;
  size_t powers;             // how many terms have the variable
  bool has_operator;         // some polynomial is more than a lone letter or number
  const char *exponent_line; // the line above, if that holds this one's exponents, as NumPy prints a poly1d
  size_t exponents_left;     // how many of those no term has taken yet
  // Evidence for or against Microsoft SEAL's notation, where the table is_hex:
  bool has_letter_digit;     // so it can only be hex
  bool has_long_coefficient; // of two digits or more, so the base matters
  bool has_needless_one;     // 1x^2 or x^1, as SEAL writes and people do not
} terms;

// Whether a polynomial starts here, and not a group or a call.
bool terms_start_at(const char *at);
// At the start of a line: moves past it if it only holds exponents, above the variables of the next.
rmk_status terms_skip_exponent_line(const text_table *table, terms *seen, const char **at);
// Adds the terms to the table's last row, and moves past them. If the table is_hex, only SEAL's notation will
// do.
rmk_status terms_parse(text_table *table, terms *seen, const char **at);

#endif
