#include "image/search.h"

#include "image/formats.h"

#define SEARCHED_PIXELS 1500000 // the detector itself halves a picture of four times as many
#define READ_BACK_PIXELS 350000 // about what the detector works on, for an unedited image

static rmk_status search_picture(file_job *job, const bytes *file, picture_request request,
                                 rmk_detection *found) {
  picture image;
  rmk_status status = format_decode(file, &request, &image);
  *found = (rmk_detection){.struct_size = sizeof *found, .image = image.planes[0]};
  if (status == RMK_OK)
    status = batcher_detect(job->device, found);
  if (job->marker->options.scheme == RMK_SCHEME_TILE)
    found->scale *= image.reduction;
  found->image = (rmk_image){0};
  bool looks_again =
      status == RMK_OK && !found->found && image.has_unnamed_extra && !request.takes_any_extra_for_alpha;
  format_release(&image);
  request.takes_any_extra_for_alpha = true;
  return looks_again ? search_picture(job, file, request, found) : status;
}

// A reduced picture of `enough_pixels` will do.
static rmk_status search(file_job *job, const bytes *file, size_t enough_pixels, rmk_detection *found) {
  picture_request request = file_job_request(job, PICTURE_TO_SEARCH);
  request.enough_pixels = enough_pixels;
  return search_picture(job, file, request, found);
}

rmk_status search_file(file_job *job, const bytes *file, file_report *report) {
  rmk_detection found;
  RMK_TRY(search(job, file, SEARCHED_PIXELS, &found));
  report->result = (rmk_file_result){.outcome = found.found ? RMK_OUTCOME_FOUND : RMK_OUTCOME_NO_MARK,
                                     .payload = found.payload,
                                     .score = found.score,
                                     .rotation = found.rotation,
                                     .scale = found.scale,
                                     .aspect = found.aspect,
                                     .mirrored = found.mirrored};
  return RMK_OK;
}

rmk_status search_unedited_file(file_job *job, const bytes *file, rmk_detection *found) {
  return search(job, file, READ_BACK_PIXELS, found);
}
