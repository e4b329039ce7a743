// Which records a comparison names, and the chance that it is wrong. docs/tracing.md proves the bound.
#ifndef ARCHIVE_TRACE_ACCUSATION_H
#define ARCHIVE_TRACE_ACCUSATION_H

#include "archive/trace/findings.h"
#include <ringmark/compare.h>

// A record of the picture. There may be a million, so it holds no more than it must.
typedef struct {
  int64_t number;
  rmk_payload payload;
} recorded_copy;

// The records that one comparison tests. Starts zeroed. Follow with copy_list_release().
typedef struct {
  recorded_copy *copies; // the first `fingerprint_count` have the fingerprints
  rmk_fingerprint *fingerprints;
  size_t count, fingerprint_count, copy_capacity, fingerprint_capacity;
} copy_list;

rmk_status copy_list_add(copy_list *list, const ledger_record *record);
void copy_list_release(copy_list *list);

// The comparison is the leak's latest reading, with the list's fingerprints. Adds its suspects, and fills in
// what `original` says of the test.
rmk_status accusation_make(ledger_file *ledger, const rmk_key *key, const copy_list *list,
                           const rmk_comparison *compared, found_original *original, findings *found);

#endif
