#include "cli/mark/record_table.h"

#include "base/payload_text.h"
#include "cli/mark/find_json.h"
#include "cli/mark/find_words.h"
#include "cli/report.h"
#include "files/unicode.h"
#include <limits.h>
#include <sodium.h>
#include <string.h>
#include <utf8proc.h>

#define CELL_SIZE (2 * PATH_MAX + 4) // a path, with every byte a quote

enum { TIME, RECIPIENT, PAYLOAD, SOURCE, OUTPUT, TABLE_COLUMNS };

typedef struct {
  size_t count;
  int widths[TABLE_COLUMNS];
  rmk_status status;
} listing;

// In a terminal's columns, as report_line() shows it.
static int width_of(const char *text) {
  int width = 0;
  for (size_t left = strlen(text), length; left; text += length, left -= length) {
    uint32_t code;
    length = unicode_character(text, left, &code);
    if (length && !unicode_is_control(code)) {
      width += utf8proc_charwidth((utf8proc_int32_t)code);
    } else {
      width += (int)strlen("\\x00");
      length = 1;
    }
  }
  return width;
}

static const char *or_dash(const char *text) { return text && *text ? text : "-"; }

// `payload` is where one of them is kept.
static void cells_of(const rmk_record *record, payload_text *payload, const char *cells[TABLE_COLUMNS]) {
  *payload = payload_describe(&record->payload);
  cells[TIME] = record->time;
  cells[RECIPIENT] = record->is_forgotten ? "(forgotten)" : or_dash(record->recipient);
  cells[PAYLOAD] = payload->text;
  cells[SOURCE] = or_dash(record->path);
  cells[OUTPUT] = or_dash(record->output_path);
}

static void widen(listing *table, const char *const cells[TABLE_COLUMNS]) {
  for (size_t i = 0; i < TABLE_COLUMNS; i++)
    table->widths[i] = MAX(table->widths[i], width_of(cells[i]));
}

static void print_cells(const listing *table, const char *const cells[TABLE_COLUMNS]) {
  char line[4 * PATH_MAX] = "";
  for (size_t i = 0; i + 1 < TABLE_COLUMNS; i++)
    append(line, sizeof line, "%s%*s", cells[i], MAX(table->widths[i] - width_of(cells[i]), 0) + 2, "");
  report_line(stdout, "%s%s", line, cells[TABLE_COLUMNS - 1]);
}

static bool measure_row(void *table, const rmk_record *record) {
  payload_text payload;
  const char *cells[TABLE_COLUMNS];
  cells_of(record, &payload, cells);
  widen(table, cells);
  return true;
}

static const char *const titles[TABLE_COLUMNS] = {"Time", "Recipient", "Payload", "Source", "Output"};

static bool print_row(void *context, const rmk_record *record) {
  listing *table = context;
  payload_text payload;
  const char *cells[TABLE_COLUMNS];
  cells_of(record, &payload, cells);
  if (table->count++ == 0)
    print_cells(table, titles);
  print_cells(table, cells);
  return true;
}

static bool print_json(void *context, const rmk_record *record) {
  listing *table = context;
  json_t *object = json_of_record(record);
  json_object_set_new(object, "number", json_integer(record->number));
  json_object_set_new(object, "key_id", report_json_text(record->key_id));
  table->count++;
  table->status = report_json(object);
  return table->status == RMK_OK;
}

// A spreadsheet would run it, even after blanks, and some know these signs in their wide forms too.
static bool looks_like_formula(const char *text) {
  static const char *const starts[] = {
      "=", "+", "-", "@", "\xef\xbc\x9d", "\xef\xbc\x8b", "\xef\xbc\x8d", "\xef\xbc\xa0"};
  text += strspn(text, " \t\r\n");
  for (size_t i = 0; i < COUNT_OF(starts); i++)
    if (strncmp(text, starts[i], strlen(starts[i])) == 0)
      return true;
  return false;
}

// Any spreadsheet's separator needs quotes, or what follows it could start a cell of its own. An apostrophe
// keeps a formula as text.
static void append_field(char *line, size_t size, const char *text) {
  char cell[CELL_SIZE], *end = cell;
  bool is_quoted = text[strcspn(text, ",;\" ")] != '\0';
  if (looks_like_formula(text))
    *end++ = '\'';
  for (; *text; text++) {
    if (*text == '"')
      *end++ = '"';
    *end++ = *text;
  }
  *end = '\0';
  append(line, size, is_quoted ? ",\"%s\"" : ",%s", cell);
}

#define CSV_HEADER                                                                                           \
  "number,time,recipient,payload,text,path,output,source_sha256,output_sha256,key_id,width,height,"          \
  "forgotten,fingerprint,fingerprint_version"

static bool print_csv(void *context, const rmk_record *record) {
  const rmk_payload *payload = &record->payload;
  char line[3 * CELL_SIZE] = "", hex[2 * sizeof payload->bytes + 1], text[sizeof payload->bytes + 1] = "";
  sodium_bin2hex(hex, sizeof hex, payload->bytes, payload->size);
  if (payload->is_text)
    memcpy(text, payload->bytes, payload->size);
  const char *fields[] = {record->time,
                          record->recipient ? record->recipient : "",
                          hex,
                          text,
                          record->path,
                          record->output_path,
                          record->source_sha256,
                          record->output_sha256,
                          record->key_id};
  for (size_t i = 0; i < COUNT_OF(fields); i++)
    append_field(line, sizeof line, fields[i]);
  listing *table = context;
  if (table->count++ == 0)
    puts(CSV_HEADER);
  report_line(stdout, "%lld%s,%zu,%zu,%s,%s,%.0u", (long long)record->number, line, record->width,
              record->height, record->is_forgotten ? "true" : "false", record_fingerprint(record).text,
              record->fingerprint_version); // which prints nothing for 0
  return true;
}

rmk_status record_table_print(const char *ledger, rmk_list_options filter, record_style style,
                              size_t *count) {
  static bool (*const printers[])(void *, const rmk_record *) = {
      [AS_TABLE] = print_row, [AS_JSON] = print_json, [AS_CSV] = print_csv};
  listing table = {0};
  filter.context = &table;
  if (style == AS_TABLE) {
    widen(&table, titles);
    filter.on_record = measure_row;
    RMK_TRY(rmk_ledger_list(ledger, &filter));
  }
  filter.on_record = printers[style];
  rmk_status status = rmk_ledger_list(ledger, &filter);
  if (table.status != RMK_OK)
    return FAIL(table.status, "cannot print a record as JSON");
  if (status == RMK_OK && style == AS_CSV && !table.count)
    puts(CSV_HEADER);
  *count = table.count;
  return status;
}
