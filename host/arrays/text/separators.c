#include "arrays/text/separators.h"

text_gap gap_take(const char **at, gap_scope scope) {
  text_gap gap = {0};
  for (;; ++*at) {
    char c = **at;
    if (c == ',' || c == ';') {
      gap.delimiter = c;
      gap.delimiters++;
    } else if (c == '\n' && scope == WITHIN_BRACKETS) {
      if (!gap.newline)
        gap.newline = *at;
    } else if (c == '\t') {
      gap.tabs++;
    } else if (c != ' ' && c != '\f' && c != '\v') {
      return gap;
    }
  }
}

static const char *name_of(char kind) {
  if (kind == ',')
    return "commas";
  return kind == ';' ? "semicolons" : "spaces";
}

// "1,5;2,5" and "1,234 5,678" could be two numbers or four.
static rmk_status check_delimiters(text_table *table, separators *row, text_gap gap, text_word field) {
  char kind = (char)(gap.delimiter ? gap.delimiter : ' ');
  if (row->kind && row->kind != kind)
    return TEXT_FAIL(table, field.text,
                     "mixes %s and %s, so its numbers are ambiguous: write them with no thousands separator "
                     "or decimal comma",
                     name_of(row->kind), name_of(kind));
  row->kind = kind;
  table->has_semicolons |= kind == ';';
  row->tight_thousands |= kind == ',' && field.text[-1] == ',' && strspn(field.text, DIGITS) == 3;
  row->loose_comma |= kind == ',' && field.text[-1] == ' ';
  if (row->tight_thousands && row->loose_comma)
    return TEXT_FAIL(table, field.text,
                     "has commas that could group thousands: put a space after all commas, or after none");
  return RMK_OK;
}

// Tabs and spaces may mix, unless the line could be a spreadsheet's, with an empty cell or grouped thousands.
static rmk_status check_tabs(const text_table *table, separators *row, text_gap gap, text_word field) {
  if (gap.tabs > 1 || (gap.tabs && row->indented))
    return TEXT_FAIL(table, field.text, "has an empty field between tabs: write 0 for a zero coefficient");
  if (gap.tabs) {
    row->after_tab++;
    return RMK_OK;
  }
  row->after_space++;
  if (field.length == 3 && strspn(field.text, DIGITS) == 3)
    row->like_thousands++;
  return RMK_OK;
}

rmk_status separators_take(text_table *table, separators *row, text_gap gap, text_word field, bool is_bare) {
  bool is_first = row->count == 0;
  if (gap.delimiters > 1 || (gap.delimiters && is_first))
    return TEXT_FAIL(table, field.text, EMPTY_FIELD);
  row->count++;
  if (is_first) {
    row->indented = gap.tabs > 0;
    return RMK_OK;
  }
  if (is_bare && !gap.delimiter)
    RMK_TRY(check_tabs(table, row, gap, field));
  return gap.newline && !gap.delimiter ? RMK_OK : check_delimiters(table, row, gap, field);
}

// How many empty fields the gap at the end of a line could stand for.
static size_t empty_fields_in(const separators *row, text_gap gap) {
  bool ends_statement = gap.delimiter == ';' && gap.delimiters == 1 && row->kind && row->kind != ';';
  if (ends_statement)
    return 0;
  if (gap.delimiters)
    return gap.delimiters;
  bool has_only_tabs = row->after_tab && !row->after_space;
  return has_only_tabs ? gap.tabs : 0;
}

rmk_status separators_end_line(text_table *table, const separators *row, text_gap gap, const char *end) {
  if (row->after_tab && row->after_space && row->after_space == row->like_thousands)
    return TEXT_FAIL(table, end, "has spaces that could group thousands: use only tabs or only spaces");
  size_t empty = empty_fields_in(row, gap);
  if (empty > 1)
    return TEXT_FAIL(table, end, EMPTY_FIELD);
  if (empty)
    text_table_note(
        table, end,
        "ends with a separator, which is not taken for a coefficient: write 0 there if one is meant");
  table->ends_in_separator |= empty > 0;
  return RMK_OK;
}
