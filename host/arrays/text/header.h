// A table's header: the cells that name its columns, and the degrees that those names give.
#ifndef ARRAYS_TEXT_HEADER_H
#define ARRAYS_TEXT_HEADER_H

#include "arrays/text/words.h"

// Whether the line has commas, semicolons or tabs.
bool header_has_delimiters(const char *line);
// Moves past a cell and its separator. At the line's end the cell has no end.
text_word header_next_cell(const char **at, bool by_delimiters);

typedef struct {
  text_word *cells; // to free()
  size_t count, capacity;
} header;

// Splits at commas, semicolons or tabs if the line has any, and otherwise at blanks.
rmk_status header_split(const char *line, header *names);

#define UNNAMED "Unnamed: " // pandas' title for a column that had none

// Whether a cell heads a column of row labels, as "", "id" and "Unnamed: 0" do.
bool header_names_index(text_word cell);
// Whether it heads a column of degrees, as "degree" and "k" do.
bool header_names_degree(text_word cell);

#define NO_DEGREE NOT_A_COUNT
// Whether the cells name degrees, as c0 c1 c2, V1 V2 V3 and x^2 x 1 do. If so, it gives each cell's.
bool header_find_degrees(const text_word *cells, size_t count, size_t *degrees);

#endif
