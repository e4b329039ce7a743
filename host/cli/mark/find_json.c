#include "cli/mark/find_json.h"

#include "cli/report.h"

static json_t *real_if(bool known, double value, int decimals) {
  return known ? report_json_real(value, decimals) : json_null();
}

static json_t *json_of_map(const double map[3][3]) {
  static const int decimals[3][3] = {{6, 6, 2}, {6, 6, 2}, {10, 10, 0}};
  json_t *rows = json_array();
  for (size_t y = 0; y < 3; y++)
    json_array_append_new(rows, json_pack("[ooo]", report_json_real(map[y][0], decimals[y][0]),
                                          report_json_real(map[y][1], decimals[y][1]),
                                          report_json_real(map[y][2], decimals[y][2])));
  return rows;
}

static json_t *json_of_region(const rmk_region *region) {
  return json_pack("{sIsIsIsI}", "x", (json_int_t)region->x, "y", (json_int_t)region->y, "width",
                   (json_int_t)region->width, "height", (json_int_t)region->height);
}

static json_t *json_of_record(const rmk_record *record) {
  json_t *object = json_object();
  report_json_payload(object, &record->payload);
  report_json_path(object, "path", *record->path ? record->path : NULL);
  report_json_path(object, "output", *record->output_path ? record->output_path : NULL);
  json_object_set_new(object, "recipient", report_json_text(record->recipient));
  json_object_set_new(object, "time", report_json_text(record->time));
  json_object_set_new(object, "source_sha256", report_json_text(record->source_sha256));
  json_object_set_new(object, "output_sha256", report_json_text(record->output_sha256));
  json_object_set_new(object, "width", json_integer((json_int_t)record->width));
  json_object_set_new(object, "height", json_integer((json_int_t)record->height));
  return object;
}

rmk_status find_print_json(const rmk_file_result *result, rmk_outcome outcome, bool has_ledger) {
  bool found = outcome == RMK_OUTCOME_FOUND, searched = found || outcome == RMK_OUTCOME_NO_MARK;
  json_t *object = json_object();
  report_json_path(object, "path", result->path);
  json_object_set_new(object, "found", json_boolean(found));
  report_json_payload(object, &result->payload);
  json_object_set_new(object, "score", real_if(searched, result->score, 2));
  json_object_set_new(object, "rotation", real_if(found, result->rotation, 2));
  json_object_set_new(object, "scale", real_if(found, result->scale, 3));
  json_object_set_new(object, "aspect", real_if(found, result->aspect, 3));
  json_object_set_new(object, "mirrored", found ? json_boolean(result->mirrored) : json_null());
  json_object_set_new(object, "inverted", result->period ? json_boolean(result->inverted) : json_null());
  json_object_set_new(object, "map", result->period ? json_of_map(result->map) : json_null());
  json_object_set_new(object, "period",
                      result->period ? json_integer((json_int_t)result->period) : json_null());
  json_object_set_new(object, "region", result->period ? json_of_region(&result->region) : json_null());
  json_object_set_new(object, "frame", result->frame ? json_integer(result->frame) : json_null());
  json_object_set_new(object, "note", report_json_text(searched && *result->reason ? result->reason : NULL));
  json_object_set_new(object, "skipped",
                      report_json_text(outcome == RMK_OUTCOME_SKIPPED ? result->reason : NULL));
  json_object_set_new(object, "error",
                      report_json_text(outcome == RMK_OUTCOME_FAILED ? result->reason : NULL));
  if (has_ledger) {
    json_object_set_new(object, "record", result->record ? json_of_record(result->record) : json_null());
    json_object_set_new(object, "matches",
                        result->match == RMK_MATCH_UNKNOWN ? json_null()
                                                           : json_boolean(result->match == RMK_MATCH_YES));
  }
  return report_json(object);
}
