#include "archive/ledger/listing.h"

#include "archive/ledger/schema.h"
#include <ctype.h>
#include <sodium.h>
#include <sqlite3.h>
#include <stdio.h>
#include <string.h>

// Whether it is the start of a time as a ledger holds it, and ends with a whole field.
static bool is_time(const char *text) {
  static const char form[] = "0000-00-00T00:00:00Z";
  static const struct {
    size_t end;
    int min, max;
  } fields[] = {{4, 0, 99},  {7, 1, 12},  {10, 1, 31},
                {13, 0, 23}, {16, 0, 59}, {19, 0, 60}}; // by their last two digits
  size_t length = strlen(text);
  if (length > strlen(form))
    return false;
  for (size_t i = 0; i < length; i++)
    if (form[i] == '0' ? !isdigit((unsigned char)text[i]) : text[i] != form[i])
      return false;
  bool ends_well = length == strlen(form);
  for (size_t i = 0; i < COUNT_OF(fields) && fields[i].end <= length; i++) {
    int value = 10 * (text[fields[i].end - 2] - '0') + text[fields[i].end - 1] - '0';
    if (value < fields[i].min || value > fields[i].max)
      return false;
    ends_well = ends_well || fields[i].end == length;
  }
  return ends_well;
}

static rmk_status check_time(const char *name, const char *text) {
  if (text && !is_time(text))
    return FAIL(RMK_ERROR_ARGUMENT,
                "%s is '%.40s', but takes a date in UTC such as 2026-01-31, 2026-01 or 2026-01-31T23:59",
                name, text);
  return RMK_OK;
}

// Only the filters that are set go into the statement, so that SQLite can use its index for a payload.
static rmk_status prepare(ledger_file *ledger, const rmk_list_options *options, sqlite3_stmt **statement) {
  char hex[2 * sizeof options->payload->bytes + 1],
      sql[MESSAGE_SIZE] = "SELECT * FROM records WHERE number > ?1";
  if (options->payload)
    sodium_bin2hex(hex, sizeof hex, options->payload->bytes,
                   MIN(options->payload->size, sizeof options->payload->bytes));
  const struct {
    const char *condition, *value;
  } filters[] = {{"recipient = ?2", options->recipient},
                 {"time >= ?3", options->since},
                 {"substr(time, 1, length(?4)) <= ?4", options->until},
                 {"(instr(path, ?5) OR instr(output, ?5))", options->path},
                 {"payload = ?6", options->payload ? hex : NULL},
                 {"key_id = ?7", *ledger->key_id ? ledger->key_id : NULL}};
  for (size_t i = 0; i < COUNT_OF(filters); i++)
    if (filters[i].value)
      append(sql, sizeof sql, " AND %s", filters[i].condition);
  append(sql, sizeof sql, " ORDER BY number LIMIT 1");
  RMK_TRY(ledger_prepare(ledger, sql, statement));
  for (size_t i = 0; i < COUNT_OF(filters); i++)
    if (filters[i].value)
      RMK_TRY(ledger_explain(
          ledger, sqlite3_bind_text(*statement, (int)i + 2, filters[i].value, -1, SQLITE_TRANSIENT)));
  return RMK_OK;
}

// A query that stayed open while the caller waits, as for a pager, would stop every run that marks. So each
// record is asked for anew.
static rmk_status give_each(ledger_file *ledger, sqlite3_stmt *statement, const rmk_list_options *options) {
  ledger_record record = {.number = 0};
  for (;;) {
    sqlite3_bind_int64(statement, 1, record.number);
    int code = sqlite3_step(statement);
    if (code != SQLITE_ROW)
      return ledger_explain(ledger, code);
    ledger_read_row(statement, &record);
    sqlite3_reset(statement);
    rmk_record view = ledger_record_view(&record);
    if (!options->on_record(options->context, &view))
      return FAIL(RMK_ERROR_STOPPED, "the listing was stopped");
  }
}

rmk_status listing_run(ledger_file *ledger, const rmk_list_options *options) {
  sqlite3_stmt *statement = NULL;
  rmk_status status = prepare(ledger, options, &statement);
  if (status == RMK_OK)
    status = give_each(ledger, statement, options);
  sqlite3_finalize(statement);
  return status;
}

rmk_status rmk_ledger_list(const char *path, const rmk_list_options *options) {
  rmk_list_options ours;
  RMK_TRY(struct_import(&ours, sizeof ours, options));
  if (!path || !ours.on_record)
    return FAIL(RMK_ERROR_ARGUMENT, "the ledger or on_record is NULL");
  RMK_TRY(check_time("since", ours.since));
  RMK_TRY(check_time("until", ours.until));
  ledger_file ledger;
  rmk_status status =
      ledger_open(path, ours.key, LEDGER_TO_READ, (note_listener){ours.on_note, ours.context}, &ledger);
  if (status == RMK_OK)
    status = listing_run(&ledger, &ours);
  ledger_close(&ledger);
  return status;
}
