#include "archive/trace/recognition.h"

#include "base/threads.h"
#include "image/formats.h"
#include <math.h>
#include <ringmark/compare.h>
#include <stdlib.h>

// Windows. A sketch still tells a picture that lies half a step beside one.
#define WINDOW_STEP 0.1      // of its side, from one to the next
#define WINDOW_GROWTH 1.17   // from one size to the next
#define WINDOW_SIZES 11      // so the smallest is a fifth of the largest
#define MAX_WINDOWS 6000     // of one shape
#define MAX_CORRELATIONS 2e7 // for one leak, which take a core half a second; the largest windows come first
#define RUN_LENGTH 256       // pictures that a thread takes at a time
#define SHAPES_IN_OCTAVE 5
#define SHAPES (4 * SHAPES_IN_OCTAVE + 1) // from four times as high as wide to the reverse

static int compare_scores(const void *left, const void *right) {
  const ranked_picture *a = left, *b = right;
  if (a->score != b->score)
    return a->score > b->score ? -1 : 1;
  return (a->number < b->number) - (a->number > b->number);
}

static rmk_status start_ranking(size_t count, picture_ranking *ranking) {
  free(ranking->all);
  ranking->count = 0;
  RMK_TRY(ALLOCATE(ranking->all, count));
  ranking->count = count;
  return RMK_OK;
}

static ranked_picture rank_by_best(const known_picture *known, const sketch_slopes *views, size_t count) {
  sketch_slopes slopes;
  ranked_picture ranked = {known->number, -1};
  sketch_find_slopes(&known->coarse, 0, &slopes);
  for (size_t i = 0; i < count; i++) {
    float correlation = sketch_correlation(&slopes, &views[i]);
    ranked.score = MAX(ranked.score, correlation);
  }
  return ranked;
}

rmk_status recognition_rank_whole(const known_picture *pictures, size_t count, const brightness_table *leak,
                                  picture_ranking *ranking) {
  sketch whole = sketch_of_whole(leak);
  sketch_slopes views[SKETCH_SYMMETRIES];
  for (unsigned symmetry = 0; symmetry < SKETCH_SYMMETRIES; symmetry++)
    sketch_find_slopes(&whole, symmetry, &views[symmetry]);
  RMK_TRY(start_ranking(count, ranking));
  for (size_t i = 0; i < count; i++)
    ranking->all[i] = rank_by_best(&pictures[i], views, COUNT_OF(views));
  qsort(ranking->all, count, sizeof *ranking->all, compare_scores);
  return RMK_OK;
}

static int shape_of(const known_picture *known) {
  const int square = SHAPES / 2;
  return (int)fminf(fmaxf(roundf(log2f(known->aspect) * SHAPES_IN_OCTAVE) + (float)square, 0), SHAPES - 1);
}

// Fills in the slopes of up to `room` windows of one shape, and gives their count.
static size_t list_windows(const brightness_table *leak, int shape, size_t room, sketch_slopes *views) {
  const int square = SHAPES / 2;
  double aspect = exp2((double)(shape - square) / SHAPES_IN_OCTAVE);
  double widest = fmin((double)leak->width, (double)leak->height * aspect);
  size_t count = 0;
  for (int size = 0; size < WINDOW_SIZES; size++) {
    double width = widest / pow(WINDOW_GROWTH, size), height = width / aspect;
    double spare_width = fmax((double)leak->width - width, 0),
           spare_height = fmax((double)leak->height - height, 0);
    size_t columns = (size_t)(spare_width / (WINDOW_STEP * width)) + 1,
           rows = (size_t)(spare_height / (WINDOW_STEP * height)) + 1;
    for (size_t i = 0; i < columns * rows && count < room; i++) {
      size_t column = i % columns, row = i / columns;
      sketch part =
          sketch_of(leak, (sketch_window){spare_width * ((double)column + 0.5) / (double)columns,
                                          spare_height * ((double)row + 0.5) / (double)rows, width, height});
      sketch_find_slopes(&part, 0, &views[count++]);
    }
  }
  return count;
}

// The pictures of one shape, against the windows of that shape.
typedef struct {
  const known_picture *pictures;
  size_t count;
  const sketch_slopes *views;
  size_t view_count;
  int shape;
  ranked_picture *ranked;
} shape_ranking;

static void rank_run(void *context, size_t run) {
  const shape_ranking *work = context;
  for (size_t i = run * RUN_LENGTH; i < MIN((run + 1) * RUN_LENGTH, work->count); i++)
    if (shape_of(&work->pictures[i]) == work->shape)
      work->ranked[i] = rank_by_best(&work->pictures[i], work->views, work->view_count);
}

rmk_status recognition_rank_parts(const known_picture *pictures, size_t count, const brightness_table *leak,
                                  picture_ranking *ranking) {
  size_t room = (size_t)fmin(MAX_CORRELATIONS / (double)MAX(count, 1) + 1, MAX_WINDOWS);
  bool has_shape[SHAPES] = {false};
  sketch_slopes *views;
  RMK_TRY(start_ranking(count, ranking));
  RMK_TRY(ALLOCATE(views, room));
  for (size_t i = 0; i < count; i++)
    has_shape[shape_of(&pictures[i])] = true;
  for (int shape = 0; shape < SHAPES; shape++)
    if (has_shape[shape]) {
      shape_ranking work = {pictures, count,       views, list_windows(leak, shape, room, views),
                            shape,    ranking->all};
      loop_run(rank_run, &work, divide_up(count, RUN_LENGTH));
    }
  free(views);
  qsort(ranking->all, count, sizeof *ranking->all, compare_scores);
  return RMK_OK;
}

typedef struct {
  const rmk_image *leak;
  picture *thumbnails;
  rmk_image *planes;
  size_t *shared, count;
} screening;

// One that is damaged, or has no record under this key, stands as a single pixel.
static rmk_status decode_thumbnail(ledger_file *ledger, int64_t number, picture *thumbnail) {
  ledger_record record = {.number = INT64_MAX};
  RMK_TRY(pictures_digest_of(ledger, number, record.source_sha256));
  RMK_TRY(ledger_next_older_of_source(ledger, &record));
  rmk_status status = record.number
                          ? pictures_decode_thumbnail(record.thumbnail, record.thumbnail_size, thumbnail)
                          : RMK_ERROR_FORMAT;
  if (status != RMK_ERROR_FORMAT)
    return status;
  format_release(thumbnail);
  return picture_allocate(thumbnail, 1, 1, RMK_GREY, 8);
}

static rmk_status count_on_device(rmk_marker *marker, void *context) {
  const screening *work = context;
  return rmk_count_shared_features(marker, work->leak, work->planes, work->count, work->shared);
}

static rmk_status screen(ledger_file *ledger, batcher *device, screening *work, ranked_picture *some) {
  RMK_TRY(ALLOCATE(work->planes, work->count));
  RMK_TRY(ALLOCATE(work->shared, work->count));
  for (size_t i = 0; i < work->count; i++) {
    RMK_TRY(decode_thumbnail(ledger, some[i].number, &work->thumbnails[i]));
    work->planes[i] = work->thumbnails[i].planes[0];
  }
  RMK_TRY(batcher_call(device, count_on_device, work));
  for (size_t i = 0; i < work->count; i++)
    some[i].score = (float)work->shared[i];
  qsort(some, work->count, sizeof *some, compare_scores);
  return RMK_OK;
}

rmk_status recognition_count_features(ledger_file *ledger, batcher *device, const picture *leak,
                                      ranked_picture *some, size_t count) {
  screening work = {.leak = leak->planes, .count = count};
  RMK_TRY(ALLOCATE(work.thumbnails, count));
  rmk_status status = screen(ledger, device, &work, some);
  for (size_t i = 0; i < count; i++)
    format_release(&work.thumbnails[i]);
  free(work.thumbnails);
  free(work.planes);
  free(work.shared);
  return status;
}
