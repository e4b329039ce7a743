// The tuned path: our own transforms, in one kernel when a product fits in local memory.
#include "poly/bounds.h"
#include "poly/constants.h"
#include "poly/modular.h"
#include "poly/multiplier.h"
#include <string.h>

#define DOUBLE_PRIME_BITS 50    // the NTT in doubles takes primes below 2^50
#define AUXILIARY_PRIME_BITS 49 // and picks its own from where reductions are rarer
#define INTEGER_PRIME_BITS 61
#define SHORT_PRIME_BITS 30
#define LOG_CPU_BLOCK 15 // stays in the second-level cache

static size_t plane_bytes(const recipe *way) { return (size_t)way->word_bits / 8 << way->log_size; }

// Operations for a word in one stage, fitted to timings on an AVX2 CPU.
static double stage_cost(const rmk_engine *engine, const recipe *way) {
  // Many GPUs run doubles 32 or 64 times slower than floats; only timing tells which.
  double doubles = strcmp(engine->info.kind, "gpu") == 0 ? 8 : 1;
  if (way->arithmetic != PRIME_INTEGERS)
    return doubles * (way->arithmetic == COMPLEX_DOUBLES ? 1.8 : 3.6);
  if (way->word_bits == 32)
    return engine->traits.lanes == 8 ? 6 : 3; // its 8 lanes fill only half of the widest vectors
  return way->lanes > 1 || engine->traits.gpu_shape ? 10 : 14;
}

static void add_shapes(const rmk_engine *engine, const problem *task, recipe way, recipe_list *list) {
  const device_traits *traits = &engine->traits;
  unsigned operand_planes = way.limbs[0] + way.limbs[1];
  way.one_kernel =
      (operand_planes + (task->terms > 1 ? way.channels : 0)) * plane_bytes(&way) <= traits->local_bytes;
  unsigned log_local_words = log2_down(traits->local_bytes / (way.word_bits / 8));
  way.log_block = way.one_kernel ? way.log_size : MIN(way.log_size, MIN(log_local_words, LOG_CPU_BLOCK));
  double per_word = stage_cost(engine, &way) * way.log_size + (way.one_kernel ? 8 : 20);
  double pointwise =
      way.arithmetic == COMPLEX_DOUBLES ? 2.0 * way.limbs[0] * way.limbs[1] : 8.0 * way.channels;
  way.cost = ((operand_planes + way.channels) * per_word + pointwise) * (double)((size_t)1 << way.log_size);
  // AVX2 has too few registers for eight points in doubles, unless each pass costs a trip to memory.
  bool few_registers =
      !traits->gpu_shape && way.lanes < 8 && way.one_kernel && way.arithmetic != PRIME_INTEGERS;
  way.log_radix = few_registers ? 2 : 3;
  recipe_add(list, &way);
  way.log_radix = few_registers ? 3 : 2;
  way.cost *= 1.05;
  recipe_add(list, &way);
}

static recipe start_recipe(const problem *task, int arithmetic, unsigned word_bits, unsigned lanes) {
  recipe way = {.method = &method_fused,
                .name = RMK_METHOD_FUSED,
                .arithmetic = arithmetic,
                .word_bits = word_bits,
                .lanes = lanes};
  recipe_fit_ring(&way, task, RMK_NEGACYCLIC, lanes == 8 ? 7 : 5);
  return way;
}

static void propose_ntt(const rmk_engine *engine, const problem *task, recipe way, unsigned direct_bits,
                        unsigned auxiliary_bits, recipe_list *list) {
  way.direct = task->has_modulus && bit_length(task->modulus) <= direct_bits &&
               has_negacyclic_roots(task->modulus, way.log_size);
  if (way.direct) {
    way.primes[0] = task->modulus;
    way.limbs[0] = way.limbs[1] = way.channels = 1;
  }
  if (way.direct || (auxiliary_bits && choose_primes(&way, task, auxiliary_bits)))
    add_shapes(engine, task, way, list);
}

static rmk_status propose(const rmk_engine *engine, const problem *task, rmk_method name, recipe_list *list) {
  (void)name;
  unsigned lanes = engine->traits.lanes;
  if (engine->info.has_doubles) {
    recipe fft = start_recipe(task, COMPLEX_DOUBLES, 64, lanes);
    if (choose_limbs(&fft, task))
      add_shapes(engine, task, fft, list);
    propose_ntt(engine, task, start_recipe(task, PRIME_DOUBLES, 64, lanes), DOUBLE_PRIME_BITS,
                AUXILIARY_PRIME_BITS, list);
  }
  propose_ntt(engine, task, start_recipe(task, PRIME_INTEGERS, 32, lanes > 1 ? 8 : 1), SHORT_PRIME_BITS, 0,
              list);
  // A CPU's scalar unit has the wide multiplication that its vector unit lacks.
  for (unsigned width = 1; width <= lanes; width += MAX(lanes - 1, 1))
    propose_ntt(engine, task, start_recipe(task, PRIME_INTEGERS, 64, width), INTEGER_PRIME_BITS,
                INTEGER_PRIME_BITS, list);
  return RMK_OK;
}

static size_t group_size(const multiplier *self) {
  size_t butterflies = self->points >> (self->way.log_size - self->way.log_block) >> self->way.log_radix;
  return self->engine->traits.gpu_shape ? MIN(butterflies, self->engine->traits.group_size) : 1;
}

static rmk_status build(multiplier *self) {
  const recipe *way = &self->way;
  size_t vectors = ((size_t)1 << way->log_size) / way->lanes;
  self->plane_bytes[0] = self->plane_bytes[1] = self->plane_bytes[SUMS] = plane_bytes(way);
  self->plane_items[0] = self->plane_items[1] = vectors;
  self->plane_items[SUMS] = divide_up(self->task.out_length, way->lanes);
  self->points = way->arithmetic == COMPLEX_DOUBLES ? vectors / 2 : vectors;

  reduction_schedule schedule = {0};
  if (way->arithmetic == PRIME_DOUBLES)
    schedule = schedule_reductions(way, self->task.terms);
  multiplier_define_exact(self, "poly/staged.cl",
                          MIN(self->task.lengths[0], self->task.lengths[1]) < (size_t)1 << way->log_size);
  program_define(&self->kernels, "LOG_SIZE", way->log_size);
  program_define(&self->kernels, "SUM", self->task.terms > 1);
  program_define(&self->kernels, "LOG_BLOCK", way->log_block);
  program_define(&self->kernels, "LOG_RADIX", way->log_radix);
  program_define(&self->kernels, "GROUP", (long long)group_size(self));
  program_define(&self->kernels, "WORD_BITS", way->word_bits);
  program_define(&self->kernels, "DIRECT", way->direct);
  program_define(&self->kernels, "ROOMY", schedule.roomy);
  program_define(&self->kernels, "FORWARD_REDUCES", schedule.forward);
  program_define(&self->kernels, "INVERSE_REDUCES", schedule.inverse);
  return upload_twiddle_tree(self->engine, way, &self->table);
}

static grid groups_of(const multiplier *self, size_t across, size_t down) {
  return (grid){{across * group_size(self), down}, group_size(self)};
}

static rmk_status transform_blocks(multiplier *self, const buffer *planes, size_t count, bool inverse) {
  return LAUNCH(self->engine, &self->kernels, inverse ? "inverse_blocks" : "forward_blocks",
                groups_of(self, (size_t)1 << (self->way.log_size - self->way.log_block), count),
                ARG(planes->memory), ARG(self->table.memory), ARG(self->constants.memory));
}

// The stages above the blocks. The top pass takes those that whole passes leave over.
static rmk_status outer_passes(multiplier *self, const buffer *planes, size_t count, bool inverse) {
  unsigned stages = self->way.log_size - self->way.log_block, log_radix = self->way.log_radix;
  unsigned passes = (unsigned)divide_up(stages, log_radix);
  for (unsigned step = 0; step < passes; step++) {
    unsigned end = stages - (inverse ? step : passes - 1 - step) * log_radix, levels = MIN(end, log_radix);
    RMK_TRY(LAUNCH(self->engine, &self->kernels, inverse ? "inverse_pass" : "forward_pass",
                   grid_of(self->engine, self->points >> levels, count, 1), ARG_UINT(end - levels),
                   ARG(planes->memory), ARG(self->table.memory), ARG(self->constants.memory)));
  }
  return RMK_OK;
}

static rmk_status transform(multiplier *self, const buffer *planes, size_t count, bool inverse) {
  RMK_TRY((inverse ? transform_blocks : outer_passes)(self, planes, count, inverse));
  return (inverse ? outer_passes : transform_blocks)(self, planes, count, inverse);
}

rmk_status fused_make_spectra(multiplier *self, int side, device_rows operand, size_t rows, cl_mem spectra,
                              cl_mem faults) {
  program kernels = self->kernels;
  kernels.file = "poly/fused.cl";
  program_define(&kernels, "MAKE_SPECTRA", 1);
  return LAUNCH(self->engine, &kernels, "make_spectra", groups_of(self, rows, 1), ARG_UINT(side),
                ARG(operand.memory), ARG(operand.layout), ARG(spectra), ARG(self->table.memory),
                ARG(self->constants.memory), ARG(faults));
}

rmk_status fused_multiply_rows(multiplier *self, const product_batch *batch) {
  program kernels = self->kernels;
  kernels.file = "poly/fused.cl";
  program_define(&kernels, "A_READY", batch->spectra[0] != NULL);
  program_define(&kernels, "B_READY", batch->spectra[1] != NULL);
  cl_mem a = batch->spectra[0] ? batch->spectra[0] : batch->operands[0].memory;
  cl_mem b = batch->spectra[1] ? batch->spectra[1] : batch->operands[1].memory;
  return LAUNCH(self->engine, &kernels, "multiply_rows", groups_of(self, batch->rows, 1), ARG(a),
                ARG(batch->operands[0].layout), ARG(b), ARG(batch->operands[1].layout), ARG(batch->pairs),
                ARG(batch->result.memory), ARG(batch->result.layout), ARG(self->table.memory),
                ARG(self->constants.memory), ARG(batch->faults));
}

const method method_fused = {.propose = propose, .build = build, .transform = transform};
