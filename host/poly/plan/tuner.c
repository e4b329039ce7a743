// The kernels take as long on zeros as on any reduced operands.
#include "poly/plan/tuner.h"

#include "poly/methods/multiplier.h"
#include <math.h>

// In a timed batch, and the times that each recipe runs it. More of either steadies the timing, and takes
// longer.
#define CPU_COEFFICIENTS ((size_t)1 << 19)
#define GPU_COEFFICIENTS ((size_t)1 << 22)
#define ROUNDS 7
#define BYTES_FOR_COEFFICIENT 256 // allowed on the device, for all its limbs and their spectra
// Recipes estimated to cost more than this many times the cheapest are not timed. A GPU's estimates are
// rougher, as the speed of its doubles is unknown.
#define MAX_CPU_COST_RATIO 3.0
#define MAX_GPU_COST_RATIO 40.0

typedef struct {
  multiplier *contenders[MAX_RECIPES]; // NULL for one that is not timed
  buffer zeros, result, violations;
  size_t rows;
} contest;

static device_rows packed_rows(const buffer *memory, size_t length) {
  return (device_rows){memory->memory, {.stride = (cl_uint)length, .length = (cl_uint)length}};
}

static rmk_status time_once(contest *race, multiplier *runner, double *seconds) {
  const poly_problem *problem = &runner->set.problem;
  device_rows rows[] = {packed_rows(&race->zeros, problem->lengths[0]),
                        packed_rows(&race->zeros, problem->lengths[1]),
                        packed_rows(&race->result, problem->out_length)};
  double start = seconds_now();
  RMK_TRY(multiplier_run_row_by_row(runner, rows, race->rows, race->violations.memory));
  RMK_TRY(engine_finish(runner->set.engine));
  *seconds = seconds_now() - start;
  return RMK_OK;
}

static rmk_status run_contest(contest *race, rmk_engine *engine, const poly_problem *problem,
                              const recipe_list *list, size_t *fastest) {
  bool gpu = engine->traits.gpu_shape;
  size_t coefficients =
      MIN(gpu ? GPU_COEFFICIENTS : CPU_COEFFICIENTS, engine->traits.buffer_bytes / BYTES_FOR_COEFFICIENT);
  race->rows = MAX(coefficients / problem->out_length, 1);
  RMK_TRY(buffer_fill(engine, &race->zeros, 0, race->rows * problem->out_length * sizeof(uint64_t)));
  RMK_TRY(buffer_reserve(engine, &race->result, race->zeros.capacity));
  RMK_TRY(buffer_fill(engine, &race->violations, 0, VIOLATION_ENTRIES * sizeof(cl_uint)));
  double best = INFINITY, dearest = list->items[0].cost * (gpu ? MAX_GPU_COST_RATIO : MAX_CPU_COST_RATIO);
  // Taking turns spreads the machine's noise over all of them; the first round also compiles.
  for (int round = 0; round < ROUNDS; round++)
    for (size_t i = 0; i < list->count && list->items[i].cost <= dearest; i++) {
      double seconds = INFINITY;
      rmk_status status = RMK_OK;
      if (round == 0)
        status = multiplier_create_checked(engine, problem, &list->items[i], &race->contenders[i]);
      if (race->contenders[i])
        status = time_once(race, race->contenders[i], &seconds);
      if (status != RMK_OK && status != RMK_ERROR_MEMORY) // one that does not fit merely loses
        return status;
      if (seconds < best) {
        best = seconds;
        *fastest = i;
      }
    }
  return RMK_OK;
}

rmk_status tuner_find_fastest(rmk_engine *engine, const poly_problem *problem, const recipe_list *list,
                              size_t *fastest) {
  contest race = {0};
  rmk_status status = run_contest(&race, engine, problem, list, fastest);
  for (size_t i = 0; i < list->count; i++)
    multiplier_destroy(race.contenders[i]);
  buffer_release(&race.zeros);
  buffer_release(&race.result);
  buffer_release(&race.violations);
  return status;
}
