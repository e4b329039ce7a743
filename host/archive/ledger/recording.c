#include "archive/ledger/recording.h"

#include "archive/ledger/digest.h"
#include "archive/ledger/schema.h"
#include "archive/recipients/recipients.h"
#include "image/codecs/exif.h"
#include "image/formats.h"
#include "image/thumbnail.h"
#include <sodium.h>
#include <stdio.h>
#include <string.h>
#include <time.h>

#define ID_SIZE 8

rmk_status recording_open(const rmk_file_marker *marker, const rmk_embed_options *how, ledger_file *ledger,
                          char warning[NOTE_SIZE]) {
  if (how->recipient && !how->ledger)
    return FAIL(RMK_ERROR_ARGUMENT, "a recipient is only for a ledger, and none is named");
  if (how->recipient)
    RMK_TRY(recipient_check_length(how->recipient));
  *warning = '\0';
  if (how->recipient && recipient_is_blank(how->recipient))
    note_add(warning, "the recipient is empty, so the records name nobody: is a variable not set?");
  if (how->ledger && how->precheck == RMK_PRECHECK_QUICK)
    note_add(warning, "the quick precheck does not know a rescaled copy of an earlier output, which would "
                      "then bear two recipients' marks");
  RMK_TRY(ledger_check_scheme(how->ledger, marker->options.scheme));
  if (!how->ledger)
    return RMK_OK;
  return ledger_open(how->ledger, &marker->key, LEDGER_TO_CREATE_OR_CHANGE, marker->listener, ledger);
}

// A hash, so that no rank needs the ledger for it, and a run that was cut short comes to the same IDs again.
static rmk_payload id_of(const rmk_key *key, const ledger_file *ledger, const char *name,
                         const ledger_record *record) {
  const char *parts[] = {"ringmark id 1", record->recipient, name, record->source_sha256};
  rmk_payload id = {.size = ID_SIZE};
  crypto_generichash_state state;
  crypto_generichash_init(&state, key->bytes, sizeof key->bytes, sizeof id.bytes);
  crypto_generichash_update(&state, ledger->salt, sizeof ledger->salt);
  for (size_t i = 0; i < COUNT_OF(parts); i++)
    crypto_generichash_update(&state, (const unsigned char *)parts[i], strlen(parts[i]) + 1);
  crypto_generichash_final(&state, id.bytes, sizeof id.bytes);
  memset(id.bytes + ID_SIZE, 0, sizeof id.bytes - ID_SIZE);
  return id;
}

rmk_fingerprint recording_fingerprint_of(const rmk_key *key, const rmk_payload *id,
                                         const rmk_payload *payload) {
  static const unsigned char label[] = "ringmark record 1";
  const unsigned char kind[] = {payload->size, payload->is_text};
  rmk_fingerprint fingerprint;
  crypto_generichash_state state;
  crypto_generichash_init(&state, key->bytes, sizeof key->bytes, sizeof fingerprint.bytes);
  crypto_generichash_update(&state, label, sizeof label);
  crypto_generichash_update(&state, id->bytes, ID_SIZE);
  crypto_generichash_update(&state, kind, sizeof kind);
  crypto_generichash_update(&state, payload->bytes, payload->size);
  crypto_generichash_final(&state, fingerprint.bytes, sizeof fingerprint.bytes);
  return fingerprint;
}

void recording_start(const file_job *job, const rmk_embed_options *how, const ledger_file *ledger,
                     const char *name, recorded_source *source, rmk_payload *payload, file_details *details) {
  const rmk_file_marker *marker = job->marker;
  ledger_record *record = &details->record;
  if (how->ledger) {
    snprintf(record->recipient, sizeof record->recipient, "%s", how->recipient ? how->recipient : "");
    rmk_key_id(&marker->key, record->key_id);
    if (!*source->sha256)
      digest_in_hex(job->pixel_format, source->content, source->sha256);
    memcpy(record->source_sha256, source->sha256, sizeof source->sha256);
  }
  rmk_payload id = how->ledger ? id_of(&marker->key, ledger, name, record) : (rmk_payload){.size = ID_SIZE};
  if (!payload->size && marker->options.scheme == RMK_SCHEME_TILE)
    *payload = id;
  record->payload = *payload;
  if (*record->recipient && !how->omits_fingerprint) {
    record->fingerprint_version = RMK_FINGERPRINT_VERSION;
    record->fingerprint = recording_fingerprint_of(&marker->key, &id, payload);
  }
}

// It is of the source, so that it holds no mark, but lies as the output's pixels do.
static rmk_status add_thumbnail(const picture *source, rmk_format format, recorded_source *record) {
  bool is_made_upright = format && format_of(format) != source->codec; // as a conversion does
  bool swaps = is_made_upright && orientation_swaps_sides(source->orientation);
  size_t width = source->reduction > 1 ? source->width : source->planes->width;
  size_t height = source->reduction > 1 ? source->height : source->planes->height;
  record->width = swaps ? height : width;
  record->height = swaps ? width : height;
  picture small;
  rmk_status status = thumbnail_shrink(source, THUMBNAIL_PIXELS, &small);
  if (status == RMK_OK && is_made_upright)
    status = thumbnail_turn_upright(&small);
  if (status == RMK_OK)
    status = thumbnail_encode(&small, record->thumbnail, sizeof record->thumbnail, &record->thumbnail_size);
  format_release(&small);
  return status;
}

static rmk_status make_thumbnail(file_job *job, rmk_format format, recorded_source *source) {
  picture image;
  rmk_status status = thumbnail_decode(job, source->content, 0, 4 * THUMBNAIL_PIXELS, &image);
  if (status == RMK_OK)
    status = add_thumbnail(&image, format, source);
  format_release(&image);
  return status;
}

rmk_status recording_finish(file_job *job, const rmk_embed_options *how, ledger_file *ledger,
                            recorded_source *source, const bytes *output, file_details *details) {
  ledger_record *record = &details->record;
  if (!how->ledger)
    return RMK_OK;
  digest_in_hex(job->pixel_format, output, record->output_sha256);
  if (ledger->database)
    RMK_TRY(ledger_complete(ledger, record, &details->has_record));
  if (details->has_record)
    return RMK_OK;
  time_t seconds = time(NULL);
  struct tm now;
  strftime(record->time, sizeof record->time, "%Y-%m-%dT%H:%M:%SZ", gmtime_r(&seconds, &now));
  if (!source->thumbnail_size)
    RMK_TRY(make_thumbnail(job, how->format, source));
  record->width = source->width;
  record->height = source->height;
  record->thumbnail_size = source->thumbnail_size;
  memcpy(record->thumbnail, source->thumbnail, source->thumbnail_size);
  details->has_record = details->is_unrecorded = true;
  return RMK_OK;
}
