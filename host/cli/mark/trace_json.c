#include "cli/mark/trace_json.h"

#include "cli/mark/find_json.h"
#include "cli/mark/trace_words.h"
#include "cli/report.h"

static json_t *json_of_original(const rmk_original *original) {
  bool has_fingerprints = original->fingerprint_count > 0;
  json_t *object = json_object();
  report_json_path(object, "path", original->path);
  json_object_set_new(object, "sha256", report_json_text(original->sha256));
  json_object_set_new(object, "frame", original->frame ? json_integer(original->frame) : json_null());
  json_object_set_new(object, "likeness", report_json_real(original->likeness, 3));
  json_object_set_new(object, "coverage", report_json_real(original->coverage, 3));
  json_object_set_new(object, "rotation", report_json_real(original->rotation, 2));
  json_object_set_new(object, "scale", report_json_real(original->scale, 3));
  json_object_set_new(object, "mirrored", json_boolean(original->mirrored));
  json_object_set_new(object, "records", json_integer((json_int_t)original->record_count));
  json_object_set_new(object, "fingerprints", json_integer((json_int_t)original->fingerprint_count));
  json_object_set_new(object, "threshold",
                      has_fingerprints ? report_json_real(original->threshold, 2) : json_null());
  json_object_set_new(object, "highest_unnamed",
                      has_fingerprints ? report_json_real(original->highest_unnamed, 2) : json_null());
  return object;
}

static json_t *json_of_suspect(const rmk_suspect *suspect) {
  json_t *object = json_object();
  json_object_set_new(object, "record", json_of_record(suspect->record));
  json_object_set_new(object, "evidence", json_string(suspect_evidence(suspect)));
  json_object_set_new(object, "score", report_json_real(suspect->score, 2));
  json_object_set_new(object, "chance", json_real(suspect->chance));
  json_object_set_new(object, "ambiguous", json_boolean(suspect->is_ambiguous));
  report_json_path(object, "original", suspect->original->path);
  return object;
}

rmk_status trace_print_json(const rmk_trace_result *result, rmk_outcome outcome) {
  bool is_traced = outcome == RMK_OUTCOME_FOUND || outcome == RMK_OUTCOME_NO_MARK;
  json_t *object = json_object(), *originals = json_array(), *suspects = json_array();
  for (size_t i = 0; i < result->original_count; i++)
    json_array_append_new(originals, json_of_original(result->originals[i]));
  for (size_t i = 0; i < result->suspect_count; i++)
    json_array_append_new(suspects, json_of_suspect(result->suspects[i]));
  report_json_path(object, "path", result->path);
  json_object_set_new(object, "sha256", report_json_text(result->sha256));
  report_json_path(object, "original", result->original_count ? result->originals[0]->path : NULL);
  json_object_set_new(object, "suspects", suspects);
  json_object_set_new(object, "originals", originals);
  json_object_set_new(object, "note", report_json_text(is_traced && *result->reason ? result->reason : NULL));
  json_object_set_new(object, "skipped",
                      report_json_text(outcome == RMK_OUTCOME_SKIPPED ? result->reason : NULL));
  json_object_set_new(object, "error",
                      report_json_text(outcome == RMK_OUTCOME_FAILED ? result->reason : NULL));
  return report_json(object);
}
