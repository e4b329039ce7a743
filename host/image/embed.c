#include "image/embed.h"

#include "base/payload_text.h"
#include "image/formats.h"
#include "image/previews/leftovers.h"
#include "image/search.h"
#include <math.h>
#include <stdio.h>
#include <string.h>

// With no ledger, only a smaller image is searched in full, as it may well be a copy of a marked one. A JPEG
// is so quick to mark that the search would be most of the work.
#define WEB_SIZE_PIXELS 2000000
#define SMALL_JPEG_PIXELS 300000
// A mark at the default strength is raised if it reads back below the first, and has room for that by the
// second. Raising costs 2.9 dB, so it then stays above 45.
#define STURDY_SCORE 13
#define FAINT_PSNR 47.9
#define NOTABLE_GROWTH 2 // of the file's size

static const double raises[] = {1, 1.4, 2, 3}; // of the strength, until the mark reads back

// One copy.
typedef struct {
  markable_file *source;
  const rmk_payload *payload;
  const rmk_fingerprint *fingerprint;
  bytes *marked;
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
static bool needs_full_precheck(const markable_file *source) {
  const rmk_image *plane = source->image.planes;
  if (source->is_prechecked || source->job->marker->options.scheme == RMK_SCHEME_RING)
    return false;
  if (source->how->precheck != RMK_PRECHECK_AUTO)
    return source->how->precheck == RMK_PRECHECK_FULL;
  // A second mark over a recorded one would make its recipient a suspect in another's leak.
  return source->how->ledger || plane->width * plane->height <
                                    (plane->layout == RMK_JPEG_BLOCKS ? SMALL_JPEG_PIXELS : WEB_SIZE_PIXELS);
}

static rmk_status search_for_earlier_mark(markable_file *source) {
  if (!needs_full_precheck(source))
    return RMK_OK;
  rmk_detection earlier = {.struct_size = sizeof earlier, .image = source->image.planes[0]};
  RMK_TRY(batcher_detect(source->job->device, &earlier));
  source->is_prechecked = true;
  return earlier.found ? skip_marked(&earlier.payload) : RMK_OK;
}

// The source or its marked copy, as the output's format will hold it.
static rmk_status decode(const markable_file *source, const bytes *file, picture *image) {
  picture_request request = file_job_request(source->job, PICTURE_TO_MARK);
  request.spares_white = source->how->spares_white;
  request.only_clamps_to_alpha = source->job->method.model.edition != 0;
  request.strips_previews = source->how->strips_previews;
  format_release(image);
  if (source->how->format != RMK_FORMAT_SAME) {
    const codec *own, *target = format_of(source->how->format);
    RMK_TRY(format_identify(source->original->data, source->original->size, NULL, &own));
    request.target = own == target ? NULL : target;
    request.purpose = own == target ? PICTURE_TO_MARK : PICTURE_TO_CONVERT;
  }
  return format_decode(file, &request, image);
}

// Leaves the source's own pixels in its picture.
static rmk_status make_unmarked(markable_file *source) {
  if (source->image.codec && format_rewind(&source->image))
    return RMK_OK;
  RMK_TRY(decode(source, source->original, &source->image));
  RMK_TRY(search_for_earlier_mark(source));
  if (!source->has_several_copies)
    return RMK_OK;
  for (size_t i = 0; i < source->image.plane_count && source->job->marker->options.scheme == RMK_SCHEME_TILE;
       i++)
    if (!source->analyses[i])
      RMK_TRY(rmk_analysis_create(&source->analyses[i]));
  return format_save_planes(&source->image);
}

static rmk_status mark_planes(embedding *work, double strength) {
  markable_file *source = work->source;
  const picture *image = &source->image;
  double error = 0;
  rmk_status status = make_unmarked(source);
  source->is_unfit = status != RMK_OK;
  RMK_TRY(status);
  for (size_t i = 0; i < image->plane_count; i++) {
    rmk_embedding plane = source->job->method.model;
    plane.struct_size = sizeof plane;
    plane.image = image->planes[i];
    plane.payload = *work->payload;
    plane.fingerprint = work->fingerprint;
    plane.strength = strength * image->gain;
    plane.analysis = source->analyses[i];
    RMK_TRY(batcher_embed(source->job->device, &plane, &work->alone));
    source->is_unfit = plane.already_marked;
    if (plane.already_marked)
      return skip_marked(&plane.existing);
    work->period = i ? MIN(work->period, plane.period) : plane.period;
    error += pow(10, -plane.psnr / 10) / (double)image->plane_count;
  }
  work->psnr = -10 * log10(error) + 20 * log10(image->gain);
  work->long_side = MAX(image->planes->width, image->planes->height);
  return RMK_OK;
}

// With a lossy encoder's own error.
static rmk_status measure_encoded(embedding *work) {
  markable_file *source = work->source;
  picture copy = {0};
  RMK_TRY(make_unmarked(source));
  rmk_status status = decode(source, work->marked, &copy);
  if (status == RMK_OK)
    work->psnr = picture_psnr(&source->image, &copy) + 20 * log10(source->image.gain);
  format_release(&copy);
  return status;
}

static rmk_status try_strength(embedding *work, double strength) {
  markable_file *source = work->source;
  bool was_alone = work->alone;
  rmk_status status = mark_planes(work, strength);
  if (work->alone && !was_alone) // the failure may have been another image's
    status = mark_planes(work, strength);
  RMK_TRY(status);
  RMK_TRY(format_encode(&source->image, work->marked));
  memcpy(work->note, source->image.note, sizeof work->note);
  bool lossy = source->image.lossy;
  if (!source->has_several_copies)
    format_release(&source->image);
  rmk_detection found;
  RMK_TRY(search_unedited_file(source->job, work->marked, work->period, &found));
  work->reads_back = found.found && memcmp(&found.payload, work->payload, sizeof found.payload) == 0;
  work->score = found.score;
  return work->reads_back && lossy ? measure_encoded(work) : RMK_OK;
}

static double in_hundredths(double value) { return round(value * 100) / 100; }

static bool deserves_raise(const embedding *work) {
  if (!work->reads_back)
    return true;
  bool is_default_tile = work->source->how->strength == 1 && work->payload->size;
  return is_default_tile && work->score < STURDY_SCORE && work->psnr >= FAINT_PSNR;
}

static rmk_status mark(embedding *work, file_report *report) {
  const markable_file *source = work->source;
  double strength = 0, asked = source->how->strength;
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
  leftovers found = {0};
  if (!source->job->pixel_format)
    RMK_TRY(format_survey(work->marked, &found));
  bool holds_unmarked_copy = leftovers_note(&found, work->long_side, work->note);
  if (strength > asked)
    note_add(work->note, "the strength was raised to %g", in_hundredths(strength));
  if (work->marked->size > NOTABLE_GROWTH * source->original->size)
    note_add(work->note, "the file is %g times as large",
             in_hundredths((double)work->marked->size / (double)source->original->size));
  report->result = (rmk_file_result){.outcome = RMK_OUTCOME_MARKED,
                                     .payload = *work->payload,
                                     .psnr = work->psnr,
                                     .strength = strength,
                                     .holds_unmarked_copy = holds_unmarked_copy};
  snprintf(report->reason, sizeof report->reason, "%s", work->note);
  return RMK_OK;
}

rmk_status embed_copy(markable_file *source, const copy_marks *marks, bytes *marked, file_report *report) {
  embedding work = {
      .source = source, .payload = &marks->payload, .fingerprint = marks->fingerprint, .marked = marked};
  rmk_status status = mark(&work, report);
  if (status != RMK_OK || !source->has_several_copies) // a codec that has failed is in no state to go on
    format_release(&source->image);
  return status;
}

void embed_release(markable_file *source) {
  format_release(&source->image);
  for (size_t i = 0; i < MAX_PLANES; i++) {
    rmk_analysis_destroy(source->analyses[i]);
    source->analyses[i] = NULL;
  }
}

rmk_status embed_bytes(file_job *job, const rmk_embed_options *how, const copy_marks *marks,
                       const bytes *original, bytes *marked, file_report *report) {
  markable_file source = {.job = job, .how = how, .original = original};
  rmk_status status = embed_copy(&source, marks, marked, report);
  embed_release(&source);
  return status;
}
