#include "arrays/text/layout.h"

#include "arrays/text/header.h"
#include "arrays/text/heading.h"
#include <stdlib.h>

#define MIN_COUNTED_ROWS 3 // fewer may count by chance

typedef struct {
  text_table *table;
  const text_options *options;
  header names;
  size_t *degrees; // of each column, and then of each row
} layout;

static bool row_counts_from_zero(const text_table *table) {
  size_t length = table->rows[0].length;
  for (size_t i = 0; i < length; i++)
    if (table->fields[i].row || word_as_count(word_of(table, &table->fields[i])) != i)
      return false;
  return length > 1 || table->is_ragged;
}

// Whether the first column counts up from 0 or 1, from some row on.
static bool column_counts(const text_table *table, size_t first_row) {
  size_t start = SIZE_MAX;
  for (const text_field *field = table->fields; field < table->fields + table->field_count; field++)
    if (!field->degree && field->row >= first_row) {
      size_t value = word_as_count(word_of(table, field));
      if (field->row == first_row)
        start = value;
      if (start > 1 || value != start + field->row - first_row)
        return false;
    }
  return true;
}

// Whether the first column counts or starts with a word, from row 0 or 1 on.
static bool is_index(const text_table *table, size_t first_row) {
  return column_counts(table, first_row) ||
         !word_is_number(word_of(table, table->fields + (first_row ? table->rows[0].length : 0)));
}

// The next four are moves for text_table_rearrange().
static bool drop_first_row(text_field *field, const void *unused) {
  (void)unused;
  return field->row-- > 0;
}

static bool shift_down(text_field *field, const void *count) {
  size_t degree = field->degree;
  field->degree = (degree - *(const size_t *)count) & DEGREE_MASK;
  return degree >= *(const size_t *)count;
}

static bool place_column(text_field *field, const void *degrees) {
  size_t degree = ((const size_t *)degrees)[field->degree];
  field->degree = degree & DEGREE_MASK;
  return degree != NO_DEGREE;
}

static bool transpose(text_field *field, const void *degrees) {
  size_t degree = ((const size_t *)degrees)[field->row];
  *field = (text_field){
      .start = field->start, .length = field->length, .row = field->degree, .degree = degree & DEGREE_MASK};
  return true;
}

static rmk_status check_distinct(const text_table *table, const size_t *degrees, size_t count) {
  bool *is_taken;
  size_t i = 0, limit = 0;
  for (size_t k = 0; k < count; k++)
    if (degrees[k] != NO_DEGREE)
      limit = MAX(limit, degrees[k] + 1);
  RMK_TRY(ALLOCATE(is_taken, limit + 1));
  for (; i < count; i++) {
    if (degrees[i] == NO_DEGREE)
      continue;
    if (is_taken[degrees[i]])
      break;
    is_taken[degrees[i]] = true;
  }
  free(is_taken);
  return i < count ? TEXT_FAIL(table, NULL, "gives degree %zu twice", degrees[i]) : RMK_OK;
}

// FLINT prints the length, then any modulus, then two spaces and the coefficients. Gives how many numbers
// come before those on every line, or 0.
static size_t flint_prefix(const text_table *table) {
  size_t prefix = 0;
  for (const text_field *field = table->fields; !prefix && field < table->fields + table->field_count;
       field++)
    if (field->degree < 2 && field->degree + 1U < table->rows[field->row].length &&
        starts_with(word_of(table, field).end, "  "))
      prefix = field->degree + 1U;
  for (const text_field *field = table->fields; prefix && field < table->fields + table->field_count;
       field++) {
    text_word word = word_of(table, field);
    size_t length = table->rows[field->row].length, next = field->degree + 1U;
    bool is_length = word_as_count(word) == length - prefix && (!field->start || word.text[-1] == '\n');
    size_t spaces_due = next == prefix ? 2 : 1;
    if (length < prefix || (next == 1 && !is_length) ||
        (next < length && strspn(word.end, " ") != spaces_due))
      return 0;
  }
  return prefix;
}

static rmk_status take_flint_prefix(layout *work, size_t prefix) {
  text_table *table = work->table;
  for (const text_field *field = table->fields; field < table->fields + table->field_count; field++)
    if (prefix == 2 && field->degree == 1)
      text_table_state_modulus(table, table->text + field->start, field->length);
  if (work->options->header == HEADER_UNSAID)
    text_table_note(table, NULL,
                    "is taken for FLINT's print, whose lines start with a length%s; --no-header reads every "
                    "number as a coefficient",
                    prefix == 2 ? " and a modulus" : "");
  table->has_bare_lines = false;
  table->is_trimmed = true;
  return text_table_rearrange(table, table->row_count, shift_down, &prefix);
}

// pandas heads its columns 0, 1, 2 and so on, which could as well be a polynomial.
static rmk_status take_header_of_numbers(layout *work) {
  text_table *table = work->table;
  const char *line = table->text + table->rows[0].start;
  bool counts = row_counts_from_zero(table), is_said = work->options->header == HEADER_PRESENT;
  bool is_above_index = counts && table->rows[0].length + 1 == table->rows[1].length && is_index(table, 1);
  bool is_header = is_above_index || (is_said && (counts || !table->heading));
  if (!is_header) {
    if (counts && !table->is_ragged && !table->heading)
      text_table_note(table, line,
                      "counts from 0, as a header from pandas does, but is taken for a polynomial; --header "
                      "or --no-header settles it");
    return RMK_OK;
  }
  if (!counts)
    text_table_note(table, line, "is left out, as --header says");
  if (table->heading)
    heading_drop(table, work->options, table->heading);
  bool is_quoted = line > table->text && line[-1] == '"';
  table->heading = is_quoted ? line - 1 : line;
  return text_table_rearrange(table, table->row_count - 1, drop_first_row, NULL);
}

// Leaves a cell for each column, or none if the heading is only a title.
static rmk_status read_header(layout *work) {
  text_table *table = work->table;
  header *names = &work->names;
  size_t width = text_table_width(table);
  RMK_TRY(header_split(table->heading, names));
  RMK_TRY(ALLOCATE(work->degrees, MAX(width, names->count) + table->row_count));
  bool is_series = names->count && header_find_degrees(names->cells, names->count, work->degrees);
  // R gives the index no cell in the header, so it gets an empty one here.
  if (names->count + 1 == width &&
      (work->options->has_index || (is_series && (is_index(table, 0) || word_is_number(names->cells[0]))))) {
    RMK_TRY(RESERVE(names->cells, names->capacity, width));
    memmove(names->cells + 1, names->cells, names->count++ * sizeof *names->cells);
    names->cells[0] = (text_word){"", 0, NULL};
  }
  if (names->count == width)
    return RMK_OK;
  if (names->count > 1 && (is_series || header_names_index(names->cells[0])) &&
      (table->ends_in_separator || !names->cells[0].length))
    return TEXT_FAIL(table, table->heading,
                     "names %zu columns, but the lines below it have %zu: write 0 in an empty cell",
                     names->count, width);
  if (is_series && names->count > 1)
    text_table_note(
        table, table->heading,
        "names %zu columns, but the lines below it have %zu: if the first is an index, give --index",
        names->count, width);
  else
    heading_drop(table, work->options, table->heading);
  names->count = 0;
  return RMK_OK;
}

// For a header that names no degrees. `first` is the first column of coefficients.
static rmk_status check_plain_header(layout *work, size_t first) {
  text_table *table = work->table;
  for (size_t i = first; work->options->header == HEADER_UNSAID && i < work->names.count; i++)
    if (word_is_number(work->names.cells[i]))
      return TEXT_FAIL(table, table->heading,
                       "could be a header or a damaged row: correct it, or give --header");
  if (work->names.count && !first)
    heading_drop(table, work->options, table->heading);
  return RMK_OK;
}

// Drops the columns that only label the rows, and puts the others in the order that the header gives. Those
// before `first` are known to be labels.
static rmk_status choose_columns(layout *work, size_t first) {
  text_table *table = work->table;
  const text_word *cells = work->names.cells;
  size_t width = text_table_width(table), *degrees = work->degrees;
  while (work->names.count && first + 1 < width && header_names_index(cells[first]))
    first++;
  bool is_series = work->names.count && header_find_degrees(cells + first, width - first, degrees + first);
  if (!is_series)
    RMK_TRY(check_plain_header(work, first));
  for (size_t i = 0; i < width; i++) {
    if (i < first)
      degrees[i] = NO_DEGREE;
    else if (!is_series || work->options->in_columns)
      degrees[i] = i - first;
    bool is_expected = !work->names.count ||
                       (i == 0 && (work->options->has_index || work->options->in_columns)) ||
                       !cells[i].length || starts_with(cells[i].text, UNNAMED);
    if (degrees[i] == NO_DEGREE && !is_expected)
      text_table_note(
          table, table->heading,
          "has the column '%.*s', which is left out; to read every column, start that line with #",
          QUOTED(cells[i]));
  }
  if (!first && !is_series)
    return RMK_OK;
  if (table->is_ragged)
    for (size_t i = 0; i < table->row_count; i++)
      if (table->rows[i].length < width && work->names.count)
        return TEXT_FAIL(table, table->text + table->rows[i].start, "has %u cells, but the header has %zu",
                         table->rows[i].length, width);
  RMK_TRY(check_distinct(table, degrees, width));
  return text_table_rearrange(table, table->row_count, place_column, degrees);
}

// A row's degree is its place, unless the first column gives it.
static rmk_status read_row_degrees(const layout *work, bool are_given, size_t *degrees) {
  const text_table *table = work->table;
  for (const text_field *field = table->fields; field < table->fields + table->field_count; field++) {
    if (field->degree)
      continue;
    degrees[field->row] = are_given ? word_as_count(word_of(table, field)) : field->row;
    if (degrees[field->row] >= MAX_PLAIN_LENGTH)
      return TEXT_FAIL(table, table->text + field->start, "has no degree from 0 to %zu",
                       MAX_PLAIN_LENGTH - 1);
  }
  return check_distinct(table, degrees, table->row_count);
}

static void note_doubts(const layout *work, bool has_degrees) {
  text_table *table = work->table;
  size_t width = text_table_width(table), rows = table->row_count;
  // N is mostly a power of two, and seldom tiny; so a tall table may well have a polynomial in each column.
  bool is_tall = table->has_bare_lines && width != work->options->length && rows > width &&
                 (width <= 2 || (!is_power_of_two(width) && is_power_of_two(rows) && rows > 4 * width));
  if (!work->options->in_columns && (has_degrees || is_tall))
    text_table_note(table, NULL,
                    "is taken for %zu polynomials, one a line, of %zu coefficient%s; if each column is a "
                    "polynomial, give --columns",
                    rows, width, width > 1 ? "s" : "");
  else if (table->has_bare_lines && !has_degrees && width > 1 && rows >= MIN_COUNTED_ROWS &&
           work->options->header != HEADER_ABSENT && column_counts(table, 0))
    text_table_note(table, NULL,
                    "has a first column that counts its lines, but is taken for coefficients; --index or "
                    "--no-header settles it");
}

static rmk_status settle_table(layout *work) {
  text_table *table = work->table;
  const text_options *options = work->options;
  if (table->has_bare_lines && !table->has_matrix && table->row_count > 1 && options->header != HEADER_ABSENT)
    RMK_TRY(take_header_of_numbers(work));
  size_t width = text_table_width(table), rows = table->row_count;
  RMK_TRY(table->heading ? read_header(work) : ALLOCATE(work->degrees, width + rows));
  bool has_degrees = width > 1 && work->names.count && header_names_degree(work->names.cells[0]);
  bool transposes = options->in_columns && (rows > 1 || has_degrees);
  size_t *row_degrees = work->degrees + width;
  if (transposes && table->is_ragged)
    return TEXT_FAIL(
        table, NULL,
        "has lines of different lengths, so --columns cannot read it: write 0 for a zero coefficient");
  if (transposes)
    RMK_TRY(read_row_degrees(work, has_degrees, row_degrees));
  bool has_index = options->has_index && (rows > 1 || work->names.count);
  bool starts_with_labels = width > 1 && (has_index || (has_degrees && transposes));
  RMK_TRY(choose_columns(work, starts_with_labels ? 1 : 0));
  if (text_table_width(table) == width || !options->in_columns)
    note_doubts(work, has_degrees);
  if (!transposes)
    return RMK_OK;
  table->is_trimmed |= has_degrees;
  table->has_bare_lines &= !has_degrees;
  return text_table_rearrange(table, text_table_width(table), transpose, row_degrees);
}

rmk_status text_layout_settle(text_table *table, const text_options *options) {
  layout work = {.table = table, .options = options};
  bool is_table = table->rank == 2 && !table->is_trimmed;
  size_t prefix =
      is_table && table->has_bare_lines && options->header != HEADER_ABSENT ? flint_prefix(table) : 0;
  if (table->heading && (prefix || !is_table || !table->has_bare_lines)) {
    heading_drop(table, options, table->heading);
    table->heading = NULL;
  }
  rmk_status status = RMK_OK;
  if (prefix)
    status = take_flint_prefix(&work, prefix);
  else if (is_table)
    status = settle_table(&work);
  free(work.names.cells);
  free(work.degrees);
  return status;
}
