// Opens a ledger: checks its schema, and creates or upgrades it. docs/ledger.md gives the schema.
#ifndef ARCHIVE_LEDGER_SCHEMA_H
#define ARCHIVE_LEDGER_SCHEMA_H

#include "archive/ledger/database.h"

typedef enum {
  LEDGER_TO_READ,
  LEDGER_TO_TRACE, // only reads too, but needs the table of pictures, and so upgrades the ledger if it can
  LEDGER_TO_CHANGE_LATER, // after ledger_begin_change()
  LEDGER_TO_CREATE_OR_CHANGE
} ledger_use;

// `key` may be NULL. The listener hears of waits and upgrades. Always follow with ledger_close().
rmk_status ledger_open(const char *path, const rmk_key *key, ledger_use use, note_listener listener,
                       ledger_file *ledger);

// Begins a transaction, in which a ledger of schema 1 is first upgraded. Always follow with
// ledger_end_change(), which is ledger_end_transaction() and tells the listener of an upgrade.
rmk_status ledger_begin_change(ledger_file *ledger);
rmk_status ledger_end_change(ledger_file *ledger, rmk_status status);

#endif
