#include "poly/kernel_set.h"

#include "base/array.h"

void kernels_define_words(program *kernels, unsigned word_bits, unsigned lanes, unsigned most_vectors,
                          rmk_type out_type) {
  program_define(kernels, "WORD_BITS", word_bits);
  program_define(kernels, "LANES", lanes);
  program_define(kernels, "MOST_VECTORS", most_vectors);
  program_define_word(kernels, "OUT_TYPE", type_kernel_name(type_as_unsigned(out_type)));
}

void kernel_set_define_exact(kernel_set *set, const char *file, bool padded, unsigned most_vectors) {
  const problem *task = &set->task;
  const recipe *way = &set->way;
  program *kernels = &set->kernels;
  kernels->file = file;
  kernels->prelude = way->arithmetic ? way->arithmetic->file : NULL;
  kernels_define_words(kernels, way->word_bits, way->lanes, most_vectors, task->out_type);
  program_define(kernels, "MODULUS", recipe_modulus_kind(way, task));
  program_define(kernels, "A_FORMAT", problem_format(task, 0));
  program_define(kernels, "B_FORMAT", problem_format(task, 1));
  program_define(kernels, "A_LIMBS", way->limbs[0]);
  program_define(kernels, "B_LIMBS", way->limbs[1]);
  program_define(kernels, "CHANNELS", way->channels);
  program_define(kernels, "DIRECT", way->direct);
  program_define(kernels, "PADDED", padded);
}

size_t kernel_set_row_groups(const kernel_set *set, size_t count) {
  size_t run = set->engine->traits.gpu_shape ? 1 : MAX(CPU_RUN / set->task.out_length, 1);
  return divide_up(count, run);
}

void kernel_set_release(kernel_set *set) {
  buffer_release(&set->constants);
  table_release(set->engine, set->table);
  set->table = NULL;
}
