#include "poly/batch/job.h"

#include "base/layout.h"
#include <math.h>
#include <string.h>

#define MAX_BYTES ((size_t)256 << 20)
#define CPU_WORKING_BYTES ((size_t)4 << 20) // what one kernel writes is still in cache for the next
#define SMALL_BYTES ((size_t)128 << 10) // all arrays of a job, if copying them is quicker than wrapping them
// A GPU's first copy in and its last copy out overlap with nothing, so a batch is cut into so many chunks, as
// far as each then copies between these amounts.
#define GPU_CHUNKS 8
#define MIN_COPIED_BYTES 0x1p21
#define MAX_COPIED_BYTES 0x1p25
#define MAX_ROWS ((size_t)1 << 24)
#define MAX_GPU_COST 0x1p35         // keeps a launch well under the two seconds that a display driver allows
#define MAX_UNSTOPPABLE_COST 0x1p30 // for a core, between two chances to stop: a fraction of a second

static bool takes_part(const job *work, int array) {
  return array == RESULT || (size_t)array < work->operand_count;
}

// Whether the array's slices take no memory of their own.
static bool lies_on_device(const job *work, int array) {
  const rmk_array *given = &work->arrays[array];
  return work->is_small ? given->place == RMK_DEVICE : slice_is_free(work->engine, given);
}

// Whether every chunk covers the same bytes of both arrays.
static bool move_in_step(const job *work, int one, int other) {
  bool same = work->row_bytes[one] == work->row_bytes[other] &&
              layout_is_same_memory(&work->arrays[one], &work->arrays[other]);
  for (size_t i = 0; i < work->shape.rank; i++)
    same = same && work->shape.axes[i].strides[one] == work->shape.axes[i].strides[other];
  return same;
}

static rmk_status protect_from_result(job *work, int index) {
  rmk_array *operand = &work->arrays[index];
  if (!layout_overlaps(operand, &work->arrays[RESULT]))
    return RMK_OK;
  bool in_step = move_in_step(work, index, RESULT);
  if (in_step && work->how->in_place && lies_on_device(work, index) && lies_on_device(work, RESULT)) {
    work->slice_of[index] = RESULT;
  } else if (in_step && operand->place != RMK_DEVICE) {
    work->is_copied[index] = true;
  } else {
    RMK_TRY(slice_copy_whole(work->engine, operand, &work->whole_copies[index]));
    operand->place = RMK_DEVICE;
    operand->data = work->whole_copies[index].memory;
  }
  return RMK_OK;
}

// OpenCL leaves it undefined what happens when two buffers wrap the same host memory.
static void keep_from_earlier_operands(job *work, int index) {
  const rmk_array *operand = &work->arrays[index];
  for (int earlier = 0; earlier < index && work->slice_of[index] == index; earlier++) {
    if (operand->place != RMK_HOST || work->arrays[earlier].place != RMK_HOST ||
        !layout_overlaps(operand, &work->arrays[earlier]))
      continue;
    if (move_in_step(work, index, earlier))
      work->slice_of[index] = work->slice_of[earlier];
    else
      work->is_copied[index] = true;
  }
}

static size_t memory_for_row(const job *work, size_t axis, int array) {
  bool is_free = lies_on_device(work, array);
  if (array != RESULT)
    is_free = work->slice_of[array] != array || (is_free && !work->is_copied[array]);
  return (is_free ? 0 : JOB_SLOTS * work->row_bytes[array]) +
         (work->how->working_bytes ? work->how->working_bytes(work, axis, array) : 0);
}

static double memory_for_chunk(const job *work, const chunk *piece) {
  double bytes = 0;
  for (int array = 0; array < ARRAYS; array++)
    if (takes_part(work, array))
      bytes += (double)piece->rows[array] * (double)memory_for_row(work, piece->axis, array);
  return bytes;
}

static bool fits(const job *work, size_t axis, size_t step, double budget) {
  const device_traits *traits = &work->engine->traits;
  chunk piece = chunk_at(&work->shape, axis, step, 0);
  for (int array = 0; array < ARRAYS; array++)
    if (piece.rows[array] > MAX_ROWS || piece.rows[array] * work->row_bytes[array] > traits->buffer_bytes)
      return false;
  size_t terms = axis + 1 == work->shape.rank ? piece.count : batch_terms(&work->shape);
  double max_cost = traits->gpu_shape           ? MAX_GPU_COST
                    : work->engine->should_stop ? MAX_UNSTOPPABLE_COST * work->engine->info.compute_units
                                                : INFINITY;
  if ((double)piece.rows[RESULT] * (double)terms * work->cost > max_cost)
    return false;
  return memory_for_chunk(work, &piece) <= budget;
}

static double bytes_to_copy(const job *work, size_t axis, size_t step) {
  chunk piece = chunk_at(&work->shape, axis, step, 0);
  double bytes = 0;
  for (int array = 0; array < ARRAYS; array++)
    if (takes_part(work, array) && !lies_on_device(work, array) && work->shape.axes[axis].strides[array])
      bytes += (double)piece.rows[array] * (double)work->row_bytes[array];
  return bytes;
}

static bool overlaps_copies(const job *work, size_t axis, size_t step) {
  double share = bytes_to_copy(work, axis, work->shape.axes[axis].extent) / GPU_CHUNKS;
  return work->engine->traits.shares_memory ||
         bytes_to_copy(work, axis, step) <= MIN(MAX(share, MIN_COPIED_BYTES), MAX_COPIED_BYTES);
}

// The largest chunks that suit the device.
static void choose_chunks(job *work) {
  const rmk_engine *engine = work->engine;
  double budget = (double)MIN(engine->traits.buffer_bytes, MAX_BYTES);
  // The further out the axis, the more of a shared operand's uses fall after a single transform of it.
  size_t axis = 0, innermost = work->shape.rank - (batch_terms(&work->shape) > 1 ? 1 : 2);
  while (axis < innermost && !fits(work, axis, 1, budget))
    axis++;
  size_t extent = work->shape.axes[axis].extent, step = 1;
  if (!engine->traits.gpu_shape && extent > 1) {
    chunk least = chunk_at(&work->shape, axis, 1, 0);
    double comfortable = (memory_for_chunk(work, &least) + CPU_WORKING_BYTES) * engine->info.compute_units;
    budget = MIN(budget, comfortable);
  }
  while (step < extent && fits(work, axis, 2 * step, budget) && overlaps_copies(work, axis, 2 * step))
    step *= 2;
  work->axis = axis;
  work->step = step;
}

// A piece that the chunk before has used keeps its slice, and so is neither copied nor wrapped twice.
static slice *slice_for(const job *work, job_slot *slot, int array) {
  slice *own = &slot->slices[array], *other = &work->slots[slot == work->slots].slices[array];
  size_t row_bytes = work->row_bytes[array];
  if (slice_holds(other, slot->piece.first_rows[array] * row_bytes, slot->piece.rows[array] * row_bytes)) {
    slice idle = *own;
    *own = *other;
    *other = idle;
  }
  return own;
}

rmk_status job_open(const job *work, job_slot *slot, int array, const slice **view) {
  int owner = array == RESULT ? RESULT : work->slice_of[array];
  size_t row_bytes = work->row_bytes[owner];
  *view = &slot->slices[owner];
  if (owner == RESULT)
    return RMK_OK;
  return slice_open_input(work->engine, slice_for(work, slot, owner), &work->arrays[owner],
                          slot->piece.first_rows[owner] * row_bytes, slot->piece.rows[owner] * row_bytes,
                          work->is_copied[owner]);
}

static rmk_status clear_violations(rmk_engine *engine, job_slot *slot) {
  if (!engine->traits.has_coherent_memory)
    return buffer_fill(engine, &slot->violations, 0xff, sizeof slot->first_violations);
  RMK_TRY(buffer_reserve_coherent(engine, &slot->violations, sizeof slot->first_violations));
  memset(slot->violations.coherent, 0xff, sizeof slot->first_violations);
  return RMK_OK;
}

static rmk_status start_chunk(job *work, job_slot *slot) {
  rmk_engine *engine = work->engine;
  size_t row_bytes = work->row_bytes[RESULT];
  if (work->checks_ranges)
    RMK_TRY(clear_violations(engine, slot));
  RMK_TRY(slice_open_output(engine, slice_for(work, slot, RESULT), &work->arrays[RESULT],
                            slot->piece.first_rows[RESULT] * row_bytes,
                            slot->piece.rows[RESULT] * row_bytes));
  RMK_TRY(work->how->enqueue(work, slot));
  if (slot->piece.has_last_terms)
    RMK_TRY(slice_end_output(engine, &slot->slices[RESULT]));
  if (work->checks_ranges && !slot->violations.coherent)
    RMK_TRY(buffer_start_download(engine, &slot->violations, slot->first_violations,
                                  sizeof slot->first_violations));
  return RMK_OK;
}

static rmk_status finish_chunk(const job *work, job_slot *slot) {
  RMK_TRY(slot->done       ? fence_wait(&slot->done)
          : work->is_small ? engine_finish_soon(work->engine)
                           : engine_finish(work->engine));
  const cl_uint *violations = slot->violations.coherent ? slot->violations.coherent : slot->first_violations;
  for (int array = 0; work->checks_ranges && array < ARRAYS; array++)
    if (violations[array] != NO_VIOLATION)
      return work->how->explain_violation(work, &slot->piece, array, violations[array]);
  return slot->piece.has_last_terms
             ? slice_deliver_output(work->engine, &slot->slices[RESULT], &work->arrays[RESULT])
             : RMK_OK;
}

static void choose_slices(job *work) {
  size_t bytes = 0;
  for (int array = 0; array < ARRAYS; array++)
    if (takes_part(work, array))
      bytes += MIN(rmk_array_size(&work->arrays[array]), SMALL_BYTES + 1);
  work->is_small = work->engine->traits.has_coherent_memory && bytes <= SMALL_BYTES;
  for (int i = 0; i < JOB_SLOTS * ARRAYS; i++)
    work->slots[i / ARRAYS].slices[i % ARRAYS].is_small = work->is_small;
}

static rmk_status run_chunks(job *work) {
  choose_slices(work);
  for (int index = 0; takes_part(work, index) && index != RESULT; index++) {
    work->slice_of[index] = index;
    RMK_TRY(protect_from_result(work, index));
    keep_from_earlier_operands(work, index);
  }
  if (work->how->prepare)
    RMK_TRY(work->how->prepare(work));
  choose_chunks(work);
  size_t count = chunk_count(&work->shape, work->axis, work->step);
  for (size_t i = 0; i < count; i++) {
    if (i > 0)
      RMK_TRY(engine_check_stop(work->engine));
    work->slots[i % 2].piece = chunk_at(&work->shape, work->axis, work->step, i);
    RMK_TRY(start_chunk(work, &work->slots[i % 2]));
    if (i + 1 < count) // for the last, finishing the queue is quicker
      RMK_TRY(fence_set(work->engine->queue, &work->slots[i % 2].done));
    else if (i > 0)
      CL_TRY(clFlush(work->engine->queue), "start its work");
    if (i > 0)
      RMK_TRY(finish_chunk(work, &work->slots[1 - i % 2]));
  }
  return finish_chunk(work, &work->slots[1 - count % 2]);
}

rmk_status job_run(job *work) {
  rmk_status status = run_chunks(work);
  if (status != RMK_OK)
    engine_settle(work->engine);
  for (job_slot *slot = work->slots; slot < work->slots + JOB_SLOTS; slot++) {
    if (slot->done)
      clReleaseEvent(slot->done);
    slot->done = NULL;
    for (int array = 0; array < ARRAYS; array++)
      slice_close(&slot->slices[array]);
  }
  for (int index = 0; index < MAX_OPERANDS; index++)
    buffer_release(&work->whole_copies[index]);
  return status;
}

void job_release_slots(job_slot slots[JOB_SLOTS]) {
  for (job_slot *slot = slots; slot < slots + JOB_SLOTS; slot++) {
    for (int array = 0; array < ARRAYS; array++)
      slice_release(&slot->slices[array]);
    buffer_release(&slot->violations);
  }
}
