#include "mark/trace/sliding.h"

#include "device/fft/fft.h"

#define CANVAS ((size_t)1024) // points on a side, which hold the whole original

enum { OURS, THEIRS };

typedef struct {
  filters *tools;
  const plane *pictures[2];
  plane detail, scratch;
  buffer spectra[2];
} slide;

// Gives the place in our picture of their top left sample.
static rmk_status correlate(slide *work, point *corner) {
  rmk_engine *engine = work->tools->engine;
  program kernels = plane_program(engine, "mark/trace/sliding.cl");
  size_t columns = plane_width(work->pictures[OURS]) - plane_width(work->pictures[THEIRS]) + 1,
         rows = plane_height(work->pictures[OURS]) - plane_height(work->pictures[THEIRS]) + 1;
  peak peaks[CANVAS];
  for (size_t i = OURS; i <= THEIRS; i++) {
    RMK_TRY(filter_even_detail(work->tools, work->pictures[i], &work->scratch, &work->detail));
    RMK_TRY(filter_transform(work->tools, &work->detail, CANVAS, &work->spectra[i]));
  }
  buffer *correlation = &work->spectra[OURS], *row_peaks = &work->spectra[THEIRS];
  RMK_TRY(LAUNCH(engine, &kernels, "cross_spectra", grid_of(engine, CANVAS * CANVAS, 1, 1),
                 ARG(correlation->memory), ARG(work->spectra[THEIRS].memory)));
  RMK_TRY(fft_inverse(engine, (fft_shape){.width = CANVAS, .height = CANVAS}, correlation, 1));
  RMK_TRY(LAUNCH(engine, &kernels, "find_row_peaks", grid_of(engine, CANVAS, 1, 1), ARG(correlation->memory),
                 ARG_INT(CANVAS), ARG_INT(columns), ARG(row_peaks->memory)));
  RMK_TRY(buffer_download(engine, row_peaks, 0, peaks, sizeof peaks));
  size_t best = 0;
  for (size_t y = 1; y < rows; y++)
    best = peaks[y].score > peaks[best].score ? y : best;
  *corner = (point){peaks[best].at, (double)best};
  return RMK_OK;
}

rmk_status sliding_find(filters *tools, const pyramid *original, const pyramid *leak, homography *pose,
                        bool *is_found) {
  unsigned level = original->first;
  while (MAX(plane_width(&original->levels[level]), plane_height(&original->levels[level])) > CANVAS)
    level++;
  *is_found = leak->width <= original->width && leak->height <= original->height && level <= leak->last;
  if (!*is_found)
    return RMK_OK;
  slide work = {.tools = tools, .pictures = {&original->levels[level], &leak->levels[level]}};
  point corner = {0, 0};
  rmk_status status = correlate(&work, &corner);
  *pose = homography_shift(-corner.x * level_cell(level), -corner.y * level_cell(level));
  planes_release(&work.detail, 1);
  planes_release(&work.scratch, 1);
  buffer_release(&work.spectra[OURS]);
  buffer_release(&work.spectra[THEIRS]);
  return status;
}
