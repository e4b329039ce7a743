#include <ringmark/ringmark.h>
#include <stdio.h>

int main(void) {
  uint32_t a[] = {1, 2, 3, 4}, b[] = {5, 6, 7, 8};
  rmk_array x = {.type = RMK_UINT32, .data = a, .rank = 1, .shape = {4}}, y = x;
  y.data = b;
  rmk_plan_options options = RMK_PLAN_OPTIONS_INIT; // modulo X^4 + 1
  options.moduli = (uint64_t[]){17};
  options.modulus_count = 1;

  rmk_engine *engine = NULL;
  rmk_plan *plan = NULL;
  int failed = rmk_engine_create(NULL, &engine) || rmk_plan_create(engine, &options, &plan) ||
               rmk_mul(plan, &x, &y, &x);
  if (failed)
    fprintf(stderr, "%s\n", rmk_error_message());
  else
    printf("%u %u %u %u\n", a[0], a[1], a[2], a[3]); // 12 15 2 9
  rmk_plan_destroy(plan);
  rmk_engine_destroy(engine);
  return failed;
}
