#include "arrays/text/grammar.h"

#include "arrays/text/heading.h"
#include "arrays/text/separators.h"
#include "arrays/text/settings.h"
#include "arrays/text/terms.h"
#include "arrays/text/tidy.h"
#include <ctype.h>

#define MAX_DEPTH (RMK_MAX_RANK - 1)
#define MAX_NESTING 32      // of brackets and calls together
#define NUMPY_LINE_WIDTH 72 // less its brackets: it wraps a row where the next number would pass this

typedef struct {
  text_table *table;
  const text_options *options;
  const char *at;
  terms *written_out;          // NULL where items are numbers
  size_t depth;                // of brackets: 0 is the file, and a line without brackets is a row at depth 1
  size_t items[MAX_DEPTH + 2]; // at each depth, the rows or groups so far in the group that is open
  size_t row_depth;            // at which all rows must lie; 0 before the first
  size_t nesting;              // of brackets and calls together
  // Where rows are printed in blocks of columns:
  size_t block_start;         // how many columns the earlier blocks had
  size_t first_row, next_row; // the row that a block's first line continues, and that its next line does
} parser;

// The items of a line, or of a pair of brackets.
typedef struct {
  char closer; // a newline for a line
  bool is_record, is_matrix;
  size_t arrays;  // in a record
  separators row; // of the numbers that stand directly in it
  size_t row_index;
  struct {
    size_t width; // numbers on each line, or 0 if that differs
    size_t count; // lines before the last
    bool is_full; // the first has no room for another number
  } lines;
} sequence;

static rmk_status take_items(parser *in, sequence *list);

static rmk_status start_row(parser *in, size_t depth) {
  if (depth > MAX_DEPTH || (in->row_depth && depth != in->row_depth))
    return TEXT_FAIL(in->table, in->at, "has %s",
                     depth < in->row_depth ? "a number outside the brackets of a row"
                                           : "brackets nested more deeply than the rows around them");
  in->row_depth = depth;
  in->items[depth - 1]++;
  return text_table_add_row(in->table, in->at);
}

// For a row's first number: starts a new row, or in a later block of columns continues an old one.
static rmk_status choose_row(parser *in, sequence *list) {
  text_table *table = in->table;
  if (!in->block_start) {
    list->row_index = table->row_count;
    return start_row(in, list->closer == '\n' ? 1 : MAX(in->depth, 1));
  }
  list->row_index = in->next_row++;
  if (list->row_index >= table->row_count || table->rows[list->row_index].length != in->block_start)
    return TEXT_FAIL(table, in->at, "starts at column %zu, but goes on from no row above it",
                     in->block_start + 1);
  return RMK_OK;
}

// Keeps what settle_lines() needs to know of a line that ends inside a row.
static void count_line(parser *in, sequence *list, const char *newline, size_t next_length) {
  const char *start = newline;
  if (!list->lines.count++) {
    while (start > in->table->text && start[-1] != '\n')
      start--;
    list->lines.width = list->row.count;
    list->lines.is_full = (size_t)(newline - start) + 1 + next_length > NUMPY_LINE_WIDTH;
  } else if (list->row.count != list->lines.count * list->lines.width) {
    list->lines.width = 0;
  }
}

// Within brackets, MATLAB ends a row with a semicolon; once one has, the end of a line does too.
static bool ends_matrix_row(const sequence *list, text_gap gap) {
  if (gap.delimiters != 1)
    return gap.newline && list->is_matrix;
  bool has_other_separators = list->row.count > 1 && list->row.kind != ';';
  return gap.delimiter == ';' && (list->is_matrix || has_other_separators);
}

static rmk_status take_number(parser *in, sequence *list, text_gap gap) {
  text_word field = word_field(in->at);
  bool is_bare = list->closer == '\n';
  if (!is_bare && list->row.count && ends_matrix_row(list, gap)) {
    in->table->has_matrix = list->is_matrix = true;
    list->row = (separators){0};
    gap = (text_gap){0};
  }
  if (!list->row.count)
    RMK_TRY(choose_row(in, list));
  else if (gap.newline && !gap.delimiter)
    count_line(in, list, gap.newline, field.length);
  RMK_TRY(separators_take(in->table, &list->row, gap, field, is_bare));
  if (!field.length)
    return TEXT_FAIL(in->table, in->at, EMPTY_FIELD);
  in->table->has_bare_lines |= is_bare;
  in->at = field.end;
  size_t degree = in->block_start + list->row.count - 1;
  return text_table_add_field(in->table, field_of(in->table, field, list->row_index, degree));
}

// Cuts the table's last row into rows of `width` numbers.
static rmk_status split_row(parser *in, const sequence *list, size_t width) {
  text_table *table = in->table;
  table->has_matrix = true;
  table->field_count -= list->row.count;
  table->rows[list->row_index].length = 0;
  for (size_t i = 0; i < list->row.count; i++) {
    text_field field = table->fields[table->field_count];
    if (i && i % width == 0)
      RMK_TRY(start_row(in, 1));
    field.row = (uint32_t)table->row_count - 1;
    field.degree = (i % width) & DEGREE_MASK;
    RMK_TRY(text_table_add_field(table, field));
  }
  return RMK_OK;
}

// Lines of one length within a pair of brackets are MATLAB's rows, or one row that NumPy has wrapped.
static rmk_status settle_lines(parser *in, const sequence *list) {
  text_table *table = in->table;
  size_t width = list->lines.width, lines = list->lines.count + 1, count = list->row.count,
         known = in->options->length;
  if (lines == 1 || in->depth > 1 || list->is_matrix || in->block_start)
    return RMK_OK;
  if (width < 2 || count != width * lines)
    return list->row.kind == ','
               ? TEXT_FAIL(table, in->at, "ends a list whose lines are not all joined by commas")
               : RMK_OK;
  bool are_rows = known == width || (known != count && !list->lines.is_full);
  if (known != width && known != count)
    text_table_note(
        table, in->at,
        "ends %zu lines in one pair of brackets, which are taken for %s; --length %zu says otherwise", lines,
        are_rows ? "as many polynomials" : "one polynomial", are_rows ? count : width);
  return are_rows ? split_row(in, list, width) : RMK_OK;
}

static rmk_status close_group(parser *in, const sequence *list) {
  size_t count = in->items[in->depth], *extent = &in->table->shape[in->depth];
  if (list->row.count)
    return settle_lines(in, list);
  if (!count) { // NTL's zero
    in->table->is_trimmed = true;
    return start_row(in, in->depth);
  }
  if (*extent && *extent != count)
    return TEXT_FAIL(in->table, in->at, "has %zu rows in a group, but the groups before it have %zu", count,
                     *extent);
  *extent = count;
  in->items[in->depth - 1]++;
  return RMK_OK;
}

static rmk_status take_group(parser *in) {
  sequence list = {.closer = CLOSERS[strchr(OPENERS, *in->at) - OPENERS]};
  in->at++;
  list.is_record = list.closer == '}' && word_label(in->at + strspn(in->at, BLANKS "\n")).end;
  if (list.is_record)
    return take_items(in, &list);
  if (in->depth == MAX_DEPTH)
    return TEXT_FAIL(in->table, in->at, "has more than %d axes", RMK_MAX_RANK);
  in->items[++in->depth] = 0;
  RMK_TRY(take_items(in, &list));
  RMK_TRY(close_group(in, &list));
  in->depth--;
  return RMK_OK;
}

// The name of an argument that has no label.
static text_word implied_label(call_kind kind) {
  const char *name = kind == CALL_MODULAR ? "modulus" : "symbol";
  return (text_word){name, strlen(name), NULL};
}

// Takes the settings that follow a call's first argument, and its closing parenthesis.
static rmk_status take_arguments(parser *in, call_kind kind) {
  for (;;) {
    text_gap gap = gap_take(&in->at, WITHIN_BRACKETS);
    if (*in->at == ')')
      break;
    text_word label = word_label(in->at);
    bool is_setting = label.end || kind == CALL_MODULAR || word_name(in->at).end;
    if (!*in->at || gap.delimiters != 1 || !is_setting)
      return TEXT_FAIL(in->table, in->at, "has '%.*s' where a ')' should be", QUOTED(word_line(in->at)));
    if (label.end)
      in->at = label.end;
    else
      label = implied_label(kind);
    RMK_TRY(setting_take(in->table, label, &in->at));
  }
  in->at++;
  return RMK_OK;
}

static rmk_status take_item(parser *in, sequence *list, text_gap gap);

static rmk_status take_call(parser *in, sequence *list, text_gap gap, call_kind kind) {
  text_table *table = in->table;
  size_t first = table->field_count;
  in->at += strspn(in->at, BLANKS "\n");
  RMK_TRY(take_item(in, list, gap));
  bool descends = kind == CALL_DESCENDING && !in->written_out && !list->row.count;
  for (size_t i = first; descends && i < table->field_count; i++) {
    size_t degree = table->fields[i].degree, length = table->rows[table->fields[i].row].length;
    table->fields[i].degree = (length - 1 - degree) & DEGREE_MASK;
  }
  table->is_trimmed |= kind == CALL_DESCENDING;
  return take_arguments(in, kind);
}

static rmk_status take_polynomial(parser *in) {
  char quote = '\0';
  if (is_quote(*in->at))
    quote = *in->at++;
  RMK_TRY(start_row(in, in->depth + 1));
  RMK_TRY(terms_parse(in->table, in->written_out, &in->at));
  if (quote && *in->at == quote)
    in->at++;
  return RMK_OK;
}

static rmk_status take_item(parser *in, sequence *list, text_gap gap) {
  const char *inside = NULL;
  if (!*in->at || is_one_of(*in->at, ",;" CLOSERS) || in->nesting == MAX_NESTING)
    return TEXT_FAIL(in->table, in->at, "has a call that is empty, cut off or nested too deeply");
  if (in->written_out && terms_start_at(in->at))
    return take_polynomial(in);
  call_kind kind = word_call(in->at, &inside);
  if (kind == CALL_NONE && !is_one_of(*in->at, OPENERS)) {
    if (in->written_out)
      return TEXT_FAIL(in->table, in->at, "has the unknown function %.*s", QUOTED(word_name(in->at)));
    return take_number(in, list, gap);
  }
  bool is_group = kind == CALL_NONE || kind == CALL_LIST;
  if (is_group && list->row.count) {
    text_word last = word_of(in->table, &in->table->fields[in->table->field_count - 1]);
    return TEXT_FAIL(in->table, in->at, "has a bracket after '%.*s'", QUOTED(last));
  }
  if (kind == CALL_LIST)
    in->at = inside - 1; // at the parenthesis, which opens the group
  else if (kind != CALL_NONE)
    in->at = inside;
  in->nesting++;
  RMK_TRY(is_group ? take_group(in) : take_call(in, list, gap, kind));
  in->nesting--;
  return RMK_OK;
}

static rmk_status take_label(parser *in, sequence *list, text_word label) {
  text_table *table = in->table;
  const char *start = in->at;
  in->at = label.end;
  if (setting_follows(label, list->is_record, in->written_out))
    return setting_take(table, label, &in->at);
  if (list->row.count)
    return TEXT_FAIL(table, start, "has '%.*s' in the middle of a row", QUOTED(word_line(start)));
  if (list->is_record && list->arrays++)
    return TEXT_FAIL(table, start,
                     "has a second array, '%.*s': keep one, or make them the rows of one list, as pandas' "
                     "to_json(orient='values') does",
                     QUOTED(label));
  if (label.length) // a name starts a new array, whereas R's [1,] only numbers a row
    in->block_start = 0;
  if (label.length == 4 && starts_with(start, "EVAL")) // as OpenFHE says it
    table->says_ntt = start;
  if (label.length == 4 && starts_with(start, "COEF"))
    table->says_coefficients = start;
  return RMK_OK;
}

static rmk_status end_items(parser *in, const sequence *list, text_gap gap, bool has_items) {
  bool is_line = list->closer == '\n';
  if (!is_line && !*in->at)
    return TEXT_FAIL(in->table, in->at, "is cut off: a '%c' is missing", list->closer);
  if (*in->at && *in->at != list->closer)
    return TEXT_FAIL(in->table, in->at, "has a '%c' that closes nothing", *in->at);
  if (!is_line) {
    size_t allowed = has_items ? 1 : 0; // a list may end with a comma
    if (gap.delimiters > allowed)
      return TEXT_FAIL(in->table, in->at, EMPTY_FIELD);
  } else if (list->row.count) {
    RMK_TRY(separators_end_line(in->table, &list->row, gap, in->at));
  } else if (gap.delimiters && !has_items && in->table->row_count) {
    bool has_more_below = in->at[strspn(in->at, BLANKS ",;\n")] != '\0';
    if (has_more_below)
      text_table_note(in->table, in->at,
                      "has only empty cells, and is left out: write 0 for a zero coefficient");
  }
  if (*in->at)
    in->at++;
  return RMK_OK;
}

static rmk_status take_items(parser *in, sequence *list) {
  bool is_line = list->closer == '\n', follows_label = false;
  for (size_t count = 0;; count++) {
    text_gap gap = gap_take(&in->at, is_line ? WITHIN_LINE : WITHIN_BRACKETS);
    if (!in->written_out && isdigit((unsigned char)*in->at) && in->at[strspn(in->at, DIGITS)] != ':') {
      RMK_TRY(take_number(in, list, gap)); // a fast path: take_item() would do the same
      continue;
    }
    if (ends_line(in->at) || is_one_of(*in->at, CLOSERS))
      return end_items(in, list, gap, count > 0);
    if (list->closer == ')' && list->row.count && starts_with(in->at, "... )")) {
      text_table_note(in->table, in->at,
                      "ends with '...', which is taken for zeros, as in OpenFHE's plaintexts");
      in->table->is_trimmed = true;
      in->at += strlen("...");
      continue;
    }
    text_word label = word_label(in->at);
    bool is_separated = follows_label || label.end || (!is_line && (gap.delimiter || gap.newline));
    if (in->written_out && count && !is_separated)
      return TEXT_FAIL(
          in->table, in->at,
          "has '%.*s' after a polynomial: expand products, and put a list in brackets, with commas",
          QUOTED(word_line(in->at)));
    if (gap.delimiters > 1 && !list->row.count)
      return TEXT_FAIL(in->table, in->at, EMPTY_FIELD);
    RMK_TRY(label.end ? take_label(in, list, label) : take_item(in, list, gap));
    follows_label = label.end;
  }
}

static rmk_status take_line(parser *in) {
  text_table *table = in->table;
  const char *end;
  if (in->written_out)
    RMK_TRY(terms_skip_exponent_line(table, in->written_out, &in->at));
  size_t column = in->written_out ? 0 : word_block_caption(past_blanks(in->at), &end);
  if (column) {
    if (column == 1)
      in->first_row = table->row_count;
    in->next_row = in->first_row;
    in->block_start = column - 1;
    in->at = end;
    table->has_matrix = true;
  } else if (!table->row_count && heading_take(table, in->options, in->at, in->written_out)) {
    in->at = word_line(in->at).end;
  }
  return take_items(in, &(sequence){.closer = '\n'});
}

// Fills the table anew: with polynomials that are written out, or if that is NULL, with rows of numbers.
static rmk_status take_file(text_table *table, const text_options *options, terms *written_out,
                            unsigned base) {
  text_table_free(table);
  *table = (text_table){
      .path = table->path, .text = table->text, .is_hex = base == 16, .is_trimmed = written_out != NULL};
  parser in = {.table = table, .options = options, .at = table->text, .written_out = written_out};
  while (*in.at)
    RMK_TRY(take_line(&in));
  if (written_out)
    RMK_TRY(terms_skip_exponent_line(table, written_out, &in.at));
  if (!table->field_count)
    return table->heading
               ? TEXT_FAIL(table, table->heading, "is taken for a title, and there is no line of numbers")
               : TEXT_FAIL(table, NULL, "has no line of numbers");
  table->shape[0] = in.items[0];
  table->rank = in.row_depth + 1;
  text_table_measure(table);
  return RMK_OK;
}

// 12x^3 + 5 could be SEAL's or a person's.
static rmk_status settle_base(text_table *table, const text_options *options, const terms *seen) {
  if (options->base || seen->has_letter_digit || !seen->has_long_coefficient)
    return RMK_OK;
  if (!seen->has_needless_one)
    return TEXT_FAIL(
        table, NULL,
        "could have decimal coefficients, or hex ones as SEAL writes: give --base 10 or --base 16");
  text_table_note(
      table, NULL,
      "is written as SEAL writes, so its coefficients are taken for hex; --base 10 says otherwise");
  return RMK_OK;
}

// Tries three notations in turn: SEAL's polynomials in hex, polynomials in decimal, and rows of numbers.
static rmk_status take_any_notation(text_table *table, const text_options *options, bool *is_numbers) {
  terms hex = {0}, decimal = {0};
  bool could_be_hex = options->base == 16 || (!options->base && strstr(table->text, "x^"));
  if (could_be_hex && take_file(table, options, &hex, 16) == RMK_OK && (hex.powers || options->base))
    return settle_base(table, options, &hex);

  rmk_status status = take_file(table, options, &decimal, 10);
  // A lone letter above other lines is more likely a column's name than a polynomial.
  bool is_written_out = decimal.powers && (decimal.has_operator || table->row_count == 1 || table->rank > 2 ||
                                           options->header == HEADER_ABSENT);
  if (status == RMK_OK && is_written_out) // in hex it failed above, and fails again for the message
    return options->base == 16 ? take_file(table, options, &(terms){0}, 16) : RMK_OK;
  char failure[MESSAGE_SIZE] = "";
  if (status != RMK_OK && decimal.powers && decimal.has_operator)
    append(failure, sizeof failure, "%s", rmk_error_message());

  *is_numbers = true;
  status = take_file(table, options, NULL, 10);
  // A failure among polynomials says more than one among numbers, unless they were the words above a table.
  bool is_headed_table =
      status == RMK_OK && table->heading && text_table_width(table) > 1 && !table->is_ragged;
  return *failure && !is_headed_table ? FAIL(RMK_ERROR_FORMAT, "%s", failure) : status;
}

rmk_status text_parse(const char *path, char *text, const text_options *options, text_table *table) {
  const char *hashes = text_tidy(text);
  *table = (text_table){.path = path, .text = text};
  bool is_numbers = false;
  RMK_TRY(take_any_notation(table, options, &is_numbers));
  if (hashes && is_numbers && text_table_width(table) == 1 && table->row_count > 1)
    return TEXT_FAIL(table, hashes,
                     "could be a number that was too wide for its cell: correct it, or take it out");
  return RMK_OK;
}
