// What a text file of polynomials says: each coefficient's text, with its row and degree.
#ifndef ARRAYS_TEXT_TABLE_H
#define ARRAYS_TEXT_TABLE_H

#include "base/base.h"
#include "base/size_limits.h"
#include <ringmark/array.h>

#define BLANKS " \t\f\v"
#define DIGITS "0123456789"
#define MAX_NOTES 8           // kinds of note that one file can get; any more are dropped
#define DEGREE_MASK INT32_MAX // shows the compiler that a degree fits its 31 bits

// How the user says that text is to be read.
typedef struct {
  enum { HEADER_UNSAID, HEADER_PRESENT, HEADER_ABSENT } header;
  bool has_index, in_columns;
  size_t length; // N, or 0
  unsigned base; // of the coefficients of polynomials that are written out, or 0
} text_options;

typedef struct {
  uint32_t start, length; // in the text; a length of 0 is the 1 that x^2 leaves unwritten
  uint32_t row;
  uint32_t degree : 31, negated : 1;
} text_field;

typedef struct {
  uint32_t start;  // in the text
  uint32_t length; // in coefficients
} text_row;

typedef struct {
  const char *path, *text;
  text_field *fields; // in the order of the text
  size_t field_count, field_capacity;
  text_row *rows;
  size_t row_count, row_capacity;
  // The first axis counts lines, or outermost brackets. The last is set by text_table_measure().
  size_t rank, shape[RMK_MAX_RANK];
  bool is_ragged; // its rows differ in length

  bool has_bare_lines;    // some line of numbers has no brackets around it
  bool has_matrix;        // some rows are a matrix's, and so should have one length, as bare lines should
  bool is_trimmed;        // the notation leaves out a polynomial's highest zeros
  bool is_hex;            // numbers are in hex, with no 0x
  bool has_semicolons;    // between fields, as where a comma is the decimal mark
  bool ends_in_separator; // some line does
  const char *heading;    // the last line of words above the data
  const char *says_ntt, *says_coefficients; // where a label states that form, or NULL
  uint64_t moduli[MAX_MODULI];              // those that the text states, each once
  size_t modulus_count;

  // What was assumed or left out, for the user. Only the first of each kind is kept.
  struct {
    const char *format;
    char text[MESSAGE_SIZE];
  } notes[MAX_NOTES];
  size_t note_count;
} text_table;

void text_table_free(text_table *table);

rmk_status text_table_add_row(text_table *table, const char *at);
// Also lengthens the field's row.
rmk_status text_table_add_field(text_table *table, text_field field);
// Keeps the fields for which `move` gives true, where it puts them, in a table of `rows` rows.
rmk_status text_table_rearrange(text_table *table, size_t rows,
                                bool (*move)(text_field *field, const void *context), const void *context);
// Sets the length of the last axis, and is_ragged, from the rows.
void text_table_measure(text_table *table);
static inline size_t text_table_width(const text_table *table) { return table->shape[table->rank - 1]; }

// Records a modulus that the text states. False unless it is an integer from 2 to 2^64 - 1.
bool text_table_state_modulus(text_table *table, const char *text, size_t length);

// A message starts with the path, and with the line of `at` unless that is NULL.
PRINTF_LIKE(3) void text_table_note(text_table *table, const char *at, const char *format, ...);
PRINTF_LIKE(3) void text_table_explain(const text_table *table, const char *at, const char *format, ...);
#define TEXT_FAIL(table, at, ...) (text_table_explain(table, at, __VA_ARGS__), (rmk_status)RMK_ERROR_FORMAT)

#endif
