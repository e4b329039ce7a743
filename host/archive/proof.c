#include "archive/proof.h"

#include "archive/ledger/recording.h"
#include "image/embed.h"
#include "image/formats.h"
#include "image/search.h"

#define MIN_USUAL_PSNR 39 // with the encoder's own error; twice the usual strength alone gives that
#define STEPS_PER_UNIT 20 // of strength; those that are tenths or quarters are tried

// Those of versions 1.1 and 1.0.
static const marking_method earlier_methods[] = {{.model.edition = 2},
                                                 {.model.edition = 1, .reads_back_unreduced = true}};

static bool fits_stamp(provenance guess, double strength, const bytes *file, const stamp *found) {
  guess.how.strength = strength;
  guess.how.spares_white = guess.how.strips_previews = false;
  guess.how.format = RMK_FORMAT_SAME;
  stamp expected = stamp_of(FIRST_STAMP, &guess, file);
  return stamp_is_same(&expected, found);
}

static bool fits_at_round_strength(provenance guess, rmk_precheck precheck, const bytes *file,
                                   const stamp *found) {
  guess.how.precheck = precheck;
  for (int step = 2; step <= RMK_MAX_STRENGTH * STEPS_PER_UNIT; step++) {
    bool is_tenth = step % 2 == 0, is_quarter = step % 5 == 0;
    if ((is_tenth || is_quarter) && fits_stamp(guess, (double)step / STEPS_PER_UNIT, file, found))
      return true;
  }
  return false;
}

// The likeliest settings come first, since each guess hashes both files.
static bool guess_first_stamp(provenance guess, const bytes *file, const stamp *found) {
  rmk_precheck asked = guess.how.precheck;
  for (guess.how.precheck = RMK_PRECHECK_AUTO; guess.how.precheck <= RMK_PRECHECK_FULL; guess.how.precheck++)
    if (fits_stamp(guess, 1, file, found) || fits_stamp(guess, guess.how.strength, file, found))
      return true;
  return fits_at_round_strength(guess, RMK_PRECHECK_AUTO, file, found) ||
         (asked != RMK_PRECHECK_AUTO && fits_at_round_strength(guess, asked, file, found));
}

// A failure to mark at a guessed strength only means that the guess is wrong.
static bool gives_file(file_job *job, const provenance *guess, rmk_embed_options how,
                       const marking_method *method, const bytes *file) {
  const copy_marks marks = {guess->payload, guess->fingerprint};
  bytes marked = {0};
  how.precheck = RMK_PRECHECK_QUICK;
  job->method = *method;
  bool same = embed_bytes(job, &how, &marks, guess->source, &marked, &(file_report){0}) == RMK_OK &&
              marked.size == file->size && memcmp(marked.data, file->data, file->size) == 0;
  job->method = (marking_method){0};
  bytes_free(&marked);
  return same;
}

// Version 1.1 had the libraries write whole HEIC and AVIF files, which nothing here can make again. So it
// must be enough that the picture is the source's, but for a mark of the usual strength. That never lets a
// file be replaced. It is not enough where the payload may be another recipient's too, whose fingerprint the
// file could bear.
static bool passes_for_whole_output(const file_job *job, const provenance *wanted, const bytes *file) {
  const codec *own;
  if (wanted->may_share_payload || format_identify(file->data, file->size, NULL, &own) != RMK_OK ||
      !own->was_written_whole)
    return false;
  const rmk_render_options how = {
      .struct_size = sizeof how, .grey = true, .max_pixels = job->marker->options.max_pixels};
  picture before = {0}, after = {0};
  bool passes = rmk_render(wanted->source->data, wanted->source->size, &how, before.planes) == RMK_OK &&
                rmk_render(file->data, file->size, &how, after.planes) == RMK_OK &&
                picture_psnr(&before, &after) >= MIN_USUAL_PSNR;
  rmk_free(before.planes->pixels);
  rmk_free(after.planes->pixels);
  return passes;
}

static bool is_usual(const rmk_embed_options *how) {
  return how->strength == 1 && !how->spares_white && !how->strips_previews;
}

// Gives `if_as_wanted` if the wanted options make the file, and tries the usual ones next.
static proof make_again(file_job *job, const provenance *guess, const marking_method *method,
                        const bytes *file, proof if_as_wanted) {
  const rmk_embed_options usual = {.strength = 1, .format = guess->how.format};
  if (gives_file(job, guess, guess->how, method, file))
    return if_as_wanted;
  return !is_usual(&guess->how) && gives_file(job, guess, usual, method, file) ? PROOF_OF_ORIGIN : PROOF_NONE;
}

// Only the wanted fingerprint can be guessed, and that of a copy whose payload is its ID.
static proof make_again_today(file_job *job, const provenance *wanted, const rmk_payload *payload,
                              const bytes *file) {
  const rmk_fingerprint of_id = recording_fingerprint_of(wanted->key, payload, payload);
  const rmk_fingerprint *const fingerprints[] = {&of_id, NULL};
  bool has_payload = memcmp(payload, &wanted->payload, sizeof *payload) == 0;
  provenance guess = *wanted;
  guess.payload = *payload;
  proof result =
      make_again(job, &guess, &(marking_method){0}, file, has_payload ? PROOF_OF_FINISH : PROOF_OF_ORIGIN);
  for (size_t i = 0; i < COUNT_OF(fingerprints) && result == PROOF_NONE && payload->size; i++) {
    guess.fingerprint = fingerprints[i];
    if (guess.fingerprint != wanted->fingerprint)
      result = make_again(job, &guess, &(marking_method){0}, file, PROOF_OF_ORIGIN);
  }
  return result;
}

rmk_status proof_find(file_job *job, const provenance *wanted, const bytes *file, const stamp *found,
                      proof *result) {
  provenance guess = provenance_before_fingerprints(*wanted);
  rmk_detection mark;
  rmk_status status = search_unedited_file(job, file, 0, &mark);
  *result = PROOF_NONE;
  if (status == RMK_ERROR_MEMORY || status == RMK_ERROR_DEVICE)
    return status;
  if (status != RMK_OK || !mark.found)
    return RMK_OK;
  guess.payload = mark.payload;
  bool has_payload = memcmp(&mark.payload, &wanted->payload, sizeof mark.payload) == 0;
  if (found->version == FIRST_STAMP && guess_first_stamp(guess, file, found))
    *result = PROOF_OF_ORIGIN;
  if (*result == PROOF_NONE)
    *result = make_again_today(job, wanted, &mark.payload, file);
  for (size_t i = 0; i < COUNT_OF(earlier_methods) && *result == PROOF_NONE; i++)
    *result = make_again(job, &guess, &earlier_methods[i], file,
                         has_payload ? PROOF_OF_EARLIER_FINISH : PROOF_OF_ORIGIN);
  if (*result == PROOF_NONE && has_payload && is_usual(&wanted->how) &&
      passes_for_whole_output(job, wanted, file))
    *result = PROOF_OF_EARLIER_FINISH;
  return RMK_OK;
}
