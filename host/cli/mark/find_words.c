#include "cli/mark/find_words.h"

#include "base/payload_text.h"
#include "cli/report.h"

phrase find_pose(const rmk_find *find) {
  phrase words = {""};
  SAY(words, "score %.1f, rotation %.1f, scale %.2f%s%s", find->score, report_rounded(find->rotation, 1),
      find->scale, find->mirrored ? ", mirrored" : "", find->inverted ? ", inverted" : "");
  return words;
}

phrase find_region(const rmk_find *find) {
  phrase words = {""};
  if (find->period)
    SAY(words, "%zux%zu at (%zu, %zu)", find->region.width, find->region.height, find->region.x,
        find->region.y);
  return words;
}

const char *find_verdict(const rmk_find *find) {
  static const char *const verdicts[] = {
      [RMK_MATCH_YES] = "it is the recorded picture",
      [RMK_MATCH_NO] = "it is NOT the recorded picture, so the mark may have been copied onto it",
      [RMK_MATCH_UNKNOWN] = "too little of the picture is left to tell whether it is the recorded one"};
  return find->record_count ? verdicts[find->match] : "the ledger has no record of this payload";
}

phrase find_doubt(const rmk_find *find) {
  phrase words = {""};
  if (find->record_count < 2)
    return words;
  SAY(words, "%zu records fit, and the evidence cannot tell them apart", find->record_count);
  if (find->recipient_count > 1)
    SAY(words, ": it could be the copy of any of these %zu recipients", find->recipient_count);
  return words;
}

phrase find_layers(const rmk_file_result *result, const rmk_find *find) {
  phrase words = {""};
  for (size_t i = 0; i < result->find_count; i++) {
    const rmk_find *other = result->finds[i];
    if (other == find || other->picture != find->picture)
      continue;
    SAY(words, "%s%s", *words.text ? ", and " : "the same picture also bears ",
        payload_describe(&other->payload).text);
    if (find->layer)
      SAY(words, ", which was made %s", other->layer > find->layer ? "later" : "earlier");
  }
  if (*words.text && !find->layer)
    SAY(words, "; only a ledger with a record of each can tell which was made later");
  return words;
}

const char *record_recipient(const rmk_record *record) {
  return record->is_forgotten ? "a recipient who has been forgotten" : record->recipient;
}

phrase record_fingerprint(const rmk_record *record) {
  phrase words = {""};
  for (size_t i = 0; record->fingerprint_version && i < sizeof record->fingerprint.bytes; i++)
    SAY(words, "%02x", record->fingerprint.bytes[i]);
  return words;
}

phrase record_summary(const rmk_record *record) {
  const char *recipient = record_recipient(record);
  phrase words = {""};
  SAY(words, "marked %s%s%s%s%s", record->time, recipient ? " for " : "", recipient ? recipient : "",
      *record->path ? ", from " : "", record->path);
  return words;
}
