#include "arrays/text/table.h"

#include "arrays/text/numeral.h"
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void text_table_free(text_table *table) {
  free(table->fields);
  free(table->rows);
  table->fields = NULL;
  table->rows = NULL;
}

rmk_status text_table_add_row(text_table *table, const char *at) {
  RMK_TRY(RESERVE(table->rows, table->row_capacity, table->row_count + 1));
  table->rows[table->row_count++] = (text_row){.start = (uint32_t)(at - table->text)};
  return RMK_OK;
}

static void put(text_table *table, text_field field) {
  text_row *row = &table->rows[field.row];
  table->fields[table->field_count++] = field;
  if (!row->length)
    row->start = field.start;
  row->length = MAX(row->length, field.degree + 1U);
}

rmk_status text_table_add_field(text_table *table, text_field field) {
  if (table->field_count == table->field_capacity)
    RMK_TRY(RESERVE(table->fields, table->field_capacity, table->field_count + 1));
  put(table, field);
  return RMK_OK;
}

rmk_status text_table_rearrange(text_table *table, size_t rows,
                                bool (*move)(text_field *field, const void *context), const void *context) {
  size_t count = table->field_count;
  RMK_TRY(RESERVE(table->rows, table->row_capacity, rows));
  memset(table->rows, 0, rows * sizeof *table->rows);
  table->shape[0] = table->row_count = rows;
  table->field_count = 0;
  for (size_t i = 0; i < count; i++)
    if (move(&table->fields[i], context))
      put(table, table->fields[i]);
  text_table_measure(table);
  return RMK_OK;
}

void text_table_measure(text_table *table) {
  size_t width = 1;
  table->is_ragged = false;
  for (size_t i = 0; i < table->row_count; i++) {
    width = MAX(width, table->rows[i].length);
    table->is_ragged |= table->rows[i].length != table->rows[0].length;
  }
  table->shape[table->rank - 1] = width;
}

bool text_table_state_modulus(text_table *table, const char *text, size_t length) {
  numeral number = numeral_parse(text, length);
  if (number.kind != NUMERAL_INTEGER || number.negative || number.huge || number.magnitude < 2)
    return false;
  size_t i = 0;
  while (i < table->modulus_count && table->moduli[i] != number.magnitude)
    i++;
  if (i == table->modulus_count && i < MAX_MODULI)
    table->moduli[table->modulus_count++] = number.magnitude;
  return true;
}

__attribute__((format(printf, 4, 0))) static void compose(const text_table *table, const char *at,
                                                          char message[MESSAGE_SIZE], const char *format,
                                                          va_list arguments) {
  char rest[MESSAGE_SIZE];
  vsnprintf(rest, sizeof rest, format, arguments);
  size_t line = 1;
  for (const char *before = table->text; at && before < at; before++)
    if (*before == '\n' && before[1]) // the text's last newline starts no line
      line++;
  *message = '\0';
  append(message, MESSAGE_SIZE, at ? "%s line %zu" : "%s", table->path, line);
  append(message, MESSAGE_SIZE, "%s%s", *rest == ':' ? "" : " ", rest);
}

void text_table_note(text_table *table, const char *at, const char *format, ...) {
  for (size_t i = 0; i < table->note_count; i++)
    if (table->notes[i].format == format)
      return;
  if (table->note_count == MAX_NOTES)
    return;
  va_list arguments;
  va_start(arguments, format);
  table->notes[table->note_count].format = format;
  compose(table, at, table->notes[table->note_count++].text, format, arguments);
  va_end(arguments);
}

void text_table_explain(const text_table *table, const char *at, const char *format, ...) {
  char message[MESSAGE_SIZE];
  va_list arguments;
  va_start(arguments, format);
  compose(table, at, message, format, arguments);
  va_end(arguments);
  error_set("%s", message);
}
