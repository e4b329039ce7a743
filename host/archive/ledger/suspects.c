#include "archive/ledger/suspects.h"

#include "image/formats.h"
#include "image/likeness.h"
#include <sodium.h>
#include <stdlib.h>
#include <string.h>

#define SURE_SCORE 0.9 // past this, the other pictures of that recipient are not compared
#define NEAR_MISS 0.6  // of the best match's score: a record that reaches it is not ruled out

// Stands for a run of bytes.
typedef struct {
  unsigned char bytes[crypto_generichash_BYTES_MIN];
} short_hash;

typedef struct {
  rmk_match match;
  double score;
} record_fit;

static const record_fit no_fit = {RMK_MATCH_UNKNOWN, -1};

// A record of the find's payload. There may be a million, so it holds no more than it must.
typedef struct {
  int64_t number;
  short_hash recipient, thumbnail;
  size_t width;
  record_fit fit;
  bool is_chosen;
} candidate;

typedef struct {
  ledger_file *ledger;
  rmk_find *find;
  candidate *all; // the newest first
  size_t count, capacity;
  // Where likeness is judged:
  likeness_probe probe;
  size_t compared[MAX_COMPARED], compared_count; // a candidate for each picture that has been
  size_t best;
  bool is_cut_short;
} inquiry;

static short_hash hash_of(const void *data, size_t size) {
  short_hash hash;
  crypto_generichash(hash.bytes, sizeof hash.bytes, data, size, NULL, 0);
  return hash;
}

static bool are_same(short_hash a, short_hash b) { return memcmp(&a, &b, sizeof a) == 0; }

static rmk_status add_candidate(inquiry *work, const ledger_record *record) {
  RMK_TRY(RESERVE(work->all, work->capacity, work->count + 1));
  work->all[work->count++] =
      (candidate){.number = record->number,
                  .recipient = record->is_forgotten ? (short_hash){{0}}
                                                    : hash_of(record->recipient, strlen(record->recipient)),
                  .thumbnail = hash_of(record->thumbnail, record->thumbnail_size),
                  .width = record->width,
                  .fit = no_fit};
  return RMK_OK;
}

// Any match is better than all that are none.
static bool is_better(record_fit fit, record_fit other) {
  bool matches = fit.match == RMK_MATCH_YES, other_matches = other.match == RMK_MATCH_YES;
  return matches == other_matches ? fit.score > other.score : matches;
}

// A damaged record tells nothing.
static rmk_status compare(likeness_probe *probe, const ledger_record *record, record_fit *fit) {
  const bytes jpeg = {.data = (unsigned char *)record->thumbnail, .size = record->thumbnail_size};
  const picture_request request = {.purpose = PICTURE_TO_SEARCH, .max_pixels = (size_t)4 * THUMBNAIL_PIXELS};
  picture thumbnail;
  rmk_status status = format_decode(&jpeg, &request, &thumbnail);
  if (status == RMK_OK && record->width >= RMK_MIN_IMAGE_SIDE && record->height >= RMK_MIN_IMAGE_SIDE)
    status = likeness_judge(probe, &thumbnail, record->width, record->height, &fit->match, &fit->score);
  format_release(&thumbnail);
  return status == RMK_ERROR_MEMORY ? status : RMK_OK;
}

// The latest candidate. Those of one picture share its verdict.
static rmk_status judge(inquiry *work, const ledger_record *record) {
  candidate *next = &work->all[work->count - 1];
  const candidate *best = &work->all[work->best];
  for (size_t i = 0; i < work->compared_count; i++) {
    const candidate *other = &work->all[work->compared[i]];
    if (are_same(other->thumbnail, next->thumbnail) && other->width == next->width) {
      next->fit = other->fit;
      return RMK_OK;
    }
  }
  if (best->fit.match == RMK_MATCH_YES && best->fit.score >= SURE_SCORE &&
      are_same(best->recipient, next->recipient))
    return RMK_OK;
  if (work->compared_count == MAX_COMPARED) {
    work->is_cut_short = true;
    return RMK_OK;
  }
  work->compared[work->compared_count++] = work->count - 1;
  RMK_TRY(compare(&work->probe, record, &next->fit));
  if (is_better(next->fit, best->fit))
    work->best = work->count - 1;
  return RMK_OK;
}

// With a digest, only the records of that output, and then none is judged.
static rmk_status gather(inquiry *work, const char *sha256) {
  ledger_record record = {.number = INT64_MAX};
  for (;;) {
    RMK_TRY(ledger_next_older(work->ledger, &work->find->payload, sha256, &record));
    if (!record.number)
      return RMK_OK;
    RMK_TRY(add_candidate(work, &record));
    if (!sha256)
      RMK_TRY(judge(work, &record));
  }
}

// By recipient, and each one's best first.
static int compare_by_recipient(const void *left, const void *right) {
  const candidate *a = left, *b = right;
  int by_recipient = memcmp(&a->recipient, &b->recipient, sizeof a->recipient);
  if (by_recipient)
    return by_recipient;
  if (a->fit.score != b->fit.score)
    return a->fit.score > b->fit.score ? -1 : 1;
  return (a->number < b->number) - (a->number > b->number);
}

static int compare_by_number(const void *left, const void *right) {
  int64_t a = ((const candidate *)left)->number, b = ((const candidate *)right)->number;
  return (a > b) - (a < b);
}

static void choose_matches(inquiry *work) {
  double best_score = work->all[work->best].fit.score;
  for (candidate *one = work->all; one < work->all + work->count; one++)
    one->is_chosen = one->fit.match == RMK_MATCH_YES || one->fit.score >= NEAR_MISS * best_score;
  work->find->match = RMK_MATCH_YES;
}

// It is another picture only if every record of the payload says so.
static void choose_each_recipient(inquiry *work) {
  qsort(work->all, work->count, sizeof *work->all, compare_by_recipient);
  work->find->match = RMK_MATCH_NO;
  for (size_t i = 0; i < work->count; i++) {
    work->all[i].is_chosen = i == 0 || !are_same(work->all[i - 1].recipient, work->all[i].recipient);
    if (work->all[i].fit.match != RMK_MATCH_NO)
      work->find->match = RMK_MATCH_UNKNOWN;
  }
}

static size_t count_chosen_recipients(inquiry *work) {
  const candidate *latest = NULL;
  size_t count = 0;
  qsort(work->all, work->count, sizeof *work->all, compare_by_recipient);
  for (const candidate *one = work->all; one < work->all + work->count; one++)
    if (one->is_chosen && (!latest || !are_same(latest->recipient, one->recipient))) {
      latest = one;
      count++;
    }
  return count;
}

static rmk_status list_chosen(inquiry *work, suspect_list *list) {
  work->find->recipient_count = count_chosen_recipients(work);
  qsort(work->all, work->count, sizeof *work->all, compare_by_number);
  for (const candidate *one = work->all; one < work->all + work->count; one++) {
    if (!one->is_chosen)
      continue;
    ledger_record record;
    RMK_TRY(ledger_read_again(work->ledger, &work->find->payload, one->number, &record));
    RMK_TRY(details_pack_record(&list->records, &record));
    if (!list->first_number)
      list->first_number = record.number;
    work->find->record_count++;
  }
  return RMK_OK;
}

rmk_status suspects_by_digest(ledger_file *ledger, const char *sha256, rmk_find *find, suspect_list *list) {
  inquiry work = {.ledger = ledger, .find = find};
  rmk_status status = gather(&work, sha256);
  if (status == RMK_OK && work.count) {
    for (size_t i = 0; i < work.count; i++)
      work.all[i].is_chosen = true;
    find->match = RMK_MATCH_YES;
    status = list_chosen(&work, list);
  }
  free(work.all);
  return status;
}

rmk_status suspects_by_likeness(ledger_file *ledger, const picture *frame, rmk_find *find,
                                suspect_list *list) {
  inquiry work = {.ledger = ledger, .find = find, .probe = {.image = frame, .find = find}};
  rmk_status status = gather(&work, NULL);
  if (status == RMK_OK && work.count) {
    if (work.all[work.best].fit.match == RMK_MATCH_YES)
      choose_matches(&work);
    else
      choose_each_recipient(&work);
    list->is_cut_short = work.is_cut_short;
    status = list_chosen(&work, list);
  }
  likeness_release(&work.probe);
  free(work.all);
  return status;
}
