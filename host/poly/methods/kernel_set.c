#include "poly/methods/kernel_set.h"

#include "base/array.h"

#define FULL_GROUP ((size_t)128) // work-items: two waves of an AMD GPU, or four warps
#define MAX_TEAMS ((size_t)16)   // every driver allows a group that many work-items

void kernels_define_words(program *kernels, unsigned word_bits, unsigned lanes, unsigned max_vectors,
                          rmk_type out_type) {
  program_define(kernels, "WORD_BITS", word_bits);
  program_define(kernels, "LANES", lanes);
  program_define(kernels, "MAX_VECTORS", max_vectors);
  program_define_word(kernels, "OUT_TYPE", type_kernel_name(type_as_unsigned(out_type)));
}

void kernel_set_define_exact(kernel_set *set, const char *file, bool padded, unsigned max_vectors) {
  const poly_problem *problem = &set->problem;
  const poly_recipe *recipe = &set->recipe;
  program *kernels = &set->kernels;
  kernels->file = file;
  kernels->prelude = recipe->arithmetic ? recipe->arithmetic->file : NULL;
  kernels_define_words(kernels, recipe->word_bits, recipe->lanes, max_vectors, problem->out_type);
  if (recipe->arithmetic && recipe->arithmetic->uses_doubles)
    program_define(kernels, "USES_DOUBLES", 1);
  program_define(kernels, "MODULUS", recipe_modulus_kind(recipe, problem));
  program_define(kernels, "A_FORMAT", problem_format(problem, 0));
  program_define(kernels, "B_FORMAT", problem_format(problem, 1));
  program_define(kernels, "A_LIMBS", recipe->limbs[0]);
  program_define(kernels, "B_LIMBS", recipe->limbs[1]);
  program_define(kernels, "OUT_LIMBS", recipe->out_limbs);
  program_define(kernels, "DIRECT", recipe->direct);
  program_define(kernels, "PADDED", padded);
}

grid kernel_set_spread_rows(const kernel_set *set, program *kernels, size_t row_bytes, size_t count) {
  const device_traits *traits = &set->engine->traits;
  if (!traits->gpu_shape)
    return grid_of_groups(1, divide_up(count, MAX(CPU_RUN / set->problem.out_length, 1)), 1);
  size_t teams = MIN(MIN(FULL_GROUP, traits->group_size) / kernels->group, MAX_TEAMS);
  teams = (size_t)1 << log2_down(MIN(teams, traits->local_bytes / 2 / row_bytes)); // with room for padding
  kernels->group *= teams;
  program_define(kernels, "TEAMS", (long long)teams);
  return grid_of_groups(1, divide_up(count, teams), 1);
}

void kernel_set_release(kernel_set *set) {
  buffer_release(&set->constants);
  table_release(set->engine, set->table);
  set->table = NULL;
}
