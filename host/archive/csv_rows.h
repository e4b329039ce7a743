// The rows of a CSV file, whose separator may be a comma, a semicolon or a tab.
#ifndef ARCHIVE_CSV_ROWS_H
#define ARCHIVE_CSV_ROWS_H

#include "base/bytes.h"

typedef struct {
  size_t line;                   // on which it ends
  size_t count;                  // of its fields, less the empty ones at its end
  bytes text;                    // each field ends with a zero
  size_t *starts, capacity, all; // where each starts in the text; `all` counts the empty ones too
} csv_row;

// "" past the last.
const char *csv_field(const csv_row *row, size_t column);

// Gives each row to `use`, and puts the path and line before its message if that fails.
rmk_status csv_read_rows(const char *path, const char *text, size_t max_lines,
                         rmk_status (*use)(void *context, const csv_row *row), void *context);

#endif
