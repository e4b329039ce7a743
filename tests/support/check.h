// cmocka, and what all tests share.
#ifndef SUPPORT_CHECK_H
#define SUPPORT_CHECK_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include "base/base.h"
#include <cmocka.h>
#include <ringmark/ringmark.h>

#define assert_ok(call) check_status((call), RMK_OK, "", __FILE__, __LINE__)
#define assert_fails(call, status, words) check_status((call), (status), (words), __FILE__, __LINE__)
void check_status(rmk_status got, rmk_status expected, const char *words, const char *file, int line);

#define TEST(name) static void name(void **state __attribute__((unused)))
// An argument on the command line picks tests by a pattern such as "*sweep*".
#define RUN_TESTS(...)                                                                                       \
  int main(int argc, char **argv) {                                                                          \
    const struct CMUnitTest tests[] = {__VA_ARGS__};                                                         \
    if (argc > 1)                                                                                            \
      cmocka_set_test_filter(argv[1]);                                                                       \
    return cmocka_run_group_tests(tests, NULL, close_engines);                                               \
  }
#define CASE cmocka_unit_test

// One engine for each profile, kept until the tests end.
rmk_engine *engine_for(const char *profile);
int close_engines(void **state);

// A seeded generator, so that every run sees the same numbers.
uint64_t random_word(void);
double random_unit(void); // in [0, 1)

// Zeroed memory, or the end of the test.
void *must_allocate(size_t size);

#endif
