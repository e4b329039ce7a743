#include "image/search.h"

#include "base/regions.h"
#include "image/formats.h"
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define SEARCHED_PIXELS 1500000 // the detector itself halves a picture of four times as many
#define PAGE_PIXELS 6000000 // a page's pictures are a small part of it, and need every pixel that they have
#define READ_BACK_PIXELS 350000 // about what the detector works on, for an unedited image

// One page or frame.
typedef struct {
  rmk_detection asked;
  bool finds_all;
  rmk_detection *found; // the first has the score even if there are none
  size_t room, count;
  bool has_next;
  char note[NOTE_SIZE];
} frame_search;

static void undo_reduction(const picture *image, rmk_detection *found) {
  size_t factor = image->reduction;
  rmk_region *region = &found->region;
  found->scale *= (double)factor;
  for (int column = 0; column < 3; column++) {
    found->map[0][column] *= (double)factor;
    found->map[1][column] *= (double)factor;
  }
  region->x *= factor;
  region->y *= factor;
  region->width = MIN(region->width * factor, image->width - region->x);
  region->height = MIN(region->height * factor, image->height - region->y);
}

static rmk_status detect_all(rmk_marker *marker, void *context) {
  frame_search *work = context;
  return rmk_detect_all(marker, work->found, work->room, &work->count);
}

static rmk_status detect(file_job *job, const picture *image, frame_search *work) {
  rmk_detection *found = work->found;
  *found = work->asked;
  found->struct_size = sizeof *found;
  found->image = image->planes[0];
  if (work->finds_all) {
    RMK_TRY(batcher_call(job->device, detect_all, work));
  } else {
    RMK_TRY(batcher_detect(job->device, found));
    work->count = found->found ? 1 : 0;
  }
  for (size_t i = 0; i < work->count && job->marker->options.scheme == RMK_SCHEME_TILE; i++)
    undo_reduction(image, &found[i]);
  return RMK_OK;
}

static rmk_status search_frame(file_job *job, const bytes *file, picture_request request,
                               frame_search *work) {
  picture image;
  rmk_status status = format_decode(file, &request, &image);
  work->count = 0;
  if (status == RMK_OK)
    status = detect(job, &image, work);
  work->has_next = image.has_next_frame;
  if (status == RMK_OK && *image.note)
    note_add(work->note, "%s", image.note);
  // Version 1.0 took such a sample for alpha, so its marks show best in that way.
  bool looks_again =
      status == RMK_OK && !work->count && image.has_unnamed_extra && !request.takes_any_extra_for_alpha;
  format_release(&image);
  request.takes_any_extra_for_alpha = true;
  return looks_again ? search_frame(job, file, request, work) : status;
}

// An animation's frames all bear its mark, which counts once.
static bool is_in_earlier_frame(const file_finds *finds, const rmk_detection *found, unsigned frame) {
  for (const rmk_find *find = finds->items; find < finds->items + finds->count; find++)
    if (find->frame != frame && memcmp(&find->payload, &found->payload, sizeof find->payload) == 0 &&
        (!found->period || regions_coincide(find->region, found->region)))
      return true;
  return false;
}

static void keep_finds(const frame_search *work, unsigned frame, file_finds *finds) {
  for (const rmk_detection *found = work->found; found < work->found + work->count; found++) {
    if (is_in_earlier_frame(finds, found, frame))
      continue;
    rmk_find *find = &finds->items[finds->count++];
    *find = (rmk_find){.payload = found->payload,
                       .score = found->score,
                       .rotation = found->rotation,
                       .scale = found->scale,
                       .aspect = found->aspect,
                       .mirrored = found->mirrored,
                       .inverted = found->inverted,
                       .period = found->period,
                       .region = found->region,
                       .frame = frame};
    memcpy(find->map, found->map, sizeof find->map);
  }
}

static int compare_finds(const void *left, const void *right) {
  double a = ((const rmk_find *)left)->score, b = ((const rmk_find *)right)->score;
  return (a < b) - (a > b);
}

rmk_status search_import_options(const rmk_detect_options *theirs, rmk_detect_options *ours) {
  RMK_TRY(struct_import(ours, sizeof *ours, theirs));
  if ((unsigned)ours->search > RMK_SEARCH_DEEP)
    return FAIL(RMK_ERROR_ARGUMENT, "there is no search %d", (int)ours->search);
  ours->finds_all = ours->finds_all || ours->ledger || ours->search == RMK_SEARCH_DEEP;
  return RMK_OK;
}

rmk_status search_file(file_job *job, const rmk_detect_options *how, const bytes *file, file_report *report,
                       file_finds *finds) {
  picture_request request = file_job_request(job, PICTURE_TO_SEARCH);
  request.enough_pixels = how->finds_all ? PAGE_PIXELS : SEARCHED_PIXELS;
  rmk_detection found[RMK_MAX_FINDS];
  frame_search work = {.asked = {.search = how->search, .locates = true},
                       .finds_all = how->finds_all,
                       .found = found,
                       .has_next = true};
  size_t wanted = how->finds_all ? RMK_MAX_FINDS : 1;
  rmk_file_result *result = &report->result;
  rmk_status status = RMK_OK;
  *result = (rmk_file_result){0};
  finds->count = 0;
  for (; work.has_next && finds->count < wanted && request.frame < RMK_MOST_FRAMES; request.frame++) {
    work.room = wanted - finds->count;
    status = search_frame(job, file, request, &work);
    if (status == RMK_OK) {
      bool is_only_frame = request.frame == 0 && !work.has_next;
      keep_finds(&work, is_only_frame ? 0 : request.frame + 1, finds);
      result->outcome = finds->count ? RMK_OUTCOME_FOUND : RMK_OUTCOME_NO_MARK;
      result->score = MAX(result->score, found->score);
    } else if (status == RMK_ERROR_FORMAT || status == RMK_ERROR_RANGE || status == SKIPPED) {
      note_add(work.note, "frame %u was not searched: %s", request.frame + 1, rmk_error_message());
    } else {
      return status;
    }
  }
  if (!result->outcome)
    return status;
  if (finds->count == RMK_MAX_FINDS)
    note_add(work.note, "the search ended at %d marks, and there may be more", RMK_MAX_FINDS);
  else if (work.has_next && finds->count < wanted)
    note_add(work.note, "only its first %d frames were searched", RMK_MOST_FRAMES);
  qsort(finds->items, finds->count, sizeof *finds->items, compare_finds);
  snprintf(report->reason, sizeof report->reason, "%s", work.note);
  return RMK_OK;
}

rmk_status search_unedited_file(file_job *job, const bytes *file, size_t period, rmk_detection *found) {
  picture_request request = file_job_request(job, PICTURE_TO_SEARCH);
  request.enough_pixels = READ_BACK_PIXELS;
  if (!job->method.reads_back_unreduced)
    request.sure_reduction = (unsigned)(period / RMK_MIN_IMAGE_SIDE);
  frame_search work = {.found = found};
  return search_frame(job, file, request, &work);
}
