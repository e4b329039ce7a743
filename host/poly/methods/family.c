#include "poly/methods/family.h"

#include "device/cache.h"
#include "poly/math/constants.h"
#include "poly/math/twiddles.h"
#include <inttypes.h>
#include <stdlib.h>

#define MIN_CONSTANT_BYTES ((size_t)64 << 10) // that OpenCL promises a kernel
_Static_assert(MAX_MODULI * sizeof(product_constants) <= MIN_CONSTANT_BYTES, "a family's constants fit");

#define MEMBER_TEXT_SIZE 48 // two numbers of up to 20 digits, and their punctuation

typedef struct {
  const prime_family *family;
  const family_member *members;
  bool inverse;
} trees_request;

bool family_admits(const prime_family *family, const program *kernels, family_trees trees) {
  const kernel_set *set = &family->set;
  size_t bytes = trees == NO_TREES ? 0 : (family->count + 1) * twiddle_tree_bytes(&set->recipe);
  return program_equals(&set->kernels, kernels) && bytes <= set->engine->traits.buffer_bytes;
}

static void fill_trees(void *bytes, const void *context) {
  const trees_request *request = context;
  for (size_t i = 0; i < request->family->count; i++) {
    const family_member *member = &request->members[request->family->places[i]];
    twiddles_fill_tree((char *)bytes + i * twiddle_tree_bytes(&member->recipe), &member->recipe,
                       &member->problem, 0, request->inverse);
  }
}

static rmk_status acquire_trees(prime_family *family, const family_member *members, bool inverse) {
  kernel_set *set = &family->set;
  char primes[MAX_MODULI * MEMBER_TEXT_SIZE] = "", name[TABLE_NAME_SIZE] = "";
  for (size_t i = 0; i < family->count; i++) {
    const poly_problem *problem = &members[family->places[i]].problem;
    append(primes, sizeof primes, "%" PRIu64 " %" PRIu64 ", ", problem->modulus, problem->root);
  }
  append(name, sizeof name, "%s, 2^%u, %s, primes %s", set->recipe.arithmetic->name, set->recipe.log_size,
         inverse ? "inverse" : "forward", cache_key_of((const char *[]){primes, NULL}).hex);
  return table_acquire(set->engine, name, family->count * twiddle_tree_bytes(&set->recipe), fill_trees,
                       &(trees_request){family, members, inverse}, &set->table);
}

rmk_status family_complete(prime_family *family, const family_member *members, family_trees trees) {
  if (trees != NO_TREES)
    RMK_TRY(acquire_trees(family, members, trees == INVERSE_TREES));
  product_constants *constants;
  RMK_TRY(ALLOCATE(constants, family->count));
  for (size_t i = 0; i < family->count; i++) {
    const family_member *member = &members[family->places[i]];
    constants[i] = constants_of(&member->recipe, &member->problem);
  }
  rmk_status status =
      buffer_upload(family->set.engine, &family->set.constants, constants, family->count * sizeof *constants);
  free(constants);
  return status;
}

static cl_uint members_before(const prime_family *family, size_t place) {
  cl_uint count = 0;
  while (count < family->count && family->places[count] < place)
    count++;
  return count;
}

family_launch family_select(const prime_family *family, moduli_span span) {
  cl_uint first = members_before(family, span.first), end = members_before(family, span.end);
  cl_uint resume = members_before(family, span.resume), stop = members_before(family, span.stop);
  return (family_launch){.set = &family->set,
                         .range = {.first_member = first,
                                   .before_gap = end - first,
                                   .members_in_gap = resume - end,
                                   .first_place = (cl_uint)span.first,
                                   .places_in_gap = (cl_uint)(span.resume - span.end)},
                         .count = end - first + stop - resume};
}
