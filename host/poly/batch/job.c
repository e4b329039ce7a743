#include "poly/batch/job.h"

#include "base/layout.h"
#include <math.h>
#include <string.h>

// Of device memory. Larger chunks would take fewer launches, and leave less to other users of the device.
#define MAX_CHUNK_BYTES ((size_t)256 << 20)
// For each core of a CPU, so that what one kernel writes is still in cache for the next.
#define CPU_WORKING_BYTES ((size_t)4 << 20)
// Where a chunk takes many launches, the wait at the end of each costs more than that cache saves.
#define CPU_LONG_WORKING_BYTES ((size_t)32 << 20)
// Up to this size of all its arrays, a job copies them, which is quicker than wrapping them in buffers.
#define MAX_SMALL_JOB_BYTES ((size_t)128 << 10)
// A GPU's first copy in and its last copy out overlap with nothing, so a batch is cut into so many chunks, as
// far as each then copies between these amounts.
#define GPU_CHUNKS 8
#define MIN_COPIED_BYTES 0x1p21
#define MAX_COPIED_BYTES 0x1p25
#define MAX_CHUNK_ROWS ((size_t)1 << 24) // kernels count rows, and the signals made of them, in 32 bits
// Costs are in rough operations. This keeps a launch well under the two seconds that a display driver allows.
#define MAX_GPU_COST 0x1p35
#define MAX_UNSTOPPABLE_COST 0x1p30 // for a core, between two chances to stop: a fraction of a second

static bool takes_part(const batch_job *job, int array) {
  return array == RESULT || (size_t)array < job->operand_count;
}

// Whether the array's slices take no memory of their own.
static bool lies_on_device(const batch_job *job, int array) {
  const rmk_array *given = &job->arrays[array];
  if (array != RESULT && job->is_scattered[array])
    return true;
  return job->is_small ? layout_is_dense_on_device(given) : slice_needs_no_copy(job->engine, given);
}

// Whether every chunk covers the same bytes of both arrays.
static bool move_in_step(const batch_job *job, int one, int other) {
  bool same = job->row_bytes[one] == job->row_bytes[other] &&
              layout_is_same_memory(&job->arrays[one], &job->arrays[other]);
  for (size_t i = 0; i < job->shape.rank; i++)
    same = same && job->shape.axes[i].strides[one] == job->shape.axes[i].strides[other];
  return same;
}

// An operand that the result overlaps must be read before it is overwritten. The cheapest way that is safe:
// work in place, copy each chunk of it, or copy all of it first.
static rmk_status protect_from_result(batch_job *job, int index) {
  rmk_array *operand = &job->arrays[index];
  if (!layout_overlaps(operand, &job->arrays[RESULT]))
    return RMK_OK;
  bool in_step = move_in_step(job, index, RESULT);
  if (in_step && job->how->in_place && lies_on_device(job, index) && lies_on_device(job, RESULT)) {
    job->slice_of[index] = RESULT;
  } else if (in_step && !layout_is_dense_on_device(operand)) {
    job->is_copied[index] = true;
  } else {
    RMK_TRY(slice_copy_whole(job->engine, operand, &job->whole_copies[index]));
    operand->place = RMK_DEVICE;
    operand->data = job->whole_copies[index].memory;
  }
  return RMK_OK;
}

// OpenCL leaves it undefined what happens when two buffers wrap the same host memory.
static void keep_from_earlier_operands(batch_job *job, int index) {
  const rmk_array *operand = &job->arrays[index];
  for (int earlier = 0; earlier < index && job->slice_of[index] == index; earlier++) {
    if (operand->place != RMK_HOST || job->arrays[earlier].place != RMK_HOST ||
        !layout_overlaps(operand, &job->arrays[earlier]))
      continue;
    if (move_in_step(job, index, earlier))
      job->slice_of[index] = job->slice_of[earlier];
    else
      job->is_copied[index] = true;
  }
}

static bool can_stay_scattered(const batch_job *job, int index) {
  const rmk_array *operand = &job->arrays[index];
  return index < job->how->scattered_operands && job->engine->traits.follows_pointers && !job->is_small &&
         (operand->place == RMK_ROWS || operand->place == RMK_STRIDED) && layout_has_dense_rows(operand) &&
         !job->is_copied[index];
}

static bool needs_own_memory(const batch_job *job, int array) {
  if (array == RESULT)
    return !lies_on_device(job, RESULT);
  if (job->slice_of[array] != array)
    return false;
  return !lies_on_device(job, array) || job->is_copied[array];
}

static size_t memory_for_row(const batch_job *job, size_t axis, int array) {
  size_t bytes = needs_own_memory(job, array) ? JOB_SLOTS * job->row_bytes[array] : 0;
  if (job->how->working_bytes)
    bytes += job->how->working_bytes(job, axis, array);
  return bytes;
}

static double memory_for_chunk(const batch_job *job, const batch_chunk *chunk) {
  double bytes = 0;
  for (int array = 0; array < ARRAYS; array++)
    if (takes_part(job, array))
      bytes += (double)chunk->rows[array] * (double)memory_for_row(job, chunk->axis, array);
  return bytes;
}

static double max_chunk_cost(const rmk_engine *engine) {
  if (engine->traits.gpu_shape)
    return MAX_GPU_COST;
  return engine->should_stop ? MAX_UNSTOPPABLE_COST * engine->info.compute_units : INFINITY;
}

static bool fits(const batch_job *job, size_t axis, size_t step, double budget) {
  const device_traits *traits = &job->engine->traits;
  batch_chunk chunk = chunk_at(&job->shape, axis, step, 0);
  for (int array = 0; array < ARRAYS; array++)
    if (chunk.rows[array] > MAX_CHUNK_ROWS ||
        chunk.rows[array] * job->row_bytes[array] > traits->buffer_bytes)
      return false;
  if ((double)chunk.rows[RESULT] * (double)chunk.terms * job->cost > max_chunk_cost(job->engine))
    return false;
  return memory_for_chunk(job, &chunk) <= budget;
}

static double bytes_to_copy(const batch_job *job, size_t axis, size_t step) {
  batch_chunk chunk = chunk_at(&job->shape, axis, step, 0);
  double bytes = 0;
  for (int array = 0; array < ARRAYS; array++)
    if (takes_part(job, array) && !lies_on_device(job, array) && job->shape.axes[axis].strides[array])
      bytes += (double)chunk.rows[array] * (double)job->row_bytes[array];
  return bytes;
}

// Whether such chunks are small enough for their copies to overlap with kernels.
static bool overlaps_copies(const batch_job *job, size_t axis, size_t step) {
  double share = bytes_to_copy(job, axis, job->shape.axes[axis].extent) / GPU_CHUNKS;
  return job->engine->traits.shares_memory ||
         bytes_to_copy(job, axis, step) <= MIN(MAX(share, MIN_COPIED_BYTES), MAX_COPIED_BYTES);
}

// The largest chunks that suit the device.
static void choose_chunks(batch_job *job) {
  const rmk_engine *engine = job->engine;
  double budget = (double)MIN(engine->traits.buffer_bytes, MAX_CHUNK_BYTES);
  // The further out the axis, the more of a shared operand's uses fall after a single transform of it.
  size_t axis = 0, innermost = job->shape.rank - 1;
  if (innermost == job->shape.sum_axis && batch_terms(&job->shape) == 1)
    innermost--;
  while (axis < innermost && !fits(job, axis, 1, budget))
    axis++;
  size_t extent = job->shape.axes[axis].extent, step = 1;
  if (!engine->traits.gpu_shape && extent > 1) {
    batch_chunk least = chunk_at(&job->shape, axis, 1, 0);
    size_t working = job->how->has_many_launches ? CPU_LONG_WORKING_BYTES : CPU_WORKING_BYTES;
    double comfortable = (memory_for_chunk(job, &least) + (double)working) * engine->info.compute_units;
    budget = MIN(budget, comfortable);
  }
  while (step < extent && fits(job, axis, 2 * step, budget) && overlaps_copies(job, axis, 2 * step))
    step *= 2;
  job->axis = axis;
  job->step = step;
}

static job_slot *other_slot(const batch_job *job, const job_slot *slot) {
  return slot == &job->slots[0] ? &job->slots[1] : &job->slots[0];
}

// Rows that the chunk before has used keep their slice, and so are neither copied nor wrapped twice.
static slice *slice_for(const batch_job *job, job_slot *slot, int array) {
  slice *own = &slot->slices[array], *other = &other_slot(job, slot)->slices[array];
  size_t row_bytes = job->row_bytes[array];
  if (slice_holds(other, slot->chunk.first_rows[array] * row_bytes, slot->chunk.rows[array] * row_bytes)) {
    slice idle = *own;
    *own = *other;
    *other = idle;
  }
  return own;
}

rmk_status job_open(const batch_job *job, job_slot *slot, int array, const slice **view) {
  int owner = array == RESULT ? RESULT : job->slice_of[array];
  size_t row_bytes = job->row_bytes[owner];
  *view = &slot->slices[owner];
  if (owner == RESULT)
    return RMK_OK;
  return slice_open_input(job->engine, slice_for(job, slot, owner), &job->arrays[owner],
                          slot->chunk.first_rows[owner] * row_bytes, slot->chunk.rows[owner] * row_bytes,
                          job->is_copied[owner]);
}

typedef struct {
  const rmk_array *array;
  size_t first, count;
} row_range;

static void fill_addresses(void *bytes, const void *context) {
  const row_range *rows = context;
  for (size_t i = 0; i < rows->count; i++)
    ((cl_ulong *)bytes)[i] = (uintptr_t)layout_row_address(rows->array, rows->first + i);
}

rmk_status job_open_addresses(const batch_job *job, job_slot *slot, int array, cl_mem *addresses) {
  const rmk_array *operand = &job->arrays[array];
  size_t each = job->row_bytes[array] / (array_length(operand) * rmk_type_size(operand->type));
  row_range rows = {operand, slot->chunk.first_rows[array] * each, slot->chunk.rows[array] * each};
  RMK_TRY(buffer_compose(job->engine, &slot->addresses[array], rows.count * sizeof(cl_ulong), fill_addresses,
                         &rows));
  *addresses = slot->addresses[array].memory;
  return RMK_OK;
}

#define NO_VIOLATION_BYTE (NO_VIOLATION & 0xff) // its bytes are all alike

static rmk_status clear_violations(rmk_engine *engine, job_slot *slot) {
  if (!engine->traits.has_coherent_memory)
    return buffer_fill(engine, &slot->violations, NO_VIOLATION_BYTE, sizeof slot->first_violations);
  RMK_TRY(buffer_reserve_coherent(engine, &slot->violations, sizeof slot->first_violations));
  memset(slot->violations.coherent, NO_VIOLATION_BYTE, sizeof slot->first_violations);
  return RMK_OK;
}

static rmk_status start_chunk(batch_job *job, job_slot *slot) {
  rmk_engine *engine = job->engine;
  size_t row_bytes = job->row_bytes[RESULT];
  if (job->checks_ranges)
    RMK_TRY(clear_violations(engine, slot));
  RMK_TRY(slice_open_output(engine, slice_for(job, slot, RESULT), &job->arrays[RESULT],
                            slot->chunk.first_rows[RESULT] * row_bytes,
                            slot->chunk.rows[RESULT] * row_bytes));
  RMK_TRY(job->how->enqueue(job, slot));
  if (slot->chunk.has_last_terms)
    RMK_TRY(slice_end_output(engine, &slot->slices[RESULT]));
  if (job->checks_ranges && !slot->violations.coherent)
    RMK_TRY(buffer_start_download(engine, &slot->violations, slot->first_violations,
                                  sizeof slot->first_violations));
  return RMK_OK;
}

static rmk_status wait_for_chunk(const batch_job *job, job_slot *slot) {
  if (slot->done)
    return fence_wait(&slot->done);
  return job->is_small ? engine_finish_soon(job->engine) : engine_finish(job->engine);
}

static rmk_status finish_chunk(const batch_job *job, job_slot *slot) {
  RMK_TRY(wait_for_chunk(job, slot));
  const cl_uint *violations = slot->violations.coherent ? slot->violations.coherent : slot->first_violations;
  for (int array = 0; job->checks_ranges && array < ARRAYS; array++)
    if (violations[array] != NO_VIOLATION)
      return job->how->explain_violation(job, &slot->chunk, array, violations[array]);
  if (!slot->chunk.has_last_terms)
    return RMK_OK;
  return slice_deliver_output(job->engine, &slot->slices[RESULT], &job->arrays[RESULT]);
}

static void choose_slices(batch_job *job) {
  size_t bytes = 0;
  for (int array = 0; array < ARRAYS; array++)
    if (takes_part(job, array))
      bytes +=
          MIN(rmk_array_size(&job->arrays[array]), MAX_SMALL_JOB_BYTES + 1); // so the sum cannot overflow
  job->is_small = job->engine->traits.has_coherent_memory && bytes <= MAX_SMALL_JOB_BYTES;
  for (int slot = 0; slot < JOB_SLOTS; slot++)
    for (int array = 0; array < ARRAYS; array++)
      job->slots[slot].slices[array].is_small = job->is_small;
}

static rmk_status run_chunks(batch_job *job) {
  choose_slices(job);
  for (int index = 0; (size_t)index < job->operand_count; index++) {
    job->slice_of[index] = index;
    RMK_TRY(protect_from_result(job, index));
    keep_from_earlier_operands(job, index);
    job->is_scattered[index] = can_stay_scattered(job, index);
  }
  if (job->how->prepare)
    RMK_TRY(job->how->prepare(job));
  choose_chunks(job);
  size_t count = chunk_count(&job->shape, job->axis, job->step);
  for (size_t i = 0; i < count; i++) {
    if (i > 0)
      RMK_TRY(engine_check_stop(job->engine));
    job_slot *slot = &job->slots[i % JOB_SLOTS];
    slot->chunk = chunk_at(&job->shape, job->axis, job->step, i);
    RMK_TRY(start_chunk(job, slot));
    if (i + 1 < count) // for the last, finishing the queue is quicker
      RMK_TRY(fence_set(job->engine->queue, &slot->done));
    else if (i > 0)
      CL_TRY(clFlush(job->engine->queue), "start its work");
    if (i > 0)
      RMK_TRY(finish_chunk(job, other_slot(job, slot)));
  }
  return finish_chunk(job, &job->slots[(count - 1) % JOB_SLOTS]);
}

rmk_status job_run(batch_job *job) {
  rmk_status status = run_chunks(job);
  if (status != RMK_OK)
    engine_settle(job->engine);
  for (job_slot *slot = job->slots; slot < job->slots + JOB_SLOTS; slot++) {
    if (slot->done)
      clReleaseEvent(slot->done);
    slot->done = NULL;
    for (int array = 0; array < ARRAYS; array++)
      slice_close(&slot->slices[array]);
  }
  for (int index = 0; index < MAX_OPERANDS; index++)
    buffer_release(&job->whole_copies[index]);
  return status;
}

void job_release_slots(job_slot slots[JOB_SLOTS]) {
  for (job_slot *slot = slots; slot < slots + JOB_SLOTS; slot++) {
    for (int array = 0; array < ARRAYS; array++)
      slice_release(&slot->slices[array]);
    for (int index = 0; index < MAX_OPERANDS; index++)
      buffer_release(&slot->addresses[index]);
    buffer_release(&slot->violations);
  }
}
