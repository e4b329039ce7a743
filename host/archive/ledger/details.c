#include "archive/ledger/details.h"

#include <sodium.h>

void details_export(const file_details *details, rmk_record *view, rmk_file_result *result) {
  const ledger_record *record = &details->record;
  *view = (rmk_record){record->payload,       record->path,
                       record->output_path,   *record->recipient ? record->recipient : NULL,
                       record->time,          record->source_sha256,
                       record->output_sha256, record->width,
                       record->height,        record->thumbnail,
                       record->thumbnail_size};
  result->record = details->has_record && result->payload.size ? view : NULL;
  result->preview = result->preview_size ? details->preview : NULL;
}

void digest_in_hex(const bytes *file, char text[DIGEST_TEXT_SIZE]) {
  unsigned char digest[crypto_hash_sha256_BYTES];
  crypto_hash_sha256(digest, file->data, file->size);
  sodium_bin2hex(text, DIGEST_TEXT_SIZE, digest, sizeof digest);
}
