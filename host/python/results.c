#include "python/results.h"

PyObject *payload_as_pair(const rmk_payload *payload) {
  return Py_BuildValue("y#N", payload->bytes, (Py_ssize_t)payload->size, PyBool_FromLong(payload->is_text));
}

static PyObject *text_or_none(const char *text) {
  return text && *text ? PyUnicode_DecodeFSDefault(text) : Py_NewRef(Py_None);
}

PyObject *record_as_dictionary(const rmk_record *record) {
  if (!record)
    return Py_NewRef(Py_None);
  return Py_BuildValue("{sN sN sN sN sN sN sn sn sy# sN sN sN sy# sI}", "path", text_or_none(record->path),
                       "output", text_or_none(record->output_path), "recipient",
                       text_or_none(record->recipient), "time", text_or_none(record->time), "source_sha256",
                       text_or_none(record->source_sha256), "output_sha256",
                       text_or_none(record->output_sha256), "width", record->width, "height", record->height,
                       "thumbnail", record->thumbnail, record->thumbnail_size, "payload",
                       payload_as_pair(&record->payload), "key_id", text_or_none(record->key_id), "forgotten",
                       PyBool_FromLong(record->is_forgotten), "fingerprint", record->fingerprint.bytes,
                       record->fingerprint_version ? (Py_ssize_t)sizeof record->fingerprint.bytes : 0,
                       "fingerprint_version", record->fingerprint_version);
}

static const char *const outcomes[] = {[RMK_OUTCOME_FAILED] = "failed", [RMK_OUTCOME_SKIPPED] = "skipped",
                                       [RMK_OUTCOME_MARKED] = "marked", [RMK_OUTCOME_FINISHED] = "finished",
                                       [RMK_OUTCOME_FOUND] = "found",   [RMK_OUTCOME_NO_MARK] = "no mark"};

static PyObject *match_as_bool(rmk_match match) {
  return match == RMK_MATCH_UNKNOWN ? Py_NewRef(Py_None) : PyBool_FromLong(match == RMK_MATCH_YES);
}

// Takes over the item. If that is NULL or cannot be stored, the tuple is released, and becomes NULL.
static void put(PyObject **tuple, size_t index, PyObject *item) {
  if (!item || PyTuple_SetItem(*tuple, (Py_ssize_t)index, item) < 0)
    Py_CLEAR(*tuple);
}

static PyObject *records_as_tuple(const rmk_find *find) {
  PyObject *records = PyTuple_New((Py_ssize_t)find->record_count);
  for (size_t i = 0; records && i < find->record_count; i++)
    put(&records, i, record_as_dictionary(find->records[i]));
  return records;
}

static PyObject *map_as_tuples(const double map[3][3]) {
  return Py_BuildValue("(ddd)(ddd)(ddd)", map[0][0], map[0][1], map[0][2], map[1][0], map[1][1], map[1][2],
                       map[2][0], map[2][1], map[2][2]);
}

static PyObject *find_as_dictionary(const rmk_find *find) {
  const rmk_region *region = &find->region;
  return Py_BuildValue("{sN sd sd sd sd sN sN sN sn s(nnnn) sI sI sI sN sn sN}", "payload",
                       payload_as_pair(&find->payload), "score", find->score, "rotation", find->rotation,
                       "scale", find->scale, "aspect", find->aspect, "mirrored",
                       PyBool_FromLong(find->mirrored), "inverted", PyBool_FromLong(find->inverted), "map",
                       map_as_tuples(find->map), "period", find->period, "region", region->x, region->y,
                       region->width, region->height, "frame", find->frame, "picture", find->picture, "layer",
                       find->layer, "records", records_as_tuple(find), "recipient_count",
                       find->recipient_count, "matches", match_as_bool(find->match));
}

static PyObject *finds_as_tuple(const rmk_file_result *result) {
  PyObject *finds = PyTuple_New((Py_ssize_t)result->find_count);
  for (size_t i = 0; finds && i < result->find_count; i++)
    put(&finds, i, find_as_dictionary(result->finds[i]));
  return finds;
}

PyObject *result_as_dictionary(const rmk_file_result *result) {
  return Py_BuildValue(
      "{ss si sN sN sy# sd sd sd sN sN sN sN sN sN sN}", "outcome", outcomes[result->outcome], "status",
      result->status, "reason", text_or_none(result->reason), "payload", payload_as_pair(&result->payload),
      "data", result->data, result->size, "psnr", result->psnr, "strength", result->strength, "score",
      result->score, "path", text_or_none(result->path), "output", text_or_none(result->output_path),
      "record", record_as_dictionary(result->record), "finds", finds_as_tuple(result), "sha256",
      text_or_none(result->sha256), "recipient", text_or_none(result->recipient), "holds_unmarked_copy",
      PyBool_FromLong(result->holds_unmarked_copy));
}

static PyObject *preview_as_bytes(rmk_preview preview) {
  return Py_BuildValue("y#", preview.data, preview.size);
}

static PyObject *original_as_dictionary(const rmk_original *original) {
  return Py_BuildValue("{sN sN sI sd sd sd sd sN sn sn sd sd sN sN sN}", "path", text_or_none(original->path),
                       "sha256", text_or_none(original->sha256), "frame", original->frame, "likeness",
                       original->likeness, "coverage", original->coverage, "rotation", original->rotation,
                       "scale", original->scale, "mirrored", PyBool_FromLong(original->mirrored),
                       "record_count", original->record_count, "fingerprint_count",
                       original->fingerprint_count, "threshold", original->threshold, "highest_unnamed",
                       original->highest_unnamed, "preview", preview_as_bytes(original->preview),
                       "leak_preview", preview_as_bytes(original->leak_preview), "registered_preview",
                       preview_as_bytes(original->registered_preview));
}

static PyObject *suspect_as_dictionary(const rmk_suspect *suspect) {
  return Py_BuildValue("{sN sN ss sd sd sN}", "record", record_as_dictionary(suspect->record), "original",
                       text_or_none(suspect->original->path), "evidence",
                       suspect->evidence == RMK_EVIDENCE_FINGERPRINT ? "fingerprint" : "payload", "score",
                       suspect->score, "chance", suspect->chance, "is_ambiguous",
                       PyBool_FromLong(suspect->is_ambiguous));
}

static PyObject *originals_as_tuple(const rmk_trace_result *result) {
  PyObject *originals = PyTuple_New((Py_ssize_t)result->original_count);
  for (size_t i = 0; originals && i < result->original_count; i++)
    put(&originals, i, original_as_dictionary(result->originals[i]));
  return originals;
}

static PyObject *suspects_as_tuple(const rmk_trace_result *result) {
  PyObject *suspects = PyTuple_New((Py_ssize_t)result->suspect_count);
  for (size_t i = 0; suspects && i < result->suspect_count; i++)
    put(&suspects, i, suspect_as_dictionary(result->suspects[i]));
  return suspects;
}

PyObject *trace_as_dictionary(const rmk_trace_result *result) {
  return Py_BuildValue("{ss si sN sN sN sN sN}", "outcome", outcomes[result->outcome], "status",
                       result->status, "reason", text_or_none(result->reason), "path",
                       text_or_none(result->path), "sha256", text_or_none(result->sha256), "originals",
                       originals_as_tuple(result), "suspects", suspects_as_tuple(result));
}
