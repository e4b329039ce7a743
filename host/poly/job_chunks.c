// How large a job's chunks may be.
#include "base/array.h"
#include "poly/job.h"

#define MOST_BYTES ((size_t)256 << 20)
#define CPU_WORKING_BYTES ((size_t)4 << 20) // what one kernel writes is still in cache for the next
#define MOST_ROWS ((size_t)1 << 24)
#define MOST_GPU_COST 0x1p35 // keeps a launch well under the two seconds that a display driver allows

size_t job_row_bytes(const job *work, int array) {
  return work->shape.residues[array] * array_length(&work->arrays[array]) *
         rmk_type_size(work->arrays[array].type);
}

static bool is_staged(const job *work, size_t axis, size_t residue) {
  return !work->multipliers[residue]->way.one_kernel ||
         (axis + 1 == work->shape.rank && batch_terms(&work->shape) > 1);
}

bool job_needs_spectra(const job *work, size_t axis, size_t residue, int side) {
  bool shared = work->shape.rows[side] / batch_terms(&work->shape) < work->shape.rows[SUMS];
  return work->prepared[side] || shared || is_staged(work, axis, residue);
}

// Device memory for one row of an array.
static size_t memory_for_row(const job *work, size_t axis, int array) {
  if (array != SUMS && work->prepared[array])
    return 0;
  bool free = window_is_free(work->plan->engine, &work->arrays[array]) &&
              (array == SUMS || !work->overwritten[array]);
  size_t bytes = free ? 0 : COUNT_OF(work->plan->slots) * job_row_bytes(work, array);
  for (size_t i = 0; i < plan_residues(work->plan); i++)
    if (array == SUMS ? is_staged(work, axis, i) : job_needs_spectra(work, axis, i, array))
      bytes += multiplier_row_bytes(work->multipliers[i], array);
  return bytes;
}

static double memory_for_chunk(const job *work, const chunk *piece) {
  double bytes = 0;
  for (int array = 0; array < 3; array++)
    bytes += (double)piece->rows[array] * (double)memory_for_row(work, piece->axis, array);
  return bytes;
}

static bool fits(const job *work, size_t axis, size_t step, double budget) {
  const device_traits *traits = &work->plan->engine->traits;
  chunk piece = chunk_at(&work->shape, axis, step, 0);
  for (int array = 0; array < 3; array++)
    if (piece.rows[array] > MOST_ROWS ||
        piece.rows[array] * job_row_bytes(work, array) > traits->buffer_bytes)
      return false;
  double products = (double)piece.rows[SUMS] * chunk_pairing(&work->shape, &piece).terms;
  if (traits->gpu_shape && products * work->multipliers[0]->way.cost > MOST_GPU_COST)
    return false;
  return memory_for_chunk(work, &piece) <= budget;
}

void job_choose_chunks(job *work) {
  const rmk_engine *engine = work->plan->engine;
  double budget = (double)MIN(engine->traits.buffer_bytes, MOST_BYTES);
  // The further out the axis, the more of a shared operand's uses fall after a single transform of it.
  size_t axis = 0, innermost = work->shape.rank - (batch_terms(&work->shape) > 1 ? 1 : 2);
  while (axis < innermost && !fits(work, axis, 1, budget))
    axis++;
  if (!engine->traits.gpu_shape) {
    chunk least = chunk_at(&work->shape, axis, 1, 0);
    double comfortable = memory_for_chunk(work, &least) * engine->info.compute_units +
                         (double)(CPU_WORKING_BYTES * engine->info.compute_units);
    budget = MIN(budget, comfortable);
  }
  size_t step = 1;
  while (step < work->shape.axes[axis].extent && fits(work, axis, 2 * step, budget))
    step *= 2;
  work->axis = axis;
  work->step = step;
}
