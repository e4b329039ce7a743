// libringmark-image: listing a ledger's records, and erasing a recipient's. docs/ledger.md describes ledgers.
#ifndef RINGMARK_LEDGER_H
#define RINGMARK_LEDGER_H

#include <ringmark/image.h>

#ifdef __cplusplus
extern "C" {
#endif

#define RMK_KEY_ID_SIZE 17

// The 16 hex digits by which ledgers and reports name a key. They tell nothing of the key itself.
RMK_API void rmk_key_id(const rmk_key *key, char id[RMK_KEY_ID_SIZE]);

typedef struct rmk_list_options {
  size_t struct_size;
  // A record must pass each of these that is set.
  const char *recipient;
  // Times in UTC, as 2026-01-31T23:59:59Z or the start of that, down to a year. Both ends are included, so an
  // `until` of 2026-01 reaches to the end of January.
  const char *since, *until;
  const char *path; // a part of the source's path or the output's
  const rmk_payload *payload;
  const rmk_key *key;
  // Gets each, the oldest first, for as long as it runs. The ledger is not locked meanwhile. False ends the
  // call with RMK_ERROR_STOPPED.
  bool (*on_record)(void *context, const rmk_record *record);
  void (*on_note)(void *context, rmk_note kind, const char *text); // as an engine's; may be NULL
  void *context;
} rmk_list_options;
#define RMK_LIST_OPTIONS_INIT                                                                                \
  { .struct_size = sizeof(rmk_list_options) }

RMK_API rmk_status rmk_ledger_list(const char *ledger, const rmk_list_options *options);

typedef struct rmk_forget_options {
  size_t struct_size;
  // Before anything is erased, the first gets each record that can then no longer be traced, and the second
  // their count. False from either ends the call with RMK_ERROR_STOPPED, and leaves the ledger as it was. Any
  // may be NULL.
  bool (*on_record)(void *context, const rmk_record *record);
  bool (*confirm)(void *context, size_t count);
  void (*on_note)(void *context, rmk_note kind, const char *text);
  void *context;
} rmk_forget_options;
#define RMK_FORGET_OPTIONS_INIT                                                                              \
  { .struct_size = sizeof(rmk_forget_options) }

// Erases a recipient's records, under every key, and rewrites the file so that no trace of them is left in
// it. A record whose payload others have too stays without its recipient and paths; see rmk_record. A
// recipient that no record has is RMK_ERROR_ARGUMENT.
RMK_API rmk_status rmk_ledger_forget(const char *ledger, const char *recipient,
                                     const rmk_forget_options *options);

#ifdef __cplusplus
}
#endif
#endif
