// rmk_ledger_forget().
#include "archive/ledger/listing.h"
#include "archive/ledger/schema.h"
#include <sqlite3.h>

// ?1 is the recipient, and ?2 the last record that the caller was shown.
#define THEIRS " WHERE recipient = ?1 AND number <= ?2"

// Without such a record, a leak of this copy would seem to be the other recipient's. An empty name tells it
// from one that never had any.
static const char blank_those_shared[] =
    "UPDATE records AS own SET recipient = '', path = '', output = '', fingerprint = NULL, "
    "fingerprint_version = NULL" THEIRS
    " AND EXISTS (SELECT 1 FROM records WHERE payload = own.payload AND key_id = own.key_id AND recipient IS "
    "NOT ?1 AND recipient IS NOT '')";
static const char delete_the_rest[] = "DELETE FROM records" THEIRS;
static const char delete_unrecorded_pictures[] = "DELETE FROM pictures WHERE NOT EXISTS (SELECT 1 FROM "
                                                 "records WHERE source_sha256 = pictures.source_sha256)";

typedef struct {
  rmk_forget_options options;
  const char *recipient;
  size_t count;
  int64_t last_number;
} erasure;

static bool show_record(void *context, const rmk_record *record) {
  erasure *work = context;
  work->count++;
  work->last_number = record->number;
  return !work->options.on_record || work->options.on_record(work->options.context, record);
}

static rmk_status change(ledger_file *ledger, const char *sql, const erasure *work) {
  sqlite3_stmt *statement = NULL;
  int code = sqlite3_prepare_v2(ledger->database, sql, -1, &statement, NULL);
  if (code == SQLITE_OK) {
    sqlite3_bind_text(statement, 1, work->recipient, -1, SQLITE_STATIC);
    sqlite3_bind_int64(statement, 2, work->last_number);
    code = sqlite3_step(statement);
  }
  rmk_status status = ledger_explain(ledger, code);
  sqlite3_finalize(statement);
  return status;
}

// secure_delete overwrites the rows themselves. Only VACUUM also drops the copies that moving rows between
// pages has left.
static rmk_status erase(ledger_file *ledger, const erasure *work) {
  RMK_TRY(ledger_execute(ledger, "PRAGMA secure_delete = ON"));
  rmk_status status = ledger_begin_change(ledger);
  if (status == RMK_OK)
    status = change(ledger, blank_those_shared, work);
  if (status == RMK_OK)
    status = change(ledger, delete_the_rest, work);
  if (status == RMK_OK)
    status = ledger_execute(ledger, delete_unrecorded_pictures);
  RMK_TRY(ledger_end_change(ledger, status));
  status = ledger_execute(ledger, "VACUUM; PRAGMA wal_checkpoint(TRUNCATE)");
  if (status != RMK_OK)
    return FAIL(
        status,
        "the records are erased, but traces of them may be left until SQLite's VACUUM is run on the file: %s",
        rmk_error_message());
  return RMK_OK;
}

static rmk_status forget(ledger_file *ledger, erasure *work) {
  RMK_TRY(listing_run(
      ledger, &(rmk_list_options){.recipient = work->recipient, .on_record = show_record, .context = work}));
  if (!work->count)
    return FAIL(
        RMK_ERROR_ARGUMENT,
        "no record in %s has the recipient '%s'. The name must be exact, as 'ringmark ledger list' shows it",
        ledger->path, work->recipient);
  if (work->options.confirm && !work->options.confirm(work->options.context, work->count))
    return FAIL(RMK_ERROR_STOPPED, "nothing was erased");
  return erase(ledger, work);
}

rmk_status rmk_ledger_forget(const char *path, const char *recipient, const rmk_forget_options *options) {
  if (!path || !recipient)
    return FAIL(RMK_ERROR_ARGUMENT, "the ledger or the recipient is NULL");
  if (!*recipient)
    return FAIL(RMK_ERROR_ARGUMENT, "the recipient is empty");
  erasure work = {.recipient = recipient};
  RMK_TRY(struct_import(&work.options, sizeof work.options, options));
  ledger_file ledger;
  rmk_status status = ledger_open(path, NULL, LEDGER_TO_CHANGE_LATER,
                                  (note_listener){work.options.on_note, work.options.context}, &ledger);
  if (status == RMK_OK)
    status = forget(&ledger, &work);
  ledger_close(&ledger);
  return status;
}
