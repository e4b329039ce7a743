#include "archive/proof.h"

#include "image/embed.h"
#include "image/search.h"

#define STEPS_PER_UNIT 20 // of strength; those that are tenths or quarters are tried

// Today's, and those of versions 1.1 and 1.0.
static const marking_method methods[] = {
    {.model.edition = 0}, {.model.edition = 2}, {.model.edition = 1, .reads_back_unreduced = true}};

static bool fits_stamp(provenance guess, double strength, const bytes *file, const stamp *found) {
  guess.how.strength = strength;
  guess.how.spares_white = false;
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
  bytes marked = {0};
  how.precheck = RMK_PRECHECK_QUICK;
  job->method = *method;
  bool same = embed_bytes(job, &how, &guess->payload, guess->source, &marked, &(file_report){0}) == RMK_OK &&
              marked.size == file->size && memcmp(marked.data, file->data, file->size) == 0;
  job->method = (marking_method){0};
  bytes_free(&marked);
  return same;
}

rmk_status proof_find(file_job *job, const provenance *wanted, const bytes *file, const stamp *found,
                      proof *result) {
  provenance guess = *wanted;
  rmk_detection mark;
  rmk_status status = search_unedited_file(job, file, 0, &mark);
  *result = PROOF_NONE;
  if (status == RMK_ERROR_MEMORY || status == RMK_ERROR_DEVICE)
    return status;
  if (status != RMK_OK || !mark.found)
    return RMK_OK;
  guess.payload = mark.payload;
  bool has_payload = memcmp(&mark.payload, &wanted->payload, sizeof mark.payload) == 0;
  bool is_usual = guess.how.strength == 1 && !guess.how.spares_white;
  rmk_embed_options usual = {.strength = 1, .format = guess.how.format};
  if (found->version == FIRST_STAMP && guess_first_stamp(guess, file, found))
    *result = PROOF_OF_ORIGIN;
  for (size_t i = 0; i < COUNT_OF(methods) && *result == PROOF_NONE; i++)
    if (gives_file(job, &guess, guess.how, &methods[i], file))
      *result = has_payload ? PROOF_OF_FINISH : PROOF_OF_ORIGIN;
    else if (!is_usual && gives_file(job, &guess, usual, &methods[i], file))
      *result = PROOF_OF_ORIGIN;
  return RMK_OK;
}
