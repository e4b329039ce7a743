#include "archive/manifest.h"

#include "archive/csv_rows.h"
#include "archive/ledger/ledger.h"
#include "archive/recipients/recipients.h"
#include "base/size_limits.h"
#include "files/unicode.h"
#include <limits.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define NO_COLUMN SIZE_MAX
#define MAX_TITLE_LINES 8 // in which the header is sought

typedef struct {
  const rmk_folder_options *options;
  manifest_use use;
  const char *folder;
  char absolute_folder[PATH_MAX];
  manifest *table;
  size_t name_column, hex_column, text_column, recipient_column, columns, header_line;
  bool has_noted_encoding, has_noted_fields;
} parser;

PRINTF_LIKE(3) static void note(const parser *state, const csv_row *row, const char *format, ...) {
  char rest[MESSAGE_SIZE], text[MESSAGE_SIZE] = "";
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(rest, sizeof rest, format, arguments);
  va_end(arguments);
  append(text, sizeof text, "%s line %zu %s", state->options->manifest, row->line, rest);
  if (state->options->on_note)
    state->options->on_note(state->options->context, text);
}

static size_t column_headed(const csv_row *row, const char *title, size_t from) {
  for (size_t column = from; column < row->count; column++)
    if (strcasecmp(csv_field(row, column), title) == 0)
      return column;
  return NO_COLUMN;
}

// The column whose title is earliest in a list.
static size_t find_column(const csv_row *row, const char *const *titles) {
  size_t column = NO_COLUMN;
  for (; *titles && column == NO_COLUMN; titles++)
    column = column_headed(row, *titles, 0);
  return column;
}

static rmk_status require_column(const csv_row *row, const char *title, size_t *column) {
  *column = column_headed(row, title, 0);
  return *column == NO_COLUMN ? FAIL(RMK_ERROR_FORMAT, "no column is headed '%s'", title) : RMK_OK;
}

static rmk_status choose_payload_columns(parser *state, const csv_row *row) {
  static const char *const hexes[] = {"payload", "hex", NULL}, *const ids[] = {"id", "uuid", NULL};
  const char *hex = state->options->payload_column, *text = state->options->text_column;
  state->hex_column = state->text_column = NO_COLUMN;
  if (hex)
    RMK_TRY(require_column(row, hex, &state->hex_column));
  if (text)
    RMK_TRY(require_column(row, text, &state->text_column));
  if (hex || text)
    return RMK_OK;
  state->hex_column = find_column(row, hexes);
  state->text_column = column_headed(row, "text", 0);
  if (state->hex_column != NO_COLUMN || state->text_column != NO_COLUMN)
    return RMK_OK;
  state->hex_column = find_column(row, ids);
  if (state->hex_column == NO_COLUMN && state->table->has_recipients)
    return RMK_OK; // the ledger gives each copy an ID
  if (state->hex_column == NO_COLUMN)
    return FAIL(
        RMK_ERROR_FORMAT,
        "no column is headed 'payload' (for hex) or 'text': name one with --payload-column or --text-column");
  note(state, row,
       "has no column 'payload' or 'text', so '%s' is taken for the payload, in hex; --payload-column or "
       "--text-column names the one that is meant",
       csv_field(row, state->hex_column));
  return RMK_OK;
}

static rmk_status choose_recipient_column(parser *state, const csv_row *row) {
  static const char *const titles[] = {"recipient", "recipients", NULL};
  const rmk_folder_options *options = state->options;
  size_t column = find_column(row, titles);
  if (options->recipient_column)
    RMK_TRY(require_column(row, options->recipient_column, &column));
  if (column == NO_COLUMN)
    return RMK_OK;
  const char *title = csv_field(row, column);
  bool is_the_text = options->text_column && strcasecmp(options->text_column, title) == 0;
  if (state->use == WITHOUT_RECIPIENTS && !is_the_text)
    note(state, row, "has a column '%s', which is left out since there is no ledger to record it in", title);
  state->table->has_recipients = state->use == WITH_RECIPIENTS;
  state->recipient_column = state->table->has_recipients ? column : NO_COLUMN;
  return RMK_OK;
}

static rmk_status try_header(void *context, const csv_row *row) {
  static const char *const names[] = {"path",  "file",  "filename", "file name", "file_name",
                                      "image", "photo", "name",     NULL};
  parser *state = context;
  if (state->header_line || row->count < 2 || find_column(row, names) == NO_COLUMN)
    return RMK_OK;
  state->name_column = find_column(row, names);
  state->columns = row->count;
  state->header_line = row->line;
  RMK_TRY(choose_recipient_column(state, row));
  RMK_TRY(choose_payload_columns(state, row));
  const size_t used[] = {state->name_column, state->hex_column, state->text_column, state->recipient_column};
  for (size_t i = 0; i < COUNT_OF(used); i++)
    if (used[i] != NO_COLUMN && column_headed(row, csv_field(row, used[i]), used[i] + 1) != NO_COLUMN)
      return FAIL(RMK_ERROR_FORMAT, "two columns are headed '%s'", csv_field(row, used[i]));
  return RMK_OK;
}

static bool exists_in(const char *folder, const char *name) {
  char path[2 * PATH_MAX];
  snprintf(path, sizeof path, "%s/%s", folder, name);
  return access(path, F_OK) == 0;
}

// What follows the folder in a name that starts with it; or else the whole name.
static const char *below(const char *folder, const char *name) {
  while (strncmp(folder, "./", 2) == 0)
    folder += 2;
  size_t length = strlen(folder);
  while (length && folder[length - 1] == '/')
    length--;
  return length && strncmp(name, folder, length) == 0 && name[length] == '/' ? name + length + 1 : name;
}

static void decode_field(parser *state, const csv_row *row, size_t column, char *into, size_t size) {
  if (unicode_from_legacy(csv_field(row, column), into, size) && !state->has_noted_encoding) {
    state->has_noted_encoding = true;
    note(state, row,
         "is not UTF-8, so it is taken for Windows-1252, which gives '%s'; --encoding names another, such as "
         "cp1251",
         into);
  }
}

// A name that exists as it is written is taken so. Any other is read as Windows would have meant it.
static rmk_status copy_name(parser *state, const csv_row *row, char **copy) {
  char converted[PATH_MAX];
  const char *name = csv_field(row, state->name_column);
  if (!exists_in(state->folder, name)) {
    decode_field(state, row, state->name_column, converted, sizeof converted);
    for (char *slash = converted; (slash = strchr(slash, '\\'));)
      *slash = '/';
    name = converted;
  }
  while (strncmp(name, "./", 2) == 0)
    name += 2;
  if (!exists_in(state->folder, name))
    name = below(*name == '/' ? state->absolute_folder : state->folder, name);
  return unicode_compose(name, copy);
}

// Such as #N/A, or the ##### of a column that was too narrow.
static bool is_spreadsheet_error(const char *cell) {
  return unicode_is_cell_error(cell) || (strlen(cell) > 2 && !cell[strspn(cell, "#")]);
}

static rmk_status read_payload(parser *state, const csv_row *row, rmk_payload *payload) {
  const char *hex = csv_field(row, state->hex_column);
  char text[128];
  if (state->hex_column == NO_COLUMN && state->text_column == NO_COLUMN)
    return RMK_OK;
  decode_field(state, row, state->text_column, text, sizeof text);
  if (*hex && *text)
    return FAIL(RMK_ERROR_FORMAT, "it has both a payload and a text");
  if (!*hex && !*text)
    return FAIL(RMK_ERROR_FORMAT, "it has no payload");
  if (strstr(hex, "E+") || strstr(hex, "e+"))
    return FAIL(RMK_ERROR_FORMAT,
                "the payload %.40s has lost digits in a spreadsheet: format the column as text", hex);
  if (is_spreadsheet_error(text))
    return FAIL(RMK_ERROR_FORMAT, "its text is the spreadsheet error %s", text);
  if (*text)
    return rmk_payload_from_text(text, payload);
  return rmk_payload_from_hex(hex, payload) == RMK_OK
             ? RMK_OK
             : FAIL(RMK_ERROR_FORMAT, "%s; a column of text must be headed 'text'", rmk_error_message());
}

static rmk_status copy_recipient(parser *state, const csv_row *row, char **copy) {
  char name[2 * RECIPIENT_SIZE];
  decode_field(state, row, state->recipient_column, name, sizeof name);
  if (recipient_is_blank(name))
    return FAIL(RMK_ERROR_FORMAT, "it has no recipient");
  if (is_spreadsheet_error(name))
    return FAIL(RMK_ERROR_FORMAT, "its recipient is the spreadsheet error %s", name);
  RMK_TRY(recipient_check_length(name));
  RMK_TRY(ALLOCATE(*copy, strlen(name) + 1));
  memcpy(*copy, name, strlen(name) + 1);
  return RMK_OK;
}

static rmk_status check_width(parser *state, const csv_row *row) {
  if (row->count <= state->columns)
    return RMK_OK;
  if (state->header_line)
    return FAIL(RMK_ERROR_FORMAT,
                "it has %zu fields, but the header has %zu: put quotes around a field that holds a comma or "
                "a semicolon",
                row->count, state->columns);
  if (!state->has_noted_fields)
    note(state, row,
         "has %zu fields, of which the second is taken for the payload and the rest are left out; a header "
         "such as path,payload,notes settles it",
         row->count);
  state->has_noted_fields = true;
  return RMK_OK;
}

static rmk_status add_row(void *context, const csv_row *row) {
  parser *state = context;
  manifest *table = state->table;
  const char *name = csv_field(row, state->name_column), *first = csv_field(row, 0);
  bool names_file = *name && exists_in(state->folder, name);
  if (row->line < state->header_line && row->count > 1 && names_file)
    return FAIL(RMK_ERROR_FORMAT, "it names a file, but comes before the header on line %zu",
                state->header_line);
  bool names_separator = row->line == 1 && strncmp(first, "sep=", 4) == 0; // as Excel allows
  bool is_comment = *first == '#' && !names_file && !(row->count > 1 && is_spreadsheet_error(first));
  if (!row->count || row->line <= state->header_line || names_separator || is_comment)
    return RMK_OK;
  if (!*name)
    return FAIL(RMK_ERROR_FORMAT, "it names no file");
  RMK_TRY(check_width(state, row));
  RMK_TRY(RESERVE(table->rows, table->capacity, table->count + 1));
  manifest_row *added = &table->rows[table->count];
  *added = (manifest_row){.line = row->line};
  RMK_TRY(read_payload(state, row, &added->payload));
  RMK_TRY(copy_name(state, row, &added->name));
  table->count++;
  return table->has_recipients ? copy_recipient(state, row, &added->recipient) : RMK_OK;
}

static int compare_names(const void *a, const void *b) {
  return strcmp(((const manifest_row *)a)->name, ((const manifest_row *)b)->name);
}

static int compare_rows(const void *left, const void *right) {
  const manifest_row *a = left, *b = right;
  int by_name = compare_names(a, b);
  return by_name || !a->recipient ? by_name : strcmp(a->recipient, b->recipient);
}

static void free_row(const manifest_row *row) {
  free(row->name);
  free(row->recipient);
}

static rmk_status sort_rows(const char *path, manifest *table) {
  if (!table->count)
    return FAIL(RMK_ERROR_FORMAT, "%s lists no files: it needs rows of a path and a payload", path);
  qsort(table->rows, table->count, sizeof *table->rows, compare_rows);
  for (const manifest_row *row = table->rows + 1; row < table->rows + table->count; row++)
    if (compare_rows(row - 1, row) == 0 && memcmp(&row[-1].payload, &row->payload, sizeof row->payload) != 0)
      return FAIL(RMK_ERROR_FORMAT, "%s lines %zu and %zu give %s different payloads", path,
                  MIN(row[-1].line, row->line), MAX(row[-1].line, row->line), row->name);
  size_t distinct = 1;
  for (size_t i = 1; i < table->count; i++)
    if (compare_rows(&table->rows[distinct - 1], &table->rows[i]) == 0)
      free_row(&table->rows[i]);
    else
      table->rows[distinct++] = table->rows[i];
  table->count = distinct;
  return RMK_OK;
}

rmk_status manifest_parse(const rmk_folder_options *options, manifest_use use, bytes *text,
                          const char *folder, manifest *table) {
  const char *path = options->manifest;
  *table = (manifest){0};
  parser state = {.options = options,
                  .use = use,
                  .folder = folder,
                  .recipient_column = NO_COLUMN,
                  .table = table,
                  .hex_column = 1,
                  .text_column = NO_COLUMN,
                  .columns = 2};
  if (!realpath(folder, state.absolute_folder))
    *state.absolute_folder = '\0';
  if (options->encoding)
    RMK_TRY(unicode_convert(path, options->encoding, text));
  RMK_TRY(unicode_decode(path, text));
  RMK_TRY(csv_read_rows(path, (const char *)text->data, MAX_TITLE_LINES, try_header, &state));
  if (!state.header_line && (options->payload_column || options->text_column || options->recipient_column))
    return FAIL(RMK_ERROR_FORMAT,
                "%s has no header with a column 'path', so no other column can be chosen by its name", path);
  RMK_TRY(csv_read_rows(path, (const char *)text->data, SIZE_MAX, add_row, &state));
  return sort_rows(path, table);
}

rmk_status manifest_read(const rmk_folder_options *options, manifest_use use, const char *folder,
                         manifest *table) {
  bytes text;
  *table = (manifest){0};
  RMK_TRY(file_read(options->manifest, MAX_TEXT_BYTES, "a manifest", &text));
  rmk_status status = manifest_parse(options, use, &text, folder, table);
  bytes_free(&text);
  return status;
}

void manifest_free(manifest *table) {
  for (size_t i = 0; i < table->count; i++)
    free_row(&table->rows[i]);
  free(table->rows);
  *table = (manifest){0};
}

manifest_row *manifest_find(const manifest *table, const char *name, size_t *count) {
  manifest_row wanted;
  if (unicode_compose(name, &wanted.name) != RMK_OK)
    return NULL;
  manifest_row *row = bsearch(&wanted, table->rows, table->count, sizeof *table->rows, compare_names);
  free(wanted.name);
  if (!row)
    return NULL;
  while (row > table->rows && compare_names(row - 1, row) == 0)
    row--;
  *count = 1;
  while (row + *count < table->rows + table->count && compare_names(row + *count, row) == 0)
    ++*count;
  return row;
}

const manifest_row *manifest_shared_payload(const manifest *table) {
  if (!table->has_recipients)
    return NULL;
  const manifest_row *end = table->rows + table->count;
  for (const manifest_row *row = table->rows; row < end; row++)
    for (const manifest_row *other = row + 1;
         row->payload.size && other < end && compare_names(row, other) == 0; other++)
      if (memcmp(&row->payload, &other->payload, sizeof row->payload) == 0)
        return row;
  return NULL;
}
