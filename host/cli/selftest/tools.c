// The helpers that selftest.h gives the jobs. They are apart from the command, which lists the jobs.
#include "cli/selftest/selftest.h"

rmk_status selftest_allocate(selftest *test, rmk_array *array) {
  array->data = test->memory[test->arrays++] = allocate(rmk_array_size(array), 1);
  return array->data ? RMK_OK : RMK_ERROR_MEMORY;
}

// Marsaglia's xorshift, with a product to mix its low bits.
uint64_t selftest_random(selftest *test) {
  uint64_t x = test->random ? test->random : 1;
  x ^= x >> 12;
  x ^= x << 25;
  test->random = x ^ x >> 27;
  return test->random * 0x2545f4914f6cdd1d;
}

size_t selftest_sample(selftest *test, size_t index, size_t count) {
  if (index == 0)
    return 0;
  return index == 1 ? count - 1 : selftest_random(test) % count;
}

rmk_status selftest_expect(bool is_right, const char *what, size_t index) {
  return is_right ? RMK_OK : FAIL(RMK_ERROR_DEVICE, "%s %zu is wrong", what, index);
}
