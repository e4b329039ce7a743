#include "archive/trace/findings.h"

#include <stdio.h>
#include <stdlib.h>

rmk_status findings_add_suspect(findings *found, found_suspect **added) {
  RMK_TRY(RESERVE(found->suspects, found->suspect_capacity, found->suspect_count + 1));
  *added = &found->suspects[found->suspect_count++];
  **added = (found_suspect){0};
  return RMK_OK;
}

static int compare_suspects(const void *left, const void *right) {
  const rmk_suspect *a = *(const rmk_suspect *const *)left, *b = *(const rmk_suspect *const *)right;
  if (a->is_ambiguous != b->is_ambiguous)
    return a->is_ambiguous ? 1 : -1;
  if (a->score != b->score)
    return a->score > b->score ? -1 : 1;
  return (a->record->number > b->record->number) - (a->record->number < b->record->number);
}

static rmk_status export_suspects(findings *found) {
  RMK_TRY(ALLOCATE(found->suspect_pointers, found->suspect_count));
  for (size_t i = 0; i < found->suspect_count; i++) {
    found_suspect *suspect = &found->suspects[i];
    suspect->view = ledger_record_view(&suspect->record);
    suspect->shown.record = &suspect->view;
    found->suspect_pointers[i] = &suspect->shown;
  }
  qsort(found->suspect_pointers, found->suspect_count, sizeof *found->suspect_pointers, compare_suspects);
  found->result.suspects = found->suspect_pointers;
  found->result.suspect_count = found->suspect_count;
  return RMK_OK;
}

static rmk_preview preview_of(const bytes *jpeg) { return (rmk_preview){jpeg->data, jpeg->size}; }

static void export_originals(findings *found, bool with_suspects) {
  for (found_original *one = found->originals; one < found->originals + found->original_count; one++) {
    if ((one->suspect_count > 0) != with_suspects)
      continue;
    one->shown.path = one->path;
    one->shown.sha256 = one->sha256;
    one->shown.preview = preview_of(&one->previews[ORIGINAL_PREVIEW]);
    one->shown.leak_preview = preview_of(&one->previews[LEAK_PREVIEW]);
    one->shown.registered_preview = preview_of(&one->previews[REGISTERED_PREVIEW]);
    found->original_pointers[found->result.original_count++] = &one->shown;
  }
  found->result.originals = found->original_pointers;
}

void findings_settle(findings *found, rmk_status status) {
  rmk_trace_result *result = &found->result;
  result->reason = found->reason;
  if (status == RMK_OK)
    status = export_suspects(found);
  if (status != RMK_OK) {
    result->outcome = status == SKIPPED ? RMK_OUTCOME_SKIPPED : RMK_OUTCOME_FAILED;
    result->status = status == SKIPPED ? RMK_OK : status;
    snprintf(found->reason, sizeof found->reason, "%s", rmk_error_message());
    return;
  }
  result->outcome = found->suspect_count ? RMK_OUTCOME_FOUND : RMK_OUTCOME_NO_MARK;
  result->sha256 = found->sha256;
  export_originals(found, true);
  export_originals(found, false);
}

void rmk_trace_result_destroy(rmk_trace_result *result) {
  findings *found = (findings *)result;
  if (!found)
    return;
  for (size_t i = 0; i < MAX_READINGS; i++)
    for (size_t k = 0; k < PREVIEWS; k++)
      bytes_free(&found->originals[i].previews[k]);
  free(found->suspects);
  free((void *)found->suspect_pointers);
  free(found);
}
