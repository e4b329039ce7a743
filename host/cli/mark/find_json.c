#include "cli/mark/find_json.h"

#include "cli/mark/find_words.h"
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

static json_t *integer_or_null(size_t value) { return value ? json_integer((json_int_t)value) : json_null(); }

json_t *json_of_record(const rmk_record *record) {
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
  json_object_set_new(object, "forgotten", json_boolean(record->is_forgotten));
  json_object_set_new(object, "fingerprint",
                      report_json_text(record->fingerprint_version ? record_fingerprint(record).text : NULL));
  json_object_set_new(object, "fingerprint_version", integer_or_null(record->fingerprint_version));
  return object;
}

// With no find, each is null.
static void set_pose(json_t *object, const rmk_find *find) {
  static const rmk_find none;
  bool found = find != NULL;
  if (!found)
    find = &none;
  bool is_tile = find->period != 0;
  json_object_set_new(object, "rotation", real_if(found, find->rotation, 2));
  json_object_set_new(object, "scale", real_if(found, find->scale, 3));
  json_object_set_new(object, "aspect", real_if(found, find->aspect, 3));
  json_object_set_new(object, "mirrored", found ? json_boolean(find->mirrored) : json_null());
  json_object_set_new(object, "inverted", is_tile ? json_boolean(find->inverted) : json_null());
  json_object_set_new(object, "map", is_tile ? json_of_map(find->map) : json_null());
  json_object_set_new(object, "period", integer_or_null(find->period));
  json_object_set_new(object, "region", is_tile ? json_of_region(&find->region) : json_null());
  json_object_set_new(object, "frame", integer_or_null(find->frame));
}

static json_t *json_of_match(rmk_match match) {
  return match == RMK_MATCH_UNKNOWN ? json_null() : json_boolean(match == RMK_MATCH_YES);
}

static json_t *json_of_find(const rmk_find *find) {
  json_t *object = json_object(), *records = json_array();
  report_json_payload(object, &find->payload);
  json_object_set_new(object, "score", report_json_real(find->score, 2));
  set_pose(object, find);
  json_object_set_new(object, "picture", integer_or_null(find->picture));
  json_object_set_new(object, "layer", integer_or_null(find->layer));
  for (size_t i = 0; i < find->record_count; i++)
    json_array_append_new(records, json_of_record(find->records[i]));
  json_object_set_new(object, "records", records);
  json_object_set_new(object, "matches", json_of_match(find->match));
  return object;
}

// The doubts go into the note too, for a program that reads nothing but the first find's fields.
static json_t *json_of_note(const rmk_file_result *result) {
  char note[3 * MESSAGE_SIZE] = "";
  append(note, sizeof note, "%s", result->reason);
  if (result->find_count > 1)
    append(note, sizeof note, "%sit bears %zu marks", *note ? "; " : "", result->find_count);
  if (result->find_count && result->finds[0]->recipient_count > 1)
    append(note, sizeof note, "%s%s", *note ? "; " : "", find_doubt(result->finds[0]).text);
  return report_json_text(*note ? note : NULL);
}

rmk_status find_print_json(const rmk_file_result *result, rmk_outcome outcome, bool has_ledger) {
  bool found = outcome == RMK_OUTCOME_FOUND, searched = found || outcome == RMK_OUTCOME_NO_MARK;
  json_t *object = json_object(), *finds = json_array();
  report_json_path(object, "path", result->path);
  json_object_set_new(object, "found", json_boolean(found));
  report_json_payload(object, &result->payload);
  json_object_set_new(object, "score", real_if(searched, result->score, 2));
  set_pose(object, found ? result->finds[0] : NULL);
  json_object_set_new(object, "note", searched ? json_of_note(result) : json_null());
  json_object_set_new(object, "skipped",
                      report_json_text(outcome == RMK_OUTCOME_SKIPPED ? result->reason : NULL));
  json_object_set_new(object, "error",
                      report_json_text(outcome == RMK_OUTCOME_FAILED ? result->reason : NULL));
  if (has_ledger) {
    json_object_set_new(object, "record", result->record ? json_of_record(result->record) : json_null());
    json_object_set_new(object, "matches", json_of_match(result->match));
  }
  for (size_t i = 0; i < result->find_count; i++)
    json_array_append_new(finds, json_of_find(result->finds[i]));
  json_object_set_new(object, "finds", finds);
  return report_json(object);
}
