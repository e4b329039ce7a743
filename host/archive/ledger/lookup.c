#include "archive/ledger/lookup.h"

#include "archive/ledger/digest.h"
#include "image/formats.h"
#include "image/likeness.h"
#include "image/search.h"
#include "image/thumbnail.h"
#include "image/upright.h"

#define MAX_COMPARED 2000 // records of one payload
#define LOOKED_AT_PIXELS 1000000
#define SURE_SCORE 0.9 // past which no other record is compared

rmk_status lookup_open(const rmk_file_marker *marker, const rmk_detect_options *theirs,
                       rmk_detect_options *how, ledger_file *ledger) {
  RMK_TRY(search_import_options(theirs, how));
  RMK_TRY(ledger_check_scheme(how->ledger, marker->options.scheme));
  return how->ledger ? ledger_open(how->ledger, &marker->key, false, ledger) : RMK_OK;
}

// How well a find fits one record.
typedef struct {
  rmk_match match;
  double score;
} record_fit;

// Any match is better than all that are none.
static bool is_better(record_fit fit, record_fit other) {
  bool matches = fit.match == RMK_MATCH_YES, other_matches = other.match == RMK_MATCH_YES;
  return matches == other_matches ? fit.score > other.score : matches;
}

// A damaged record tells nothing.
static rmk_status compare(likeness_probe *probe, const ledger_record *record, record_fit *fit) {
  const bytes jpeg = {(unsigned char *)record->thumbnail, record->thumbnail_size, 0};
  const picture_request request = {.purpose = PICTURE_TO_SEARCH, .max_pixels = (size_t)4 * THUMBNAIL_PIXELS};
  picture thumbnail;
  rmk_status status = format_decode(&jpeg, &request, &thumbnail);
  *fit = (record_fit){RMK_MATCH_UNKNOWN, -1};
  if (status == RMK_OK && record->width >= RMK_MIN_IMAGE_SIDE && record->height >= RMK_MIN_IMAGE_SIDE)
    status = likeness_judge(probe, &thumbnail, record->width, record->height, &fit->match, &fit->score);
  format_release(&thumbnail);
  return status == RMK_ERROR_MEMORY ? status : RMK_OK;
}

// It is another picture only if every record of the payload says so.
static rmk_status choose_record(ledger_file *ledger, likeness_probe *probe, file_report *report,
                                file_details *details) {
  rmk_file_result *result = &report->result;
  ledger_record record = {0};
  record_fit best = {RMK_MATCH_UNKNOWN, -1};
  size_t count = 0, others = 0;
  int64_t row = INT64_MAX;
  while (best.match != RMK_MATCH_YES || best.score < SURE_SCORE) {
    record_fit fit;
    RMK_TRY(ledger_next(ledger, &result->payload, &row, &record));
    if (!row)
      break;
    count++;
    if (count > MAX_COMPARED)
      break;
    RMK_TRY(compare(probe, &record, &fit));
    if (fit.match == RMK_MATCH_NO)
      others++;
    if (count == 1 || is_better(fit, best)) {
      best = fit;
      details->record = record;
    }
  }
  details->has_record = count > 0;
  result->match = best.match == RMK_MATCH_YES ? RMK_MATCH_YES : RMK_MATCH_UNKNOWN;
  if (count && others == count)
    result->match = RMK_MATCH_NO;
  if (count > MAX_COMPARED && result->match != RMK_MATCH_YES)
    append(report->reason, sizeof report->reason, "%sonly the newest %d records of its payload were compared",
           *report->reason ? "; " : "", MAX_COMPARED);
  return RMK_OK;
}

static rmk_status add_preview(const picture *image, rmk_file_result *result, file_details *details) {
  picture small;
  rmk_status status = thumbnail_shrink(image, PREVIEW_PIXELS, &small);
  size_t width = small.planes->width, height = small.planes->height;
  size_t whole_width = image->planes->width * image->reduction,
         whole_height = image->planes->height * image->reduction;
  rmk_region region = result->period ? result->region : (rmk_region){0, 0, whole_width, whole_height};
  region = (rmk_region){region.x * width / whole_width, region.y * height / whole_height,
                        region.width * width / whole_width, region.height * height / whole_height};
  result->preview_region = upright_region(region, &small);
  if (status == RMK_OK)
    status = thumbnail_turn_upright(&small);
  if (status == RMK_OK)
    status = thumbnail_encode(&small, details->preview, sizeof details->preview, &result->preview_size);
  result->preview_width = small.planes->width;
  result->preview_height = small.planes->height;
  format_release(&small);
  return status;
}

rmk_status lookup_search(file_job *job, const rmk_detect_options *how, ledger_file *ledger, const bytes *file,
                         file_report *report, file_details *details) {
  rmk_file_result *result = &report->result;
  RMK_TRY(search_file(job, how, file, report));
  if (result->outcome != RMK_OUTCOME_FOUND)
    return RMK_OK;
  if (how->ledger) {
    char digest[DIGEST_TEXT_SIZE];
    digest_in_hex(job, file, digest);
    RMK_TRY(ledger_find_output(ledger, &result->payload, digest, &details->record, &details->has_record));
    result->match = details->has_record ? RMK_MATCH_YES : RMK_MATCH_UNKNOWN;
  }
  bool compares = how->ledger && !details->has_record;
  if (!compares && !how->makes_previews)
    return RMK_OK;
  picture image;
  likeness_probe probe = {.image = &image, .find = result};
  rmk_status status = thumbnail_decode(job, file, MAX(result->frame, 1) - 1, LOOKED_AT_PIXELS, &image);
  if (status == RMK_OK && compares)
    status = choose_record(ledger, &probe, report, details);
  if (status == RMK_OK && how->makes_previews)
    status = add_preview(&image, result, details);
  likeness_release(&probe);
  format_release(&image);
  return status;
}
