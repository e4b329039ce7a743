// Runs a job's chunks. While the device works on one, the host fetches the next and delivers the last.
#include "base/array.h"
#include "poly/job.h"
#include <inttypes.h>

// The rows of an operand whose spectra the multipliers hold.
typedef struct {
  size_t first, count;
} held_rows;

static device_rows rows_in(const job *work, int array, cl_mem memory, size_t first, size_t residue) {
  size_t length = array_length(&work->arrays[array]), residues = work->shape.residues[array];
  return (device_rows){memory,
                       {first + residue % residues * length, (cl_uint)(residues * length), (cl_uint)length}};
}

static rmk_status clear_faults(const job *work, chunk_slot *slot) {
  for (int kind = 0; kind < FAULT_KINDS; kind++)
    slot->fault_rows[kind] = NO_FAULT;
  if (!multiplier_can_fault(work->multipliers[0]))
    return RMK_OK;
  return buffer_fill(work->plan->engine, &slot->faults, 0xff, sizeof slot->fault_rows);
}

static rmk_status submit(const job *work, chunk_slot *slot) {
  if (multiplier_can_fault(work->multipliers[0]))
    RMK_TRY(
        buffer_start_download(work->plan->engine, &slot->faults, slot->fault_rows, sizeof slot->fault_rows));
  return fence_set(work->plan->engine, &slot->done);
}

static rmk_status report_faults(const job *work, const chunk_slot *slot) {
  for (int side = 0; side < 2; side++) {
    uint64_t bound = work->multipliers[0]->task.bounds[side];
    if (slot->fault_rows[side] != NO_FAULT)
      return FAIL(RMK_ERROR_RANGE,
                  "row %zu (from 0) of the %s operand has a coefficient outside the declared [-%" PRIu64
                  ", %" PRIu64 ")",
                  work->plan->first_rows[side] + slot->first_rows[side] + slot->fault_rows[side],
                  side ? "second" : "first", bound, bound);
  }
  if (slot->fault_rows[FAULT_OVERFLOW] != NO_FAULT)
    return FAIL(RMK_ERROR_RANGE,
                "row %zu (from 0) of the result has a coefficient that overflows int64; give a modulus",
                work->plan->first_rows[SUMS] + slot->first_rows[SUMS] + slot->fault_rows[FAULT_OVERFLOW]);
  return RMK_OK;
}

static rmk_status collect(const job *work, chunk_slot *slot) {
  if (!slot->done)
    return RMK_OK;
  RMK_TRY(fence_wait(&slot->done));
  RMK_TRY(report_faults(work, slot));
  return slot->has_result ? window_deliver_output(work->plan->engine, &slot->result, &work->arrays[SUMS])
                          : RMK_OK;
}

static rmk_status transform_prepared(const job *work, int side) {
  rmk_prepared *operand = work->prepared[side];
  chunk_slot *slot = &work->plan->slots[0];
  for (size_t i = 0; operand && i < plan_residues(work->plan); i++) {
    if (operand->spectra[side][i].serial == work->multipliers[i]->serial)
      continue;
    operand->spectra[side][i].serial = 0;
    slot->first_rows[side] = 0;
    slot->has_result = false;
    RMK_TRY(clear_faults(work, slot));
    RMK_TRY(multiplier_make_spectra(work->multipliers[i], side,
                                    rows_in(work, side, operand->stored.data, 0, i), work->shape.rows[side],
                                    &operand->spectra[side][i].planes, slot->faults.memory));
    RMK_TRY(submit(work, slot));
    RMK_TRY(collect(work, slot));
    operand->spectra[side][i].serial = work->multipliers[i]->serial;
  }
  return RMK_OK;
}

// Points the batch at an operand's rows or spectra. `fresh` is false when the last chunk had the same rows.
static rmk_status bind_operand(const job *work, const chunk *piece, chunk_slot *slot, int side,
                               size_t residue, bool fresh, product_batch *batch) {
  multiplier *runner = work->multipliers[residue];
  if (work->prepared[side]) {
    batch->spectra[side] = work->prepared[side]->spectra[side][residue].planes.memory;
    batch->pairs.first_spectrum[side] = (cl_uint)piece->first_rows[side];
    return RMK_OK;
  }
  bool needs_spectra = job_needs_spectra(work, piece->axis, residue, side);
  if (fresh || !needs_spectra) {
    window *view = &slot->operands[side];
    size_t row_bytes = job_row_bytes(work, side);
    RMK_TRY(window_open_input(runner->engine, view, &work->arrays[side], piece->first_rows[side] * row_bytes,
                              piece->rows[side] * row_bytes, work->overwritten[side]));
    batch->operands[side] = rows_in(work, side, view->memory, view->first, residue);
  }
  if (fresh && needs_spectra)
    RMK_TRY(multiplier_make_spectra(runner, side, batch->operands[side], piece->rows[side],
                                    &runner->spectra[side], batch->faults));
  batch->spectra[side] = needs_spectra ? runner->spectra[side].memory : NULL;
  return RMK_OK;
}

static rmk_status start_chunk(const job *work, const chunk *piece, chunk_slot *slot, held_rows held[2]) {
  rmk_engine *engine = work->plan->engine;
  bool splits_sum = piece->axis + 1 == work->shape.rank, fresh[2];
  slot->has_result = !splits_sum || piece->start + piece->count == batch_terms(&work->shape);
  for (int array = 0; array < 3; array++)
    slot->first_rows[array] = piece->first_rows[array];
  for (int side = 0; side < 2; side++) {
    fresh[side] = held[side].first != piece->first_rows[side] || held[side].count != piece->rows[side];
    held[side] = (held_rows){piece->first_rows[side], piece->rows[side]};
  }
  size_t row_bytes = job_row_bytes(work, SUMS);
  RMK_TRY(clear_faults(work, slot));
  RMK_TRY(window_open_output(engine, &slot->result, &work->arrays[SUMS], piece->first_rows[SUMS] * row_bytes,
                             piece->rows[SUMS] * row_bytes));
  for (size_t residue = 0; residue < plan_residues(work->plan); residue++) {
    product_batch batch = {.result = rows_in(work, SUMS, slot->result.memory, slot->result.first, residue),
                           .pairs = chunk_pairing(&work->shape, piece),
                           .rows = piece->rows[SUMS],
                           .last_terms = slot->has_result,
                           .faults = slot->faults.memory};
    RMK_TRY(bind_operand(work, piece, slot, 0, residue, fresh[0], &batch));
    RMK_TRY(bind_operand(work, piece, slot, 1, residue, fresh[1], &batch));
    RMK_TRY(multiplier_run(work->multipliers[residue], &batch));
  }
  RMK_TRY(window_end_output(engine, &slot->result));
  return submit(work, slot);
}

static rmk_status run_chunks(const job *work) {
  chunk_slot *slots = work->plan->slots;
  held_rows held[2] = {{0}};
  RMK_TRY(transform_prepared(work, 0));
  RMK_TRY(transform_prepared(work, 1));
  size_t count = chunk_count(&work->shape, work->axis, work->step);
  for (size_t i = 0; i < count; i++) {
    chunk piece = chunk_at(&work->shape, work->axis, work->step, i);
    RMK_TRY(start_chunk(work, &piece, &slots[i % 2], held));
    RMK_TRY(collect(work, &slots[1 - i % 2]));
  }
  return collect(work, &slots[1 - count % 2]);
}

rmk_status job_run(job *work) {
  rmk_status status = run_chunks(work);
  if (status != RMK_OK)
    clFinish(work->plan->engine->queue);
  for (chunk_slot *slot = work->plan->slots; slot < work->plan->slots + COUNT_OF(work->plan->slots); slot++) {
    if (slot->done)
      clReleaseEvent(slot->done);
    slot->done = NULL;
    window_close(&slot->operands[0]);
    window_close(&slot->operands[1]);
    window_close(&slot->result);
  }
  return status;
}
