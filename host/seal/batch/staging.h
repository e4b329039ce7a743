// An item in host memory, on its way to the device or back. Reading and writing these need no device, so any
// thread can do that.
#ifndef SEAL_BATCH_STAGING_H
#define SEAL_BATCH_STAGING_H

#include "seal/batch/batch.h"

// Starts zeroed. Always follow with staged_free().
typedef struct {
  text_file file;
  slot *values; // instead of texts: those of one or more plaintexts, with every slot
  size_t value_rows;
  bool fills_slots;
} staged_item;

// The first gives the file's bytes and the item's digest, and the second makes sense of them.
rmk_status staged_fetch(const char *path, bytes *content, item *target);
rmk_status staged_parse(const seal_parameters *parameters, cursor content, item *target, staged_item *staged);
// Both of those, and the item's name. `index` is for the name of a source that has none.
rmk_status staged_read(const seal_parameters *parameters, const rmk_seal_source *source, size_t index,
                       item *target, staged_item *staged);

// One row of an array that slots_check_array() has passed.
rmk_status staged_take_values(const seal_parameters *parameters, const rmk_array *values, size_t row,
                              staged_item *staged);

void staged_free(staged_item *staged);

// The first gives the items that have not failed their elements, and frees what was staged. The second is the
// other way, for items that await no relinearisation.
void staged_upload(rmk_seal_context *context, staged_item *staged, item *items, size_t count);
void staged_download(rmk_seal_context *context, item *items, staged_item *staged, size_t count);

#endif
