// What the jobs of `ringmark selftest` share. A job runs one kind of work through the public API, and holds
// samples of the result against the definition.
#ifndef CLI_SELFTEST_SELFTEST_H
#define CLI_SELFTEST_SELFTEST_H

#include "cli/cli.h"

#define SELFTEST_ARRAYS 8   // that one job may allocate
#define SELFTEST_SAMPLES 64 // of a result, where checking all would take long

// What a job has made is released for it.
typedef struct {
  rmk_engine *engine;
  rmk_plan *plan;
  rmk_marker *marker;
  rmk_filter *filter;
  void *memory[SELFTEST_ARRAYS];
  size_t arrays;
  uint64_t random;
  double seconds; // that the work itself took
} selftest;

typedef struct {
  const char *name; // NULL ends a list
  rmk_status (*run)(selftest *test, const void *settings);
  const void *settings;
} selftest_job;

extern const selftest_job selftest_products[], selftest_ciphertexts[], selftest_switching[],
    selftest_transforms[], selftest_marks[];

// Gives the array zeroed host memory.
rmk_status selftest_allocate(selftest *test, rmk_array *array);

// Seeded, so that every run sees the same numbers.
uint64_t selftest_random(selftest *test);
// The index of sample number `index` among `count` elements. The first two are the ends.
size_t selftest_sample(selftest *test, size_t index, size_t count);

// Unless `is_right`, fails with a message such as "coefficient 7 is wrong".
rmk_status selftest_expect(bool is_right, const char *what, size_t index);

#define SELFTEST_TIME(test, call)                                                                            \
  do {                                                                                                       \
    double timed_from = seconds_now();                                                                       \
    RMK_TRY(call);                                                                                           \
    (test)->seconds += seconds_now() - timed_from;                                                           \
  } while (0)

__extension__ typedef unsigned __int128 uint128;

#endif
