#include "archive/manifest.h"

#include "base/size_limits.h"
#include "files/unicode.h"
#include <csv.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define MOST_COLUMNS 64
#define NO_COLUMN MOST_COLUMNS
#define MOST_TITLE_LINES 8

typedef struct {
  const char *path, *folder;
  char absolute_folder[PATH_MAX];
  manifest *table;
  rmk_status status;
  size_t line;
  bytes fields; // of the row in hand, each ending with a zero
  size_t starts[MOST_COLUMNS], field_count;
  size_t name_column, hex_column, text_column, header_line;
} parser;

static char *field_at(const parser *state, size_t column) {
  return column < state->field_count ? (char *)state->fields.data + state->starts[column] : "";
}

// The column whose title is earliest in a list.
static size_t find_column(const parser *state, const char *const *titles) {
  for (; *titles; titles++)
    for (size_t column = 0; column < state->field_count; column++)
      if (strcasecmp(field_at(state, column), *titles) == 0)
        return column;
  return NO_COLUMN;
}

static rmk_status try_header(parser *state) {
  static const char *const names[] = {"path",  "file",  "filename", "file name", "file_name",
                                      "image", "photo", "name",     NULL};
  static const char *const hexes[] = {"payload", "hex", NULL}, *const texts[] = {"text", NULL},
                           *const ids[] = {"id", "uuid", NULL};
  size_t name = find_column(state, names), hex = find_column(state, hexes), text = find_column(state, texts);
  if (hex == NO_COLUMN && text == NO_COLUMN)
    hex = find_column(state, ids);
  if (state->header_line || name == NO_COLUMN || state->field_count < 2)
    return RMK_OK;
  if (hex == NO_COLUMN && text == NO_COLUMN)
    return FAIL(RMK_ERROR_FORMAT, "no column is headed 'payload' (for hex) or 'text'");
  state->name_column = name, state->hex_column = hex, state->text_column = text,
  state->header_line = state->line;
  return RMK_OK;
}

static bool exists_in(const char *folder, const char *name) {
  char path[2 * PATH_MAX];
  snprintf(path, sizeof path, "%s/%s", folder, name);
  return access(path, F_OK) == 0;
}

static const char *below(const char *folder, const char *name) {
  while (strncmp(folder, "./", 2) == 0)
    folder += 2;
  size_t length = strlen(folder);
  while (length && folder[length - 1] == '/')
    length--;
  return length && strncmp(name, folder, length) == 0 && name[length] == '/' ? name + length + 1 : name;
}

// A name that exists as it is written is taken so. Any other is read as Windows would have meant it.
static rmk_status copy_name(const parser *state, const char *written, char **copy) {
  char converted[PATH_MAX];
  const char *name = written;
  if (!exists_in(state->folder, written)) {
    unicode_from_legacy(written, converted, sizeof converted);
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

static rmk_status read_payload(const parser *state, rmk_payload *payload) {
  const char *hex = field_at(state, state->hex_column);
  char text[128];
  unicode_from_legacy(field_at(state, state->text_column), text, sizeof text);
  if (!*hex == !*text)
    return FAIL(RMK_ERROR_FORMAT, *hex ? "it has both a payload and a text" : "it has no payload");
  if (strstr(hex, "E+") || strstr(hex, "e+"))
    return FAIL(RMK_ERROR_FORMAT,
                "the payload %.40s has lost digits in a spreadsheet: format the column as text", hex);
  if (unicode_is_cell_error(text))
    return FAIL(RMK_ERROR_FORMAT, "its text is the spreadsheet error %s", text);
  if (*text)
    return rmk_payload_from_text(text, payload);
  return rmk_payload_from_hex(hex, payload) == RMK_OK
             ? RMK_OK
             : FAIL(RMK_ERROR_FORMAT, "%s; a column of text must be headed 'text'", rmk_error_message());
}

static rmk_status add_row(parser *state) {
  manifest *table = state->table;
  const char *name = field_at(state, state->name_column);
  bool blank = state->fields.size == state->field_count;
  bool comment = *field_at(state, 0) == '#' && !unicode_is_cell_error(field_at(state, 0)) &&
                 !exists_in(state->folder, name);
  if (blank || comment || state->line <= state->header_line)
    return RMK_OK;
  if (!*name)
    return FAIL(RMK_ERROR_FORMAT, "it names no file");
  RMK_TRY(RESERVE(table->rows, table->capacity, table->count + 1));
  manifest_row *row = &table->rows[table->count];
  *row = (manifest_row){.line = state->line};
  RMK_TRY(read_payload(state, &row->payload));
  RMK_TRY(copy_name(state, name, &row->name));
  table->count++;
  return RMK_OK;
}

static void take_field(void *text, size_t length, void *context) {
  parser *state = context;
  if (state->status != RMK_OK || state->field_count == MOST_COLUMNS)
    return;
  state->starts[state->field_count++] = state->fields.size;
  state->status = bytes_append(&state->fields, text, length);
  if (state->status == RMK_OK)
    state->fields.size++;
}

static void end_row(parser *state, rmk_status (*use)(parser *)) {
  if (state->status == RMK_OK && use(state) != RMK_OK)
    state->status = FAIL(RMK_ERROR_FORMAT, "%s line %zu: %s", state->path, state->line, rmk_error_message());
  state->fields.size = state->field_count = 0;
}

static void end_header(int ending, void *context) { (void)ending, end_row(context, try_header); }
static void end_data(int ending, void *context) { (void)ending, end_row(context, add_row); }

// The separator that the most lines have outside quotes. A comma loses a tie, for names often hold one.
static unsigned char find_separator(const char *text) {
  static const char separators[] = "\t;,";
  size_t lines[3] = {0}, best = 0;
  bool quoted = false, seen[3] = {false};
  for (; *text; text++) {
    const char *separator = strchr(separators, *text);
    quoted ^= *text == '"';
    if (*text == '\n')
      seen[0] = seen[1] = seen[2] = quoted = false;
    if (separator && !quoted && !seen[separator - separators])
      lines[separator - separators] += seen[separator - separators] = true;
  }
  for (size_t i = 1; i < 3; i++)
    best = lines[i] > lines[best] ? i : best;
  return (unsigned char)separators[best];
}

static rmk_status read_lines(parser *state, const char *text, size_t most_lines, void (*end)(int, void *)) {
  struct csv_parser csv;
  csv_init(&csv, 0);
  csv_set_delim(&csv, find_separator(text));
  for (state->line = 1; *text && state->line <= most_lines && state->status == RMK_OK; state->line++) {
    size_t length = strcspn(text, "\n");
    length += text[length] == '\n';
    if (csv_parse(&csv, text, length, take_field, end, state) != length)
      state->status = FAIL(RMK_ERROR_MEMORY, "out of memory for %s", state->path);
    text += length;
  }
  state->line--;
  csv_fini(&csv, take_field, end, state);
  csv_free(&csv);
  return state->status;
}

static int compare_rows(const void *a, const void *b) {
  return strcmp(((const manifest_row *)a)->name, ((const manifest_row *)b)->name);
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
      free(table->rows[i].name);
    else
      table->rows[distinct++] = table->rows[i];
  table->count = distinct;
  return RMK_OK;
}

rmk_status manifest_parse(const char *path, bytes *text, const char *folder, manifest *table) {
  *table = (manifest){0};
  parser state = {.path = path, .folder = folder, .table = table, .hex_column = 1, .text_column = NO_COLUMN};
  if (!realpath(folder, state.absolute_folder))
    *state.absolute_folder = '\0';
  RMK_TRY(unicode_decode(path, text));
  if (strncmp((const char *)text->data, "sep=", 4) == 0) // Excel's hint is no row
    *text->data = '#';
  if (read_lines(&state, (const char *)text->data, MOST_TITLE_LINES, end_header) == RMK_OK)
    read_lines(&state, (const char *)text->data, SIZE_MAX, end_data);
  bytes_free(&state.fields);
  RMK_TRY(state.status);
  return sort_rows(path, table);
}

rmk_status manifest_read(const char *path, const char *folder, manifest *table) {
  bytes text;
  *table = (manifest){0};
  RMK_TRY(file_read(path, MAX_TEXT_BYTES, "a manifest", &text));
  rmk_status status = manifest_parse(path, &text, folder, table);
  bytes_free(&text);
  return status;
}

void manifest_free(manifest *table) {
  for (size_t i = 0; i < table->count; i++)
    free(table->rows[i].name);
  free(table->rows);
  *table = (manifest){0};
}

manifest_row *manifest_find(const manifest *table, const char *name) {
  manifest_row wanted;
  if (unicode_compose(name, &wanted.name) != RMK_OK)
    return NULL;
  manifest_row *row = bsearch(&wanted, table->rows, table->count, sizeof *table->rows, compare_rows);
  free(wanted.name);
  return row;
}
