#include "poly/ops/elementwise.h"

#include "base/array.h"
#include "poly/math/constants.h"
#include "poly/plan/tables.h"

rmk_status elementwise_open(const poly_call *call, job_slot *slot, int array, typed_rows *opened) {
  opened->type = call->job.arrays[array].type;
  return call_open(call, slot, array, 0, &opened->rows);
}

static program program_of(const rmk_engine *engine, const char *file, unsigned word_bits, rmk_type x,
                          rmk_type y, rmk_type out) {
  program kernels = {.file = file, .skips_pocl_binary = true};
  kernels_define_words(&kernels, word_bits, device_lanes(&engine->traits, word_bits),
                       /*max_vectors=*/REBASE_VECTORS, out);
  program_define(&kernels, "X_FORMAT", format_of_type(x));
  program_define(&kernels, "Y_FORMAT", y ? format_of_type(y) : 0);
  return kernels;
}

program elementwise_program(const rmk_engine *engine, const char *file, rmk_type x, rmk_type y,
                            rmk_type out) {
  return program_of(engine, file, 64, x, y, out);
}

grid elementwise_grid(const poly_call *call, size_t residues, size_t count) {
  const rmk_engine *engine = call->job.engine;
  size_t length = array_length(&call->result);
  if (engine->traits.gpu_shape)
    return grid_of(engine, length, residues, count);
  return (grid){.items = {divide_up(length, CPU_RUN), residues, count}, .group = 1};
}

typedef struct {
  const uint64_t *moduli, *scalars; // the second may be NULL
  moduli_span span;
} moduli_request;

static void fill_moduli(void *bytes, const void *context) {
  const moduli_request *request = context;
  residue_constants *constants = bytes;
  for (size_t row = 0; row < span_count(request->span); row++) {
    uint64_t q = request->moduli[span_place(request->span, row)];
    constants[row] =
        (residue_constants){divisor_of(q), factor_modulo(request->scalars ? request->scalars[row] : 1, q)};
  }
}

rmk_status elementwise_moduli(const poly_call *call, moduli_span span, cl_mem *moduli) {
  char name[TABLE_NAME_SIZE] = "";
  append(name, sizeof name, "moduli %zu to %zu, %zu to %zu", span.first, span.end, span.resume, span.stop);
  return plan_table(call->plan, name, span_count(span) * sizeof(residue_constants), fill_moduli,
                    &(moduli_request){.moduli = call->plan->moduli, .span = span}, moduli);
}

rmk_status elementwise_upload_scalars(const poly_call *call, const uint64_t *scalars) {
  return buffer_compose(call->job.engine, &call->plan->scratch.scalars,
                        call->level * sizeof(residue_constants), fill_moduli,
                        &(moduli_request){call->plan->moduli, scalars, first_moduli(call->level)});
}

// Sums take the narrowest words whose largest signed value is above every modulus, and on a GPU at least 32
// bits. Only words of 64 bits can be scaled.
static unsigned word_bits_of(const poly_call *call, const combination *sum) {
  uint64_t largest = 0;
  for (size_t i = 0; i < sum->residues; i++)
    largest = MAX(largest, call->plan->moduli[i] - 1);
  if (sum->is_scaled || largest >= INT32_MAX - 1)
    return 64;
  return largest >= INT16_MAX - 1 || call->job.engine->traits.gpu_shape ? 32 : 16;
}

rmk_status elementwise_combine(const poly_call *call, const combination *sum) {
  rmk_engine *engine = call->job.engine;
  program kernels = program_of(engine, "poly/ops/combine.cl", word_bits_of(call, sum), sum->terms[0].type,
                               sum->terms[1].type, sum->result.type);
  program_define(&kernels, "SCALED", sum->is_scaled);
  cl_mem moduli = call->plan->scratch.scalars.memory;
  if (!sum->is_scaled)
    RMK_TRY(elementwise_moduli(call, first_moduli(call->level), &moduli));
  return LAUNCH(engine, &kernels, "combine", elementwise_grid(call, sum->residues, sum->count),
                ARG_ROWS(sum->terms[0].rows), ARG_ROWS(sum->terms[1].rows), ARG(sum->pairs),
                ARG_ROWS(sum->result.rows), ARG(moduli), ARG_UINT(sum->negates[0]),
                ARG_UINT(sum->negates[1]));
}
