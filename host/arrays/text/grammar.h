// The grammar of text. Blanks may come between any two of its parts, and within brackets so may new lines.
//
//   file  = { heading } { [ block ] items newline }
//   items = { { label } ( item | setting ) [ "," | ";" ] }
//   item  = number | polynomial | "[" items "]" | call "(" item { "," setting } ")"
//
// Any brackets will do. Numbers that stand side by side make a row, and so does a polynomial. Outer brackets
// make further axes, except the braces of a record, which start with a label.
#ifndef ARRAYS_TEXT_GRAMMAR_H
#define ARRAYS_TEXT_GRAMMAR_H

#include "arrays/text/table.h"

// `text` is decoded, and is changed in place. Free the table whether or not this succeeds.
rmk_status text_parse(const char *path, char *text, const text_options *options, text_table *table);

#endif
