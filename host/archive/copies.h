// Which copies a run makes of each file, and the payload and recipient of each: from its options, a manifest,
// or a list of recipients.
#ifndef ARCHIVE_COPIES_H
#define ARCHIVE_COPIES_H

#include "archive/manifest.h"
#include "archive/recipients/recipients.h"
#include "archive/workers.h"
#include "files/destination.h"

// Starts zeroed. Always follow with copies_free().
typedef struct {
  const folder_run *run;
  rmk_payload payload;   // for every file
  const char *recipient; // of a run that has just one, or NULL
  manifest table;
  recipient_list recipients; // of a run that has many
} copy_plan;

// Checks that the options go together. Every rank does this, and only rank 0 the rest.
rmk_status copies_check(const folder_run *run, const rmk_embed_options *how, copy_plan *plan);

// Reads the manifest and the recipients.
rmk_status copies_read(copy_plan *plan, const rmk_embed_options *how, const char *input_folder);
// Gives the recipients their folders, and notes what would keep a leak from being traced to one of them.
rmk_status copies_settle(copy_plan *plan, const destination *place, ledger_file *ledger);

size_t copies_count(const copy_plan *plan, const walk_entry *file);
// Completes a task whose file and `copy` are set.
rmk_status copies_assign(copy_plan *plan, task_message *task);

void copies_free(copy_plan *plan);

#endif
