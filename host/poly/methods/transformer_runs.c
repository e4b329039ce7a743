#include "poly/methods/transformer_runs.h"

#include "poly/methods/fused_transform.h"

#define TENSOR_POLYNOMIALS 3 // of a result, which share four operands
#define NEIGHBOURS 2 // polynomials that are likely to share an operand, as a ciphertext's share a plaintext

// Declares `primes`, and runs over the families that have primes in the span.
#define FOR_EACH_FAMILY(primes, self, span)                                                                  \
  for (family_launch primes = {.set = NULL}; next_family(self, span, &(primes));)

static bool next_family(const transformer *self, moduli_span span, family_launch *primes) {
  size_t index = 0;
  while (primes->set && &self->families[index++].set != primes->set)
    continue;
  for (; index < self->family_count; index++) {
    *primes = family_select(&self->families[index], span);
    if (primes->count)
      return true;
  }
  return false;
}

size_t transformer_row_bytes(const rmk_engine *engine, size_t length) {
  size_t signal = length * sizeof(uint64_t);
  return signal > engine->traits.local_bytes ? signal : 0;
}

// Signals in global memory: one for each residue of each row.
typedef struct {
  cl_mem memory;
  size_t rows, residues;
} global_signals;

#define ARG_SIGNALS(signals) ARG((signals).memory), ARG_UINT((signals).residues)

static rmk_status reserve_signals(const kernel_set *set, buffer *storage, size_t rows, moduli_span span,
                                  global_signals *signals) {
  RMK_TRY(buffer_reserve(set->engine, storage, rows * span_count(span) * fused_signal_bytes(&set->recipe)));
  *signals = (global_signals){storage->memory, rows, span_count(span)};
  return RMK_OK;
}

static program outer_program(const kernel_set *set) {
  program kernels = set->kernels;
  kernels.file = "poly/methods/fused/ntt_outer.cl";
  program_define(&kernels, "IS_INVERSE", !set->problem.out_in_ntt_form);
  program_define(&kernels, "LIFTED", set->problem.is_of_ciphertexts);
  return kernels;
}

// A work-item for each vector of the signals.
static grid along_signals(const family_launch *primes, global_signals signals) {
  return grid_of(primes->set->engine, fused_signal_vectors(&primes->set->recipe), signals.rows,
                 primes->count);
}

static rmk_status run_outer_passes(const family_launch *primes, global_signals signals) {
  const kernel_set *set = primes->set;
  program kernels = outer_program(set);
  for (unsigned step = 0; step < fused_outer_pass_count(&set->recipe); step++) {
    outer_pass pass = fused_outer_pass(&set->recipe, step, /*inverse=*/!set->problem.out_in_ntt_form);
    RMK_TRY(LAUNCH(set->engine, &kernels, "pass_over_signals",
                   grid_of(set->engine, pass.items, signals.rows, primes->count), ARG_UINT(pass.stage),
                   ARG_SIGNALS(signals), ARG_FAMILY(primes)));
  }
  return RMK_OK;
}

static rmk_status launch_rows(const family_launch *primes, device_rows in, device_rows out, size_t count,
                              size_t residues) {
  const kernel_set *set = primes->set;
  program kernels = set->kernels;
  grid shape = across_primes(fused_spread_rows(set, &kernels, 1, count), primes);
  return LAUNCH(set->engine, &kernels, set->problem.out_in_ntt_form ? "forward_rows" : "inverse_rows", shape,
                ARG_ROWS(in), ARG_ROWS(out), ARG_UINT(count), ARG_UINT(residues), ARG_FAMILY(primes));
}

static rmk_status run_in_blocks(const family_launch *primes, device_rows in, device_rows out,
                                global_signals signals) {
  const kernel_set *set = primes->set;
  program kernels = outer_program(set);
  device_rows between = {signals.memory, out.layout};
  if (set->problem.out_in_ntt_form) {
    RMK_TRY(LAUNCH(set->engine, &kernels, "load_signals", along_signals(primes, signals), ARG_ROWS(in),
                   ARG_SIGNALS(signals), ARG_FAMILY(primes)));
    RMK_TRY(run_outer_passes(primes, signals));
    return launch_rows(primes, between, out, signals.rows, signals.residues);
  }
  RMK_TRY(launch_rows(primes, in, between, signals.rows, signals.residues));
  RMK_TRY(run_outer_passes(primes, signals));
  return LAUNCH(set->engine, &kernels, "store_signals", along_signals(primes, signals), ARG_ROWS(out),
                ARG_SIGNALS(signals), ARG_FAMILY(primes));
}

rmk_status transformer_run(const transformer *self, moduli_span span, device_rows in, device_rows out,
                           size_t count, buffer *storage) {
  FOR_EACH_FAMILY (primes, self, span) {
    if (fused_has_outer_stages(&primes.set->recipe)) {
      global_signals signals;
      RMK_TRY(reserve_signals(primes.set, storage, count, span, &signals));
      RMK_TRY(run_in_blocks(&primes, in, out, signals));
    } else {
      RMK_TRY(launch_rows(&primes, in, out, count, span_count(span)));
    }
  }
  return RMK_OK;
}

// LIFTS, of lift.cl; and CIPHERTEXTS and SUMS, of switching.cl.
#define ARG_LIFTS(lifted) ARG_ROWS((lifted)->parts), ARG((lifted)->table), ARG_UINT((lifted)->integers)
#define ARG_CIPHERTEXTS(rows) ARG_ROWS((rows)->ciphertexts), ARG_UINT((rows)->components)
#define ARG_SUMS(sums, rows) ARG_ROWS(sums), ARG_UINT((rows)->step)

// Lifts the integers into the signals, and makes the stages above their blocks.
static rmk_status descend_to_blocks(const family_launch *primes, const lifted_rows *from,
                                    global_signals signals) {
  program kernels = outer_program(primes->set);
  RMK_TRY(LAUNCH(primes->set->engine, &kernels, "lift_signals", along_signals(primes, signals),
                 ARG_LIFTS(from), ARG_SIGNALS(signals), ARG_FAMILY(primes)));
  return run_outer_passes(primes, signals);
}

rmk_status transformer_divide(const transformer *self, const lifted_rows *remainders, device_rows dividends,
                              device_rows quotients, buffer *storage) {
  FOR_EACH_FAMILY (primes, self, remainders->span) {
    const kernel_set *set = primes.set;
    global_signals signals = {.memory = NULL};
    if (fused_has_outer_stages(&set->recipe)) {
      RMK_TRY(reserve_signals(set, storage, remainders->count, remainders->span, &signals));
      RMK_TRY(descend_to_blocks(&primes, remainders, signals));
    }
    RMK_TRY(LAUNCH(set->engine, &set->kernels, "divide_rows",
                   across_primes(fused_groups(set, remainders->count), &primes), ARG_LIFTS(remainders),
                   ARG_SIGNALS(signals), ARG_ROWS(dividends), ARG_ROWS(quotients), ARG_FAMILY(&primes)));
  }
  return RMK_OK;
}

rmk_status transformer_accumulate(const transformer *self, const switching_rows *rows, device_rows key) {
  FOR_EACH_FAMILY (primes, self, rows->digits.span) {
    const kernel_set *set = primes.set;
    RMK_TRY(LAUNCH(set->engine, &set->kernels, "accumulate_rows",
                   across_primes(fused_groups(set, rows->digits.count), &primes), ARG_LIFTS(&rows->digits),
                   ARG_CIPHERTEXTS(rows), ARG_ROWS(key), ARG_SUMS(rows->sums, rows), ARG_FAMILY(&primes)));
  }
  return RMK_OK;
}

rmk_status transformer_make_spectra(const transformer *self, const switching_rows *rows, buffer *storage) {
  const lifted_rows *digits = &rows->digits;
  FOR_EACH_FAMILY (primes, self, digits->span) {
    const kernel_set *set = primes.set;
    global_signals spectra;
    RMK_TRY(reserve_signals(set, storage, digits->count * digits->integers, digits->span, &spectra));
    if (fused_has_outer_stages(&set->recipe))
      RMK_TRY(descend_to_blocks(&primes, digits, spectra));
    RMK_TRY(LAUNCH(set->engine, &set->kernels, "transform_digits",
                   across_primes(fused_groups(set, spectra.rows), &primes), ARG_LIFTS(digits),
                   ARG_CIPHERTEXTS(rows), ARG_SIGNALS(spectra), ARG_FAMILY(&primes)));
  }
  return RMK_OK;
}

// A work-item for each run of points that sums.cl takes.
static grid along_runs(const family_launch *primes, size_t rows) {
  const rmk_engine *engine = primes->set->engine;
  size_t length = primes->set->problem.out_length;
  if (engine->traits.gpu_shape)
    return grid_of(engine, length, rows, primes->count);
  return (grid){.items = {divide_up(length, SUMMED_RUN), rows, primes->count}, .group = 1};
}

// Takes the keys from `first` on, as many as one launch can.
static rmk_status multiply_by_keys(const family_launch *primes, const switching_rows *rows, cl_mem spectra,
                                   const switching_key *keys, size_t first, size_t count) {
  const lifted_rows *digits = &rows->digits;
  key_list list = {.count = (cl_uint)MIN(count - first, KEYS_AT_ONCE), .stride = keys->rows.layout.stride};
  cl_mem memory[KEYS_AT_ONCE] = {NULL};
  for (size_t i = 0; i < list.count; i++) {
    const switching_key *key = &keys[first + i];
    memory[i] = key->rows.memory;
    list.first[i] = key->rows.layout.first;
    list.exponents[i] = key->exponent;
    list.inverses[i] = key->inverse;
  }
  device_rows sums = rows_from(rows->sums, 2 * first);
  program kernels = primes->set->kernels;
  kernels.file = "poly/methods/fused/ntt_keys.cl";
  return LAUNCH(primes->set->engine, &kernels, "multiply_spectra", along_runs(primes, digits->count),
                ARG(digits->table), ARG_UINT(digits->integers),
                ARG_UINT(digits->integers - (rows->has_ones ? 1 : 0)), ARG_CIPHERTEXTS(rows), ARG(spectra),
                ARG_UINT(span_count(digits->span)), ARG(memory[0]), ARG(memory[1]), ARG(memory[2]),
                ARG(memory[3]), ARG(list), ARG_SUMS(sums, rows), ARG_FAMILY(primes));
}

rmk_status transformer_multiply_spectra(const transformer *self, const switching_rows *rows,
                                        const buffer *spectra, const switching_key *keys, size_t count) {
  FOR_EACH_FAMILY (primes, self, rows->digits.span)
    for (size_t first = 0; first < count; first += KEYS_AT_ONCE)
      RMK_TRY(multiply_by_keys(&primes, rows, spectra->memory, keys, first, count));
  return RMK_OK;
}

// Polynomials of the result that a work-item takes. A CPU's takes enough to be worth starting.
static size_t taken_together(const kernel_set *set, const pairing *pairs) {
  if (set->engine->traits.gpu_shape)
    return 1;
  return (pairs->tensor ? TENSOR_POLYNOMIALS : NEIGHBOURS) * divide_up(SUMMED_RUN, set->problem.out_length);
}

rmk_status transformer_multiply_points(const transformer *self, moduli_span span,
                                       const point_products *products) {
  FOR_EACH_FAMILY (primes, self, span) {
    const kernel_set *set = primes.set;
    size_t together = taken_together(set, &products->pairs);
    RMK_TRY(LAUNCH(set->engine, &set->kernels, "multiply_points",
                   along_runs(&primes, divide_up(products->pairs.count, together)),
                   ARG_SCATTERED(products->operands[0]), ARG_SCATTERED(products->operands[1]),
                   ARG(products->pairs), ARG_UINT(together), ARG_ROWS(products->result),
                   ARG_FAMILY(&primes)));
  }
  return RMK_OK;
}
