#include "cli/embed_file.h"

#include "cli/report.h"
#include "io/stamp.h"
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define READ_BACK_PIXELS 350000 // about what the detector works on, for an unedited image
#define WEB_SIZE_PIXELS                                                                                      \
  2000000 // a smaller image may well be a copy of a marked one, so it is searched in full

static const double raises[] = {1, 1.4, 2, 3}; // of the strength, until the mark reads back

typedef struct {
  const embed_settings *settings;
  worker *self;
  file_task *task;
  char *output_path;
  bytes original, marked, earlier; // the last is what the output holds now
  picture image, copy;
} embedding;

static rmk_status refuse_marked(const rmk_payload *existing) {
  return FAIL(RMK_ERROR_UNSUPPORTED, "it already bears this key's mark%s%s",
              existing->size ? ", with the payload " : "", report_payload(existing).text);
}

static rmk_status search_for_earlier_mark(embedding *job) {
  rmk_detection earlier = {.struct_size = sizeof earlier, .image = job->image.planes[0]};
  bool is_small = earlier.image.width * earlier.image.height < WEB_SIZE_PIXELS;
  bool full = job->settings->precheck == PRECHECK_AUTO ? is_small : job->settings->precheck == PRECHECK_FULL;
  if (!full || job->self->options->scheme == RMK_SCHEME_RING)
    return RMK_OK; // embedding makes a quick check of its own, and for the ring a full one
  RMK_TRY(station_detect(job->self->station, &earlier));
  return earlier.found ? refuse_marked(&earlier.payload) : RMK_OK;
}

static rmk_status mark_planes(embedding *job, double strength) {
  const picture *image = &job->image;
  double error = 0;
  for (size_t i = 0; i < image->plane_count; i++) {
    rmk_embedding plane = {.struct_size = sizeof plane,
                           .image = image->planes[i],
                           .payload = job->task->payload,
                           .strength = strength * image->gain};
    RMK_TRY(station_embed(job->self->station, &plane));
    if (plane.already_marked)
      return refuse_marked(&plane.existing);
    error += pow(10, -plane.psnr / 10) / (double)image->plane_count;
  }
  job->task->psnr = -10 * log10(error) + 20 * log10(image->gain);
  job->task->strength = strength;
  return RMK_OK;
}

static rmk_status try_strength(embedding *job, double strength, bool first, bool *holds) {
  picture_request request = worker_request(job->self, PICTURE_TO_MARK);
  RMK_TRY(picture_decode(&job->original, &request, &job->image));
  if (first)
    RMK_TRY(search_for_earlier_mark(job));
  RMK_TRY(mark_planes(job, strength));
  RMK_TRY(picture_encode(&job->image, &job->marked));
  snprintf(job->task->reason, sizeof job->task->reason, "%s", job->image.note);
  bool lossy = job->image.lossy;
  picture_free(&job->image);
  rmk_detection result;
  RMK_TRY(worker_search(job->self, &job->marked, READ_BACK_PIXELS, &result));
  *holds = result.found && memcmp(&result.payload, &job->task->payload, sizeof result.payload) == 0;
  if (*holds && lossy) {
    RMK_TRY(picture_decode(&job->original, &request, &job->image));
    RMK_TRY(picture_decode(&job->marked, &request, &job->copy));
    job->task->psnr = picture_psnr(&job->image, &job->copy) + 20 * log10(job->image.gain);
  }
  return RMK_OK;
}

static rmk_status mark(embedding *job) {
  double strength = 0;
  for (size_t i = 0; i < COUNT_OF(raises) && strength < RMK_MAX_STRENGTH; i++) {
    bool holds;
    strength = fmin(job->settings->strength * raises[i], RMK_MAX_STRENGTH);
    RMK_TRY(try_strength(job, strength, i == 0, &holds));
    if (holds && i)
      append(job->task->reason, MESSAGE_SIZE, "%sthe strength was raised to %g",
             *job->task->reason ? "; " : "", strength);
    if (holds)
      return RMK_OK;
  }
  return FAIL(RMK_ERROR_RANGE,
              "the mark does not read back, even at strength %g: the image is too small, busy, transparent "
              "or compressed",
              strength);
}

static stamp stamp_for(const embedding *job, const bytes *output) {
  char recipe[128];
  const rmk_payload *payload = &job->task->payload;
  snprintf(recipe, sizeof recipe, "%d %d %a %s", job->self->options->scheme, job->settings->precheck,
           job->settings->strength, report_payload(payload).text);
  return stamp_of(&job->self->options->key, recipe, &job->original, output);
}

static rmk_status skip_as_done(embedding *job) {
  job->task->was_done = true;
  return FAIL(RMK_ERROR_UNSUPPORTED, "its output is already finished");
}

// Where the two trees overlap, a file in the output's place may be somebody's original.
static rmk_status check_replaceable(embedding *job) {
  rmk_detection result = {0};
  if (!job->settings->output.overlaps || stamp_is_on(job->output_path) ||
      (worker_search(job->self, &job->earlier, READ_BACK_PIXELS, &result) == RMK_OK && result.found))
    return RMK_OK;
  return FAIL(RMK_ERROR_IO,
              "%s exists and may be an original, so it is not replaced: remove it, or choose another output",
              job->output_path);
}

static rmk_status write_marked(const embedding *job, output_file *file) {
  RMK_TRY(file_make_parents(job->output_path));
  RMK_TRY(output_open(job->output_path, file_permissions(job->task->file.path), file));
  RMK_TRY(output_write(file, job->marked.data, job->marked.size));
  stamp_put(file, stamp_for(job, &job->marked));
  return output_commit(file);
}

static rmk_status run(embedding *job, output_file *file) {
  RMK_TRY(picture_read_file(job->task->file.path, &job->original));
  RMK_TRY(destination_path(&job->settings->output, &job->task->file, &job->output_path));
  RMK_TRY(destination_check(&job->settings->output, &job->task->file, job->output_path));
  bool exists = file_is_regular(job->output_path);
  if (exists && picture_read_file(job->output_path, &job->earlier) == RMK_OK &&
      stamp_matches(job->output_path, stamp_for(job, &job->earlier)))
    return skip_as_done(job);
  RMK_TRY(mark(job));
  // Marking is deterministic, so a finished output is also known without its stamp.
  if (job->earlier.size == job->marked.size &&
      memcmp(job->earlier.data, job->marked.data, job->marked.size) == 0)
    return skip_as_done(job);
  if (exists)
    RMK_TRY(check_replaceable(job));
  return write_marked(job, file);
}

rmk_status embed_file(const embed_settings *settings, worker *self, file_task *task) {
  embedding job = {.settings = settings, .self = self, .task = task};
  output_file file = {0};
  rmk_status status = run(&job, &file);
  output_close(&file);
  picture_free(&job.image);
  picture_free(&job.copy);
  bytes_free(&job.original);
  bytes_free(&job.marked);
  bytes_free(&job.earlier);
  free(job.output_path);
  return status;
}
