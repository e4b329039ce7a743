#include "image/embed.h"

#include "base/payload_text.h"
#include "image/formats.h"
#include "image/leftovers.h"
#include "image/search.h"
#include <math.h>
#include <stdio.h>
#include <string.h>

// A smaller image may well be a copy of a marked one, so it is searched in full. A JPEG is so quick to mark
// that the search would be most of the work.
#define WEB_SIZE_PIXELS 2000000
#define SMALL_JPEG_PIXELS 300000
// A mark at the default strength is raised if it reads back below the first, and has room for that by the
// second. Raising costs 2.9 dB, so it then stays above 45.
#define STURDY_SCORE 13
#define FAINT_PSNR 47.9
#define NOTABLE_GROWTH 2 // of the file's size

static const double raises[] = {1, 1.4, 2, 3}; // of the strength, until the mark reads back

typedef struct {
  file_job *job;
  const rmk_embed_options *how;
  const rmk_payload *payload;
  const bytes *original;
  bytes *marked;
  const codec *target; // if the file is to be converted
  picture image, copy;
  bool is_prechecked;
  bool alone; // a batch with other images has failed
  // Of the latest try:
  bool reads_back;
  double psnr, score;
  size_t long_side, period;
  char note[NOTE_SIZE];
} embedding;

rmk_status embed_import_options(const rmk_embed_options *theirs, rmk_embed_options *ours) {
  RMK_TRY(struct_import(ours, sizeof *ours, theirs));
  ours->strength = ours->strength == 0 ? 1 : ours->strength;
  if (!(ours->strength >= RMK_MIN_STRENGTH && ours->strength <= RMK_MAX_STRENGTH))
    return FAIL(RMK_ERROR_ARGUMENT, "the strength is %g, but must be from %g to %g", ours->strength,
                RMK_MIN_STRENGTH, RMK_MAX_STRENGTH);
  if ((unsigned)ours->precheck > RMK_PRECHECK_FULL)
    return FAIL(RMK_ERROR_ARGUMENT, "there is no precheck %d", (int)ours->precheck);
  return format_check(ours->format);
}

rmk_status embed_import_payload(const rmk_file_marker *marker, const rmk_payload *theirs, rmk_payload *ours) {
  bool is_ring = marker->options.scheme == RMK_SCHEME_RING;
  if (theirs->size && (is_ring || (theirs->size != 8 && theirs->size != 16)))
    return FAIL(RMK_ERROR_ARGUMENT,
                "a payload has %d bytes, but the tile scheme takes 8 or 16 and the ring none", theirs->size);
  *ours = (rmk_payload){.size = theirs->size, .is_text = theirs->size && theirs->is_text};
  memcpy(ours->bytes, theirs->bytes, theirs->size);
  return RMK_OK;
}

static rmk_status skip_marked(const rmk_payload *existing) {
  return FAIL(SKIPPED, "it already bears this key's mark%s%s", existing->size ? ", with the payload " : "",
              payload_describe(existing).text);
}

// Embedding makes a quick check of its own, and in the ring scheme a full one.
static bool needs_full_precheck(const embedding *work) {
  const rmk_image *plane = work->image.planes;
  if (work->is_prechecked || work->job->marker->options.scheme == RMK_SCHEME_RING)
    return false;
  if (work->how->precheck != RMK_PRECHECK_AUTO)
    return work->how->precheck == RMK_PRECHECK_FULL;
  return plane->width * plane->height <
         (plane->layout == RMK_JPEG_BLOCKS ? SMALL_JPEG_PIXELS : WEB_SIZE_PIXELS);
}

static rmk_status search_for_earlier_mark(embedding *work) {
  if (!needs_full_precheck(work))
    return RMK_OK;
  rmk_detection earlier = {.struct_size = sizeof earlier, .image = work->image.planes[0]};
  work->is_prechecked = true;
  RMK_TRY(batcher_detect(work->job->device, &earlier));
  return earlier.found ? skip_marked(&earlier.payload) : RMK_OK;
}

static rmk_status decode(embedding *work, const bytes *file, picture *image) {
  picture_request request = file_job_request(work->job, work->target ? PICTURE_TO_CONVERT : PICTURE_TO_MARK);
  request.target = work->target;
  request.spares_white = work->how->spares_white;
  format_release(image);
  return format_decode(file, &request, image);
}

static rmk_status mark_planes(embedding *work, double strength) {
  const picture *image = &work->image;
  double error = 0;
  RMK_TRY(decode(work, work->original, &work->image));
  RMK_TRY(search_for_earlier_mark(work));
  for (size_t i = 0; i < image->plane_count; i++) {
    rmk_embedding plane = work->job->method.model;
    plane.struct_size = sizeof plane;
    plane.image = image->planes[i];
    plane.payload = *work->payload;
    plane.strength = strength * image->gain;
    RMK_TRY(batcher_embed(work->job->device, &plane, &work->alone));
    if (plane.already_marked)
      return skip_marked(&plane.existing);
    work->period = i ? MIN(work->period, plane.period) : plane.period;
    error += pow(10, -plane.psnr / 10) / (double)image->plane_count;
  }
  work->psnr = -10 * log10(error) + 20 * log10(image->gain);
  work->long_side = MAX(image->planes->width, image->planes->height);
  return RMK_OK;
}

static rmk_status try_strength(embedding *work, double strength) {
  bool was_alone = work->alone;
  rmk_status status = mark_planes(work, strength);
  if (work->alone && !was_alone) // the failure may have been another image's
    status = mark_planes(work, strength);
  RMK_TRY(status);
  RMK_TRY(format_encode(&work->image, work->marked));
  memcpy(work->note, work->image.note, sizeof work->note);
  bool lossy = work->image.lossy;
  format_release(&work->image);
  rmk_detection found;
  RMK_TRY(search_unedited_file(work->job, work->marked, work->period, &found));
  work->reads_back = found.found && memcmp(&found.payload, work->payload, sizeof found.payload) == 0;
  work->score = found.score;
  if (work->reads_back && lossy) { // the encoder's own error counts too
    RMK_TRY(decode(work, work->original, &work->image));
    RMK_TRY(decode(work, work->marked, &work->copy));
    work->psnr = picture_psnr(&work->image, &work->copy) + 20 * log10(work->image.gain);
    format_release(&work->copy);
  }
  return RMK_OK;
}

static double in_hundredths(double value) { return round(value * 100) / 100; }

static bool deserves_raise(const embedding *work) {
  if (!work->reads_back)
    return true;
  bool is_default_tile = work->how->strength == 1 && work->payload->size;
  return is_default_tile && work->score < STURDY_SCORE && work->psnr >= FAINT_PSNR;
}

static rmk_status mark(embedding *work, file_report *report) {
  double strength = 0, asked = work->how->strength;
  for (size_t i = 0; i < COUNT_OF(raises) && strength < RMK_MAX_STRENGTH; i++) {
    strength = fmin(asked * raises[i], RMK_MAX_STRENGTH);
    RMK_TRY(try_strength(work, strength));
    if (!deserves_raise(work))
      break;
  }
  if (!work->reads_back)
    return FAIL(RMK_ERROR_RANGE,
                "the mark does not read back, even at strength %g: the image is too small, busy, transparent "
                "or compressed. A higher --strength may hold",
                strength);
  if (!work->job->pixel_format)
    leftovers_note(work->marked, work->long_side, work->note);
  if (strength > asked)
    note_add(work->note, "the strength was raised to %g", in_hundredths(strength));
  if (work->marked->size > NOTABLE_GROWTH * work->original->size)
    note_add(work->note, "the file is %g times as large",
             in_hundredths((double)work->marked->size / (double)work->original->size));
  report->result = (rmk_file_result){
      .outcome = RMK_OUTCOME_MARKED, .payload = *work->payload, .psnr = work->psnr, .strength = strength};
  snprintf(report->reason, sizeof report->reason, "%s", work->note);
  return RMK_OK;
}

rmk_status embed_bytes(file_job *job, const rmk_embed_options *how, const rmk_payload *payload,
                       const bytes *original, bytes *marked, file_report *report) {
  embedding work = {.job = job, .how = how, .payload = payload, .original = original, .marked = marked};
  if (how->format != RMK_FORMAT_SAME) {
    const codec *own;
    RMK_TRY(format_identify(original->data, original->size, NULL, &own));
    work.target = format_of(how->format) == own ? NULL : format_of(how->format);
  }
  rmk_status status = mark(&work, report);
  format_release(&work.image);
  format_release(&work.copy);
  return status;
}
