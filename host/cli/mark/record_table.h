// A ledger's records on standard output.
#ifndef CLI_MARK_RECORD_TABLE_H
#define CLI_MARK_RECORD_TABLE_H

#include "base/base.h"
#include <ringmark/ledger.h>

typedef enum { AS_TABLE, AS_JSON, AS_CSV } record_style;

// Prints those that pass the filter, and gives their count.
rmk_status record_table_print(const char *ledger, rmk_list_options filter, record_style style, size_t *count);

#endif
