#include "archive/copies.h"

#include "archive/recipients/name_file.h"
#include "base/payload_text.h"
#include "image/embed.h"
#include <stdio.h>

static bool lists_recipients(const rmk_folder_options *options) {
  return options->recipient_count || options->recipients_file;
}

static rmk_status check_recipients(const rmk_folder_options *options, const rmk_embed_options *how) {
  bool has_list = options->recipients || options->recipient_count;
  if (has_list && (!options->recipients || !options->recipient_count))
    return FAIL(RMK_ERROR_ARGUMENT, "the list of recipients is empty");
  if ((lists_recipients(options) || options->recipient_column) && !how->ledger)
    return FAIL(RMK_ERROR_ARGUMENT, "a recipient is only for a ledger, and none is named");
  if ((has_list && options->recipients_file) || (lists_recipients(options) && how->recipient))
    return FAIL(RMK_ERROR_ARGUMENT, "give the recipients in one way only: by their names, or in a file");
  return RMK_OK;
}

rmk_status copies_check(const folder_run *run, const rmk_embed_options *how, copy_plan *plan) {
  const rmk_folder_options *options = &run->options;
  *plan = (copy_plan){.run = run, .recipient = how->recipient};
  RMK_TRY(embed_import_payload(run->marker, &options->payload, &plan->payload));
  if (options->manifest && (options->payload.size || run->marker->options.scheme == RMK_SCHEME_RING))
    return FAIL(RMK_ERROR_ARGUMENT, "a manifest goes with no payload, and not with the ring scheme");
  bool names_column = options->payload_column || options->text_column || options->recipient_column;
  if (!options->manifest && (names_column || (options->encoding && !options->recipients_file)))
    return FAIL(RMK_ERROR_ARGUMENT, "an encoding or a column is named, but there is no manifest");
  return check_recipients(options, how);
}

rmk_status copies_read(copy_plan *plan, const rmk_embed_options *how, const char *input_folder) {
  const rmk_folder_options *options = &plan->run->options;
  if (options->manifest)
    RMK_TRY(manifest_read(options, how->ledger ? WITH_RECIPIENTS : WITHOUT_RECIPIENTS, input_folder,
                          &plan->table));
  if (plan->table.has_recipients && (how->recipient || lists_recipients(options)))
    return FAIL(RMK_ERROR_ARGUMENT, "%s has a column of recipients, so no other recipient can be given",
                options->manifest);
  for (size_t i = 0; plan->table.has_recipients && i < plan->table.count; i++)
    RMK_TRY(recipients_add(&plan->recipients, plan->table.rows[i].recipient));
  for (size_t i = 0; i < options->recipient_count; i++)
    RMK_TRY(recipients_add(&plan->recipients, options->recipients[i]));
  return options->recipients_file ? name_file_read(options, &plan->recipients) : RMK_OK;
}

static rmk_status note_shared_payload(const copy_plan *plan, ledger_file *ledger) {
  static const char remedy[] =
      "a leak of the same picture cannot be traced to one of them by its payload. With none, "
      "each copy gets an ID of its own";
  const manifest *table = &plan->table;
  bool has_own_payloads = plan->payload.size || (table->count && !table->has_recipients);
  if (has_own_payloads && plan->recipients.count > 1) {
    folder_run_note(plan->run, "%zu recipients get the same payload, so %s", plan->recipients.count, remedy);
    return RMK_OK;
  }
  const manifest_row *shared = manifest_shared_payload(table);
  if (shared)
    folder_run_note(plan->run, "%s gives several recipients of %s the same payload, so %s",
                    plan->run->options.manifest, shared->name, remedy);
  if (!plan->payload.size)
    return RMK_OK;
  const char *name = plan->recipients.count ? plan->recipients.items->name : plan->recipient;
  bool is_shared;
  RMK_TRY(ledger_has_other_recipient(ledger, &plan->payload, name ? name : "", &is_shared));
  if (is_shared)
    folder_run_note(plan->run, "the ledger has the payload %s for another recipient too, so %s",
                    payload_describe(&plan->payload).text, remedy);
  return RMK_OK;
}

rmk_status copies_settle(copy_plan *plan, const destination *place, ledger_file *ledger) {
  size_t named = plan->recipients.count;
  if (named)
    RMK_TRY(recipients_settle(&plan->recipients, place->path, &plan->run->marker->key));
  if (plan->recipients.count < named && !plan->table.has_recipients)
    folder_run_note(
        plan->run,
        "a recipient is named more than once, and gets one copy: two people need two different names");
  return ledger->database ? note_shared_payload(plan, ledger) : RMK_OK;
}

size_t copies_count(const copy_plan *plan, const walk_entry *file) {
  size_t rows = 1;
  if (file->status != RMK_OK ||
      (plan->table.count && !manifest_find(&plan->table, destination_name(file), &rows)))
    return 1; // to say why there is none
  return plan->table.has_recipients ? rows : MAX(plan->recipients.count, 1);
}

rmk_status copies_assign(copy_plan *plan, task_message *task) {
  const recipient *one = NULL;
  task->payload = plan->payload;
  if (plan->table.count) {
    size_t count;
    manifest_row *rows = manifest_find(&plan->table, destination_name(&task->file), &count);
    if (!rows)
      return FAIL(SKIPPED, "the manifest does not list it");
    for (size_t i = 0; i < count; i++)
      rows[i].used = true;
    const manifest_row *row = plan->table.has_recipients ? &rows[task->copy] : rows;
    task->payload = row->payload;
    if (row->recipient)
      RMK_TRY(recipients_find(&plan->recipients, row->recipient, &one));
  }
  if (!one && plan->recipients.count)
    one = &plan->recipients.items[task->copy];
  const char *name = one ? one->name : plan->recipient;
  snprintf(task->recipient, sizeof task->recipient, "%s", name ? name : "");
  snprintf(task->folder, sizeof task->folder, "%s", one ? one->folder : "");
  return RMK_OK;
}

void copies_free(copy_plan *plan) {
  manifest_free(&plan->table);
  recipients_free(&plan->recipients);
}
