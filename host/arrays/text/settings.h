// What tools print beside the coefficients, such as `modulus: 17` or `dtype=int32`.
#ifndef ARRAYS_TEXT_SETTINGS_H
#define ARRAYS_TEXT_SETTINGS_H

#include "arrays/text/words.h"

// Whether a label's value is such a setting, and not a polynomial. A lone number is one, unless it could be a
// constant among polynomials that are written out.
bool setting_follows(text_word label, bool is_in_record, bool is_among_terms);

// Moves past the value. It keeps a modulus, and notes anything else that could be data.
rmk_status setting_take(text_table *table, text_word label, const char **at);

#endif
