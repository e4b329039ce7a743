#include "mark/trace/residue.h"

// Blurs, in samples of an octave.
#define OCTAVE_BLUR 1.2   // takes all that the next octave holds
#define VARIANCE_BLUR 3.0 // over which the noise is measured
#define GAIN_BLUR 3.0     // and how much of the picture came through

// Energies, in squared levels of 255.
#define MIN_VARIANCE 0.02  // that any place is taken to have
#define FIT_VARIANCE 0.1   // the same while a model is fitted
#define CONTRAST_DOUBT 0.3 // fainter detail does not tell how its contrast has changed
#define GAIN_DOUBT 0.1     // nor how much of it came through

// Against the next finer octave. White noise would call for 1/4, as a sample is shared among four there; but
// a codec drops a faint fine wave sooner than the picture's own detail would suggest.
#define COARSER_WEIGHT 0.35

#define FAINT_GAIN 0.3 // of the octave's own, for a place that has too little detail to tell
#define MAX_CONTRAST 3.0
#define MAX_GAIN 1.5
#define MIN_OCTAVE_SIDE 40 // samples along the longer side; a coarser octave holds none of a mark
#define RIDGE 1e-6         // of each term's sum of squares, which is about what floats leave uncertain

typedef struct {
  filters *tools;
  // Of the octave in hand:
  plane ours, theirs, known;
  plane our_detail, their_detail, guess, error, above, below;
  plane weighted[MAX_LEVELS];
  readback sums;
} subtraction;

// `gain` gets the factor that the first term would have alone.
static rmk_status solve_model(const readback *sums, term_factors *factors, double *gain) {
  least_squares problem;
  rmk_status status = least_squares_begin(TERMS, TERMS, &problem);
  if (status == RMK_OK) {
    for (size_t i = 0, next = 0; i < TERMS; i++) {
      for (size_t k = 0; k <= i; k++)
        *least_squares_entry(&problem, i, k) =
            readback_sum(sums, next++, TERM_SUMS) * (k == i ? 1 + RIDGE : 1);
      problem.values[i] = readback_sum(sums, next++, TERM_SUMS);
    }
    *gain = problem.values[0] / fmax(*least_squares_entry(&problem, 0, 0), 1e-9);
    least_squares_solve(&problem);
    for (size_t i = 0; i < TERMS; i++)
      factors->of[i] = (float)problem.values[i];
  }
  least_squares_end(&problem);
  return status;
}

// Leaves in work->guess the model of `source` that comes closest to `target`.
static rmk_status fit(subtraction *work, int model, const plane *source, const plane *target,
                      const plane *weights, double *gain) {
  rmk_engine *engine = work->tools->engine;
  program kernels = plane_program(engine, "mark/trace/residue.cl");
  term_factors factors;
  RMK_TRY(readback_resize(engine, &work->sums, TERM_SUMS * plane_height(source) * sizeof(float)));
  RMK_TRY(LAUNCH(engine, &kernels, "sum_terms", grid_of(engine, plane_height(source), 1, 1),
                 ARG(source->data.memory), ARG(target->data.memory), ARG_PLANE(weights), ARG_INT(model),
                 ARG(work->sums.device.memory)));
  RMK_TRY(readback_fetch(engine, &work->sums));
  RMK_TRY(engine_finish(engine));
  RMK_TRY(solve_model(&work->sums, &factors, gain));
  RMK_TRY(plane_reserve_like(engine, &work->guess, source));
  return LAUNCH(engine, &kernels, "apply_terms", grid_of_plane(engine, source), ARG_PLANE(source),
                ARG_INT(model), ARG(factors), ARG(work->guess.data.memory));
}

// The same, and then again with less weight where that has failed, as under a caption.
static rmk_status fit_robustly(subtraction *work, int model, const plane *source, const plane *target,
                               double *gain) {
  filters *tools = work->tools;
  RMK_TRY(fit(work, model, source, target, &work->known, gain));
  RMK_TRY(filter_subtract(tools, target, &work->guess, &work->error));
  RMK_TRY(filter_blur_product(tools, &work->error, &work->error, VARIANCE_BLUR, &work->below));
  RMK_TRY(filter_scale(tools, &work->known, (ratio){&work->known, &work->below, 0, FIT_VARIANCE, INFINITY},
                       &work->above));
  double ignored;
  return fit(work, model, source, target, &work->above, &ignored);
}

// Leaves the original in the leak's tone, and fills the leak with that where it has no samples.
static rmk_status match_tone(subtraction *work, const plane *original) {
  double ignored;
  RMK_TRY(fit_robustly(work, MODEL_OF_TONE, original, &work->theirs, &ignored));
  plane_swap(&work->ours, &work->guess);
  RMK_TRY(filter_subtract(work->tools, &work->theirs, &work->ours, &work->error));
  RMK_TRY(filter_multiply(work->tools, &work->error, &work->known, &work->error));
  return filter_blend(work->tools, &work->ours, &work->error, (blend){.of_a = 1, .of_b = 1}, &work->theirs);
}

// Scales `target` by the slope of the leak's detail against `source` around each place.
static rmk_status scale_by_slope(subtraction *work, const plane *source, ratio limits, plane *target) {
  RMK_TRY(filter_blur_product(work->tools, source, &work->their_detail, GAIN_BLUR, &work->above));
  RMK_TRY(filter_blur_product(work->tools, source, source, GAIN_BLUR, &work->below));
  limits.above = &work->above;
  limits.below = &work->below;
  return filter_scale(work->tools, target, limits, target);
}

static rmk_status weigh_octave(subtraction *work, plane *weighted) {
  filters *tools = work->tools;
  double gain;
  RMK_TRY(filter_detail(tools, &work->ours, OCTAVE_BLUR, &work->our_detail));
  RMK_TRY(filter_detail(tools, &work->theirs, OCTAVE_BLUR, &work->their_detail));
  RMK_TRY(fit_robustly(work, MODEL_OF_FILTER, &work->our_detail, &work->their_detail, &gain));
  RMK_TRY(scale_by_slope(work, &work->guess,
                         (ratio){.usual = 1, .doubt = CONTRAST_DOUBT, .max = MAX_CONTRAST}, &work->guess));
  RMK_TRY(filter_subtract(tools, &work->their_detail, &work->guess, &work->error));
  RMK_TRY(filter_multiply(tools, &work->error, &work->known, &work->error));
  RMK_TRY(filter_blur(tools, &work->known, VARIANCE_BLUR, &work->above));
  RMK_TRY(filter_blur_product(tools, &work->error, &work->error, VARIANCE_BLUR, &work->below));
  RMK_TRY(filter_scale(tools, &work->error, (ratio){&work->above, &work->below, 0, MIN_VARIANCE, INFINITY},
                       &work->error));
  RMK_TRY(scale_by_slope(work, &work->our_detail,
                         (ratio){.usual = FAINT_GAIN * gain, .doubt = GAIN_DOUBT, .max = MAX_GAIN},
                         &work->error));
  return filter_detail(tools, &work->error, OCTAVE_BLUR, weighted);
}

static rmk_status shrink_octave(subtraction *work) {
  plane *const all[] = {&work->ours, &work->theirs, &work->known};
  for (size_t i = 0; i < COUNT_OF(all); i++) {
    RMK_TRY(filter_shrink(work->tools, all[i], &work->error));
    plane_swap(all[i], &work->error);
  }
  return RMK_OK;
}

static rmk_status add_coarser(subtraction *work, const plane *coarser, plane *finer) {
  RMK_TRY(filter_resize(work->tools, coarser, (resizing){0.5, 0, plane_width(finer), plane_height(finer)},
                        &work->error));
  return filter_blend(work->tools, finer, &work->error, (blend){.of_a = 1, .of_b = COARSER_WEIGHT}, finer);
}

static rmk_status subtract(subtraction *work, const plane *original) {
  size_t last = 0;
  RMK_TRY(match_tone(work, original));
  RMK_TRY(weigh_octave(work, &work->weighted[0]));
  while (MAX(plane_width(&work->ours), plane_height(&work->ours)) >= 2 * MIN_OCTAVE_SIDE) {
    RMK_TRY(shrink_octave(work));
    RMK_TRY(weigh_octave(work, &work->weighted[++last]));
  }
  for (; last > 0; last--)
    RMK_TRY(add_coarser(work, &work->weighted[last], &work->weighted[last - 1]));
  return RMK_OK;
}

rmk_status residue_find(filters *tools, const plane *original, registered_leak *leak, plane *residue) {
  subtraction work = {.tools = tools};
  plane_swap(&work.theirs, &leak->luma);
  plane_swap(&work.known, &leak->known);
  rmk_status status = subtract(&work, original);
  if (status != RMK_OK)
    engine_settle(tools->engine);
  plane_swap(residue, &work.weighted[0]);
  plane *const all[] = {&work.ours,  &work.theirs, &work.known, &work.our_detail, &work.their_detail,
                        &work.guess, &work.error,  &work.above, &work.below};
  for (size_t i = 0; i < COUNT_OF(all); i++)
    planes_release(all[i], 1);
  planes_release(work.weighted, MAX_LEVELS);
  readback_release(&work.sums);
  return status;
}
