#include "archive/ledger/details.h"

#include <stdlib.h>
#include <string.h>

static rmk_status pack_text(bytes *packed, const char *text) {
  return bytes_append(packed, text, strlen(text) + 1);
}

rmk_status details_pack_record(bytes *records, const ledger_record *record) {
  rmk_record view = ledger_record_view(record);
  RMK_TRY(bytes_append(records, &view, sizeof view));
  const char *texts[] = {record->path,          record->output_path,   record->recipient, record->time,
                         record->source_sha256, record->output_sha256, record->key_id};
  for (size_t i = 0; i < COUNT_OF(texts); i++)
    RMK_TRY(pack_text(records, texts[i]));
  return bytes_append(records, record->thumbnail, record->thumbnail_size);
}

rmk_status details_pack_find(bytes *packed, const rmk_find *find, const void *preview, const bytes *records) {
  RMK_TRY(bytes_append(packed, find, sizeof *find));
  RMK_TRY(bytes_append(packed, preview, find->preview_size));
  return bytes_append(packed, records->data, records->size);
}

// These read on from `*at`.
static const void *take(const unsigned char **at, size_t size) {
  *at += size;
  return *at - size;
}

static void unpack_record(const unsigned char **at, rmk_record *record) {
  memcpy(record, take(at, sizeof *record), sizeof *record);
  const char **texts[] = {&record->path,          &record->output_path,   &record->recipient, &record->time,
                          &record->source_sha256, &record->output_sha256, &record->key_id};
  for (size_t i = 0; i < COUNT_OF(texts); i++)
    *texts[i] = take(at, strlen((const char *)*at) + 1);
  if (!*record->recipient)
    record->recipient = NULL;
  record->thumbnail = take(at, record->thumbnail_size);
}

// Stops before its records.
static void unpack_find(const unsigned char **at, rmk_find *find) {
  memcpy(find, take(at, sizeof *find), sizeof *find);
  find->preview = find->preview_size ? take(at, find->preview_size) : NULL;
}

static size_t count_records(const bytes *packed, size_t find_count) {
  const unsigned char *at = packed->data;
  size_t count = 0;
  for (size_t i = 0; i < find_count; i++) {
    rmk_find find;
    rmk_record record;
    unpack_find(&at, &find);
    for (size_t k = 0; k < find.record_count; k++, count++)
      unpack_record(&at, &record);
  }
  return count;
}

static rmk_status unpack_all(const bytes *packed, size_t find_count, detail_views *views) {
  size_t record_count = count_records(packed, find_count), next = 0;
  RMK_TRY(ALLOCATE(views->finds, find_count));
  RMK_TRY(ALLOCATE(views->find_pointers, find_count));
  RMK_TRY(ALLOCATE(views->records, record_count));
  RMK_TRY(ALLOCATE(views->record_pointers, record_count));
  const unsigned char *at = packed->data;
  for (size_t i = 0; i < find_count; i++) {
    rmk_find *find = &views->finds[i];
    views->find_pointers[i] = find;
    unpack_find(&at, find);
    find->records = find->record_count ? &views->record_pointers[next] : NULL;
    for (size_t k = 0; k < find->record_count; k++, next++) {
      unpack_record(&at, &views->records[next]);
      views->record_pointers[next] = &views->records[next];
    }
  }
  return RMK_OK;
}

static void copy_first_find(const rmk_find *find, rmk_file_result *result) {
  result->payload = find->payload;
  result->score = find->score;
  result->rotation = find->rotation;
  result->scale = find->scale;
  result->aspect = find->aspect;
  result->mirrored = find->mirrored;
  result->inverted = find->inverted;
  memcpy(result->map, find->map, sizeof result->map);
  result->period = find->period;
  result->region = find->region;
  result->frame = find->frame;
  // A program that reads only this record must not be given one name of several.
  result->record = find->recipient_count == 1 && find->records ? find->records[find->record_count - 1] : NULL;
  result->match = find->match;
  result->preview = find->preview;
  result->preview_size = find->preview_size;
  result->preview_width = find->preview_width;
  result->preview_height = find->preview_height;
  result->preview_region = find->preview_region;
}

rmk_status details_export(const file_details *details, const bytes *packed, detail_views *views,
                          rmk_file_result *result) {
  if (result->outcome == RMK_OUTCOME_FAILED || result->outcome == RMK_OUTCOME_SKIPPED)
    return RMK_OK;
  views->made = ledger_record_view(&details->record);
  result->record = details->has_record ? &views->made : NULL;
  result->sha256 = *details->sha256 ? details->sha256 : NULL;
  if (!result->find_count)
    return RMK_OK;
  RMK_TRY(unpack_all(packed, result->find_count, views));
  result->finds = views->find_pointers;
  copy_first_find(views->finds, result);
  return RMK_OK;
}

void details_release(detail_views *views) {
  free(views->finds);
  free(views->find_pointers);
  free(views->records);
  free(views->record_pointers);
}
