// The layout of a text file of numbers: its fields, and the shape that lines and brackets give them.
#ifndef ARRAYS_TEXT_TABLE_H
#define ARRAYS_TEXT_TABLE_H

#include "base/base.h"
#include <ringmark/array.h>

typedef struct {
  const char *text;
  uint32_t length, line;
} text_field;

typedef struct {
  text_field *fields; // to free(); they point into the text
  size_t count, capacity;
  size_t rank, shape[RMK_MAX_RANK]; // the first axis counts lines, or outermost brackets
  bool semicolons;                  // separate the fields, as where a comma is the decimal mark
} text_table;

// `text` is decoded, and is changed in place.
rmk_status text_table_parse(const char *path, char *text, text_table *table);

#endif
