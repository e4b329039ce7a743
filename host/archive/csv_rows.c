#include "archive/csv_rows.h"

#include <csv.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
  const char *path;
  rmk_status (*use)(void *context, const csv_row *row);
  void *context;
  csv_row row;
  rmk_status status;
} reader;

const char *csv_field(const csv_row *row, size_t column) {
  return column < row->count ? (const char *)row->text.data + row->starts[column] : "";
}

static rmk_status add_field(csv_row *row, const void *text, size_t length) {
  RMK_TRY(RESERVE(row->starts, row->capacity, row->all + 1));
  row->starts[row->all++] = row->text.size;
  RMK_TRY(bytes_append(&row->text, text, length));
  row->text.size++; // so that the zero after it stays
  if (length)
    row->count = row->all;
  return RMK_OK;
}

static void take_field(void *text, size_t length, void *context) {
  reader *in = context;
  if (in->status == RMK_OK)
    in->status = add_field(&in->row, text, length);
}

static void end_row(int ending, void *context) {
  (void)ending;
  reader *in = context;
  if (in->status == RMK_OK && in->use(in->context, &in->row) != RMK_OK)
    in->status = FAIL(RMK_ERROR_FORMAT, "%s line %zu: %s", in->path, in->row.line, rmk_error_message());
  in->row.text.size = in->row.count = in->row.all = 0;
}

static size_t count_lines_with(const char *text, char separator) {
  size_t lines = 0;
  bool is_quoted = false, is_counted = false;
  for (; *text; text++) {
    if (*text == '"') {
      is_quoted = !is_quoted;
    } else if (*text == '\n') {
      is_quoted = is_counted = false;
    } else if (*text == separator && !is_quoted && !is_counted) {
      is_counted = true;
      lines++;
    }
  }
  return lines;
}

// The separator that the most lines have outside quotes. A comma loses a tie, for names often hold one.
static unsigned char find_separator(const char *text) {
  char best = '\t';
  size_t best_lines = 0;
  for (const char *separator = "\t;,"; *separator; separator++) {
    size_t lines = count_lines_with(text, *separator);
    if (lines > best_lines) {
      best = *separator;
      best_lines = lines;
    }
  }
  return (unsigned char)best;
}

rmk_status csv_read_rows(const char *path, const char *text, size_t max_lines,
                         rmk_status (*use)(void *context, const csv_row *row), void *context) {
  reader in = {.path = path, .use = use, .context = context};
  struct csv_parser csv;
  csv_init(&csv, 0);
  csv_set_delim(&csv, find_separator(text));
  while (*text && in.row.line++ < max_lines && in.status == RMK_OK) {
    size_t length = strcspn(text, "\n");
    if (text[length] == '\n')
      length++;
    if (csv_parse(&csv, text, length, take_field, end_row, &in) != length)
      in.status = FAIL(RMK_ERROR_MEMORY, "out of memory for %s", path);
    text += length;
  }
  csv_set_opts(&csv, CSV_STRICT | CSV_STRICT_FINI);
  if (!*text && in.status == RMK_OK && csv_fini(&csv, take_field, end_row, &in) != 0)
    in.status =
        FAIL(RMK_ERROR_FORMAT, "%s has a quote that is never closed, which hides the rows after it", path);
  csv_free(&csv);
  bytes_free(&in.row.text);
  free(in.row.starts);
  return in.status;
}
