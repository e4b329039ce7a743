#include "archive/embed_file.h"

#include "archive/stamp.h"
#include "cli/report.h"
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define READ_BACK_PIXELS 350000 // about what the detector works on, for an unedited image
#define WEB_SIZE_PIXELS                                                                                      \
  2000000 // a smaller image may well be a copy of a marked one, so it is searched in full

#define STURDY_SCORE 13 // below this, a mark at the default strength is raised while it is faint
#define FAINT_PSNR 47.9 // stays above 45 dB when raised
#define SAME_PICTURE_PSNR 25
#define NOTABLE_GROWTH 2

static const double raises[] = {1, 1.4, 2, 3}; // of the strength, until the mark reads back

typedef struct {
  const embed_settings *settings;
  worker *self;
  file_task *task;
  char *output_path;
  bytes original, marked, earlier; // the last is what the output holds now
  bool earlier_is_foreign;         // it is of some other kind, or could not be read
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

static rmk_status try_strength(embedding *job, double strength, bool first, double *score) {
  picture_request request = worker_request(job->self, PICTURE_TO_MARK);
  picture_free(&job->image);
  picture_free(&job->copy);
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
  *score = result.found && memcmp(&result.payload, &job->task->payload, sizeof result.payload) == 0
               ? result.score
               : 0;
  if (*score > 0 && lossy) {
    RMK_TRY(picture_decode(&job->original, &request, &job->image));
    RMK_TRY(picture_decode(&job->marked, &request, &job->copy));
    job->task->psnr = picture_psnr(&job->image, &job->copy) + 20 * log10(job->image.gain);
  }
  return RMK_OK;
}

static void add_note(file_task *task, const char *words, double figure, const char *unit) {
  append(task->reason, sizeof task->reason, "%s%s %g%s", *task->reason ? "; " : "", words,
         report_rounded(figure, 2), unit);
}

static rmk_status mark(embedding *job) {
  double strength = 0, score = 0, asked = job->settings->strength;
  for (size_t i = 0; i < COUNT_OF(raises) && strength < RMK_MAX_STRENGTH; i++) {
    strength = fmin(asked * raises[i], RMK_MAX_STRENGTH);
    RMK_TRY(try_strength(job, strength, i == 0, &score));
    if (score > 0 &&
        (asked != 1 || score >= STURDY_SCORE || job->task->psnr < FAINT_PSNR || !job->task->payload.size))
      break;
  }
  if (score == 0)
    return FAIL(RMK_ERROR_RANGE,
                "the mark does not read back, even at strength %g: the image is too small, busy, transparent "
                "or compressed. A higher --strength may hold",
                strength);
  if (strength > asked)
    add_note(job->task, "the strength was raised to", strength, "");
  if (job->marked.size > NOTABLE_GROWTH * job->original.size)
    add_note(job->task, "the file is", (double)job->marked.size / (double)job->original.size,
             " times as large");
  return RMK_OK;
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

// Whether the file in the output's place is empty, a damaged image, or a copy of this one.
static bool is_expendable(embedding *job) {
  if (job->earlier_is_foreign)
    return file_is_empty(job->output_path);
  picture_request request = worker_request(job->self, PICTURE_TO_SEARCH);
  picture_free(&job->image);
  picture_free(&job->copy);
  rmk_status status = picture_decode(&job->earlier, &request, &job->copy);
  if (status != RMK_OK)
    return !job->earlier.size || status == RMK_ERROR_FORMAT;
  return picture_decode(&job->marked, &request, &job->image) == RMK_OK &&
         picture_psnr(&job->image, &job->copy) > SAME_PICTURE_PSNR;
}

// A file in the output's place may be somebody's original, and where the two trees overlap it most likely is.
static rmk_status check_replaceable(embedding *job) {
  rmk_detection result = {0};
  if (job->settings->force || stamp_is_on(job->output_path) ||
      (!job->settings->output.overlaps && is_expendable(job)) ||
      (worker_search(job->self, &job->earlier, READ_BACK_PIXELS, &result) == RMK_OK && result.found))
    return RMK_OK;
  return FAIL(RMK_ERROR_IO,
              "%s exists and may be an original: choose another output, or give --force to replace it",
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
  RMK_TRY(destination_path(&job->settings->output, &job->task->file, &job->output_path));
  RMK_TRY(picture_read_file(job->task->file.path, &job->original));
  RMK_TRY(picture_check_name(&job->original, job->task->file.path, job->output_path));
  RMK_TRY(destination_check(&job->settings->output, &job->task->file, job->output_path));
  bool exists = file_is_regular(job->output_path);
  rmk_status read = exists ? picture_read_file(job->output_path, &job->earlier) : RMK_ERROR_IO;
  job->earlier_is_foreign = read != RMK_OK && read != RMK_ERROR_FORMAT;
  if (read == RMK_OK && stamp_matches(job->output_path, stamp_for(job, &job->earlier)))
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
  // It may be the last good copy, so it is not removed.
  if (status != RMK_OK && !task->was_done && job.output_path && stamp_is_on(job.output_path))
    status = FAIL(RMK_ERROR_IO, "%s; an earlier output, perhaps with another mark, is still at %s",
                  rmk_error_message(), job.output_path);
  output_close(&file);
  picture_free(&job.image);
  picture_free(&job.copy);
  bytes_free(&job.original);
  bytes_free(&job.marked);
  bytes_free(&job.earlier);
  free(job.output_path);
  return status;
}
