#include "archive/trace/accusation.h"

#include "archive/ledger/recording.h"
#include <math.h>
#include <stdlib.h>
#include <string.h>

// How a leak's RMK_MAX_FALSE_CHANCE is spent. A wrong message has the right tag once in 2^40.
#define PAYLOAD_CHANCE (MAX_READINGS * RMK_COMPARED_TAGS / 0x1p40)
#define FINGERPRINT_CHANCE 7.5e-10
_Static_assert(4000000000ULL * MAX_READINGS * RMK_COMPARED_TAGS < 1ULL << 40,
               "payloads take more than a quarter");

#define MIN_STATED_CHANCE 1e-30 // below this, the bound would say more than the ciphers promise

rmk_status copy_list_add(copy_list *list, const ledger_record *record) {
  RMK_TRY(RESERVE(list->copies, list->copy_capacity, list->count + 1));
  size_t place = list->count++;
  if (record->fingerprint_version == RMK_FINGERPRINT_VERSION) {
    RMK_TRY(RESERVE(list->fingerprints, list->fingerprint_capacity, list->fingerprint_count + 1));
    if (place > list->fingerprint_count)
      list->copies[place] = list->copies[list->fingerprint_count];
    place = list->fingerprint_count++;
    list->fingerprints[place] = record->fingerprint;
  }
  list->copies[place] = (recorded_copy){record->number, record->payload};
  return RMK_OK;
}

void copy_list_release(copy_list *list) {
  free(list->copies);
  free(list->fingerprints);
}

typedef struct {
  ledger_file *ledger;
  const rmk_key *key;
  const copy_list *list;
  found_original *original;
  findings *found;
} accusation;

static rmk_status name(const accusation *work, const recorded_copy *copy, rmk_suspect shown,
                       found_suspect **added) {
  RMK_TRY(findings_add_suspect(work->found, added));
  (*added)->shown = shown;
  (*added)->shown.original = &work->original->shown;
  work->original->suspect_count++;
  return ledger_read_again(work->ledger, &copy->payload, copy->number, &(*added)->record);
}

static void make_ambiguous(found_suspect *suspect) {
  suspect->shown.is_ambiguous = true;
  suspect->shown.chance = 1;
}

// Two recipients have one fingerprint only if their IDs collide.
static void doubt_shared_fingerprint(findings *found, found_suspect *latest) {
  for (found_suspect *other = found->suspects; other < latest; other++)
    if (memcmp(&other->record.fingerprint, &latest->record.fingerprint, sizeof(rmk_fingerprint)) == 0 &&
        strcmp(other->record.recipient, latest->record.recipient) != 0) {
      make_ambiguous(other);
      make_ambiguous(latest);
    }
}

// Reading k may spend 1 / (k (k + 1)) of the chance, so that all together spend less than the whole.
static rmk_status name_by_fingerprint(const accusation *work, const double *scores) {
  const copy_list *list = work->list;
  rmk_original *shown = &work->original->shown;
  double reading = (double)work->found->reading_count,
         tests = reading * (reading + 1) * (double)list->fingerprint_count;
  shown->threshold = list->fingerprint_count ? sqrt(2 * log(tests / FINGERPRINT_CHANCE)) : 0;
  for (size_t i = 0; i < list->fingerprint_count; i++) {
    if (!(scores[i] >= shown->threshold)) {
      shown->highest_unnamed = fmax(shown->highest_unnamed, scores[i]);
      continue;
    }
    double chance = fmax(tests * exp(-scores[i] * scores[i] / 2), MIN_STATED_CHANCE);
    found_suspect *added;
    RMK_TRY(name(work, &list->copies[i],
                 (rmk_suspect){.evidence = RMK_EVIDENCE_FINGERPRINT, .score = scores[i], .chance = chance},
                 &added));
    doubt_shared_fingerprint(work->found, added);
  }
  return RMK_OK;
}

static bool are_same(const rmk_payload *a, const rmk_payload *b) { return memcmp(a, b, sizeof *a) == 0; }

static bool is_explained(const accusation *work, const rmk_payload *payload) {
  for (size_t i = 0; i < work->found->suspect_count; i++) {
    const found_suspect *one = &work->found->suspects[i];
    if (one->shown.original == &work->original->shown && are_same(&one->record.payload, payload))
      return true;
  }
  return false;
}

// An ID is one copy's alone. A payload that the owner chose may be in other copies too: in another
// recipient's; in another picture, from which a tile can be moved; or in one that the ledger no longer has,
// which is likely if this record's own fingerprint is missing.
static rmk_status doubt_shared_payload(const accusation *work, found_suspect *suspect) {
  const ledger_record *record = &suspect->record;
  rmk_fingerprint if_id = recording_fingerprint_of(work->key, &record->payload, &record->payload);
  bool lacks_fingerprint =
      record->fingerprint_version && memcmp(&if_id, &record->fingerprint, sizeof if_id) != 0;
  bool has_other_recipient, has_other_source;
  RMK_TRY(
      ledger_has_other_recipient(work->ledger, &record->payload, record->recipient, &has_other_recipient));
  RMK_TRY(ledger_has_other_source(work->ledger, record, &has_other_source));
  if (lacks_fingerprint || has_other_recipient || has_other_source)
    make_ambiguous(suspect);
  return RMK_OK;
}

static rmk_status name_by_payload(const accusation *work, const rmk_payload *payload, double score) {
  if (is_explained(work, payload))
    return RMK_OK;
  for (const recorded_copy *copy = work->list->copies; copy < work->list->copies + work->list->count;
       copy++) {
    if (!are_same(&copy->payload, payload))
      continue;
    found_suspect *added;
    RMK_TRY(name(work, copy,
                 (rmk_suspect){.evidence = RMK_EVIDENCE_PAYLOAD, .score = score, .chance = PAYLOAD_CHANCE},
                 &added));
    RMK_TRY(doubt_shared_payload(work, added));
  }
  return RMK_OK;
}

rmk_status accusation_make(ledger_file *ledger, const rmk_key *key, const copy_list *list,
                           const rmk_comparison *compared, found_original *original, findings *found) {
  const accusation work = {ledger, key, list, original, found};
  original->shown.record_count = list->count;
  original->shown.fingerprint_count = list->fingerprint_count;
  RMK_TRY(name_by_fingerprint(&work, compared->scores));
  for (size_t i = 0; i < compared->payload_count; i++)
    RMK_TRY(name_by_payload(&work, &compared->payloads[i], compared->payload_scores[i]));
  return RMK_OK;
}
