#include "archive/ledger/details.h"

void details_export(const file_details *details, rmk_record *view, rmk_file_result *result) {
  const ledger_record *record = &details->record;
  *view = (rmk_record){.payload = record->payload,
                       .path = record->path,
                       .output_path = record->output_path,
                       .recipient = *record->recipient ? record->recipient : NULL,
                       .time = record->time,
                       .source_sha256 = record->source_sha256,
                       .output_sha256 = record->output_sha256,
                       .width = record->width,
                       .height = record->height,
                       .thumbnail = record->thumbnail,
                       .thumbnail_size = record->thumbnail_size};
  result->record = details->has_record && result->payload.size ? view : NULL;
  result->preview = result->preview_size ? details->preview : NULL;
}
