#include "python/results.h"

PyObject *payload_as_pair(const rmk_payload *payload) {
  return Py_BuildValue("y#N", payload->bytes, (Py_ssize_t)payload->size, PyBool_FromLong(payload->is_text));
}

static PyObject *text_or_none(const char *text) {
  return text && *text ? PyUnicode_DecodeFSDefault(text) : Py_NewRef(Py_None);
}

static PyObject *record_as_dictionary(const rmk_record *record) {
  if (!record)
    return Py_NewRef(Py_None);
  return Py_BuildValue("{sN sN sN sN sN sN sn sn sy#}", "path", text_or_none(record->path), "output",
                       text_or_none(record->output_path), "recipient", text_or_none(record->recipient),
                       "time", text_or_none(record->time), "source_sha256",
                       text_or_none(record->source_sha256), "output_sha256",
                       text_or_none(record->output_sha256), "width", record->width, "height", record->height,
                       "thumbnail", record->thumbnail, record->thumbnail_size);
}

static const char *const outcomes[] = {[RMK_OUTCOME_FAILED] = "failed", [RMK_OUTCOME_SKIPPED] = "skipped",
                                       [RMK_OUTCOME_MARKED] = "marked", [RMK_OUTCOME_FINISHED] = "finished",
                                       [RMK_OUTCOME_FOUND] = "found",   [RMK_OUTCOME_NO_MARK] = "no mark"};

static PyObject *match_as_bool(rmk_match match) {
  return match == RMK_MATCH_UNKNOWN ? Py_NewRef(Py_None) : PyBool_FromLong(match == RMK_MATCH_YES);
}

PyObject *result_as_dictionary(const rmk_file_result *r) {
  const double(*map)[3] = r->map;
  return Py_BuildValue(
      "{ss si sN sN sy# sd sd sd sd sd sd si si s((ddd)(ddd)(ddd)) sn s(nnnn) sI sN sN sN sN}", "outcome",
      outcomes[r->outcome], "status", r->status, "reason", text_or_none(r->reason), "payload",
      payload_as_pair(&r->payload), "data", r->data, r->size, "psnr", r->psnr, "strength", r->strength,
      "score", r->score, "rotation", r->rotation, "scale", r->scale, "aspect", r->aspect, "mirrored",
      r->mirrored, "inverted", r->inverted, "map", map[0][0], map[0][1], map[0][2], map[1][0], map[1][1],
      map[1][2], map[2][0], map[2][1], map[2][2], "period", r->period, "region", r->region.x, r->region.y,
      r->region.width, r->region.height, "frame", r->frame, "path", text_or_none(r->path), "output",
      text_or_none(r->output_path), "record", record_as_dictionary(r->record), "matches",
      match_as_bool(r->match));
}
