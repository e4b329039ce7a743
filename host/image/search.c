#include "image/search.h"

#include "image/formats.h"
#include <stdio.h>
#include <string.h>

#define SEARCHED_PIXELS 1500000 // the detector itself halves a picture of four times as many
#define READ_BACK_PIXELS 350000 // about what the detector works on, for an unedited image

// One page or frame.
typedef struct {
  rmk_detection asked, found;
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

static rmk_status search_frame(file_job *job, const bytes *file, picture_request request,
                               frame_search *work) {
  picture image;
  rmk_detection *found = &work->found;
  rmk_status status = format_decode(file, &request, &image);
  *found = work->asked;
  found->struct_size = sizeof *found;
  found->image = image.planes[0];
  if (status == RMK_OK)
    status = batcher_detect(job->device, found);
  if (job->marker->options.scheme == RMK_SCHEME_TILE)
    undo_reduction(&image, found);
  found->image = (rmk_image){0};
  work->has_next = image.has_next_frame;
  if (status == RMK_OK && *image.note)
    note_add(work->note, "%s", image.note);
  // Version 1.0 took such a sample for alpha, so its marks show best in that way.
  bool looks_again =
      status == RMK_OK && !found->found && image.has_unnamed_extra && !request.takes_any_extra_for_alpha;
  format_release(&image);
  request.takes_any_extra_for_alpha = true;
  return looks_again ? search_frame(job, file, request, work) : status;
}

static void keep_result(const rmk_detection *found, rmk_file_result *result) {
  *result = (rmk_file_result){.outcome = found->found ? RMK_OUTCOME_FOUND : RMK_OUTCOME_NO_MARK,
                              .payload = found->payload,
                              .score = found->found ? found->score : MAX(found->score, result->score),
                              .rotation = found->rotation,
                              .scale = found->scale,
                              .aspect = found->aspect,
                              .mirrored = found->mirrored,
                              .inverted = found->inverted,
                              .period = found->period,
                              .region = found->region};
  memcpy(result->map, found->map, sizeof result->map);
}

rmk_status search_import_options(const rmk_detect_options *theirs, rmk_detect_options *ours) {
  RMK_TRY(struct_import(ours, sizeof *ours, theirs));
  return (unsigned)ours->search > RMK_SEARCH_DEEP
             ? FAIL(RMK_ERROR_ARGUMENT, "there is no search %d", (int)ours->search)
             : RMK_OK;
}

rmk_status search_file(file_job *job, const rmk_detect_options *how, const bytes *file, file_report *report) {
  picture_request request = file_job_request(job, PICTURE_TO_SEARCH);
  request.enough_pixels = SEARCHED_PIXELS;
  frame_search work = {.asked = {.search = how->search, .locates = true}, .has_next = true};
  rmk_file_result *result = &report->result;
  rmk_status status = RMK_OK;
  *result = (rmk_file_result){0};
  for (; work.has_next && !work.found.found && request.frame < RMK_MOST_FRAMES; request.frame++) {
    status = search_frame(job, file, request, &work);
    if (status == RMK_OK)
      keep_result(&work.found, result);
    else if (status == RMK_ERROR_FORMAT || status == RMK_ERROR_RANGE || status == SKIPPED)
      note_add(work.note, "frame %u was not searched: %s", request.frame + 1, rmk_error_message());
    else
      return status;
  }
  if (!result->outcome)
    return status;
  if (work.found.found && (work.has_next || request.frame > 1))
    result->frame = request.frame;
  else if (work.has_next)
    note_add(work.note, "only its first %d frames were searched", RMK_MOST_FRAMES);
  snprintf(report->reason, sizeof report->reason, "%s", work.note);
  return RMK_OK;
}

rmk_status search_unedited_file(file_job *job, const bytes *file, size_t period, rmk_detection *found) {
  picture_request request = file_job_request(job, PICTURE_TO_SEARCH);
  request.enough_pixels = READ_BACK_PIXELS;
  if (!job->method.reads_back_unreduced)
    request.sure_reduction = (unsigned)(period / RMK_MIN_IMAGE_SIDE);
  frame_search work = {0};
  rmk_status status = search_frame(job, file, request, &work);
  *found = work.found;
  return status;
}
