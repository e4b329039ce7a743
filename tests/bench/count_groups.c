// Prints the groups in each launch of a rotation, for gpu_shape.py: the batch, the kernel and the count.
// Nothing runs. The device is said to have 32 cores, and takes the profile that is given.
#include "device/program.h"
#include "device/verdict.h"
#include "support/ring_oracle.h"
#include "support/wrap.h"
#include <stdio.h>

#define N ((size_t)16384)
#define PRIMES 8
#define CORES 32

static size_t batch;

WRAP(launch)
WRAP(verdict_find)

rmk_status __wrap_launch(rmk_engine *engine, const program *source, const char *name, grid shape,
                         const kernel_argument *arguments) {
  (void)engine, (void)source, (void)arguments;
  size_t across = shape.group ? divide_up(shape.items[0], shape.group) : shape.items[0];
  printf("%zu\t%s\t%zu\n", batch, name, MAX(across, 1) * MAX(shape.items[1], 1) * MAX(shape.items[2], 1));
  return RMK_OK;
}

rmk_status __wrap_verdict_find(rmk_engine *engine, const driver_test *test, bool *passes) {
  (void)engine, (void)test;
  *passes = true;
  return RMK_OK;
}

static rmk_status rotate(rmk_engine *engine, rmk_plan *plan) {
  rmk_array a = {.type = RMK_UINT64, .rank = 4, .shape = {batch, 2, PRIMES - 1, N}}, out = a;
  rmk_array key = {.type = RMK_UINT64, .rank = 4, .shape = {PRIMES - 1, 2, PRIMES, N}};
  rmk_array *arrays[] = {&a, &out, &key};
  for (size_t i = 0; i < COUNT_OF(arrays); i++)
    RMK_TRY(rmk_device_array_create(engine, arrays[i]));
  return rmk_apply_galois(plan, RMK_NTT, &a, 3, &key, &out);
}

static rmk_status count(const char *profile) {
  uint64_t moduli[PRIMES];
  for (unsigned i = 0; i < PRIMES; i++)
    moduli[i] = oracle_prime(i % (PRIMES - 1) ? 40 : 60, false, N, i);
  rmk_engine *engine;
  rmk_plan *plan;
  RMK_TRY(rmk_engine_create(&(rmk_engine_options){sizeof(rmk_engine_options), .profile = profile}, &engine));
  engine->info.compute_units = CORES;
  RMK_TRY(rmk_plan_create(
      engine, &(rmk_plan_options){sizeof(rmk_plan_options), .moduli = moduli, .modulus_count = PRIMES},
      &plan));
  batch = 1;
  RMK_TRY(rotate(engine, plan));
  batch = CORES;
  return rotate(engine, plan);
}

int main(int argc, char **argv) {
  if (argc == 2 && count(argv[1]) == RMK_OK)
    return 0;
  fprintf(stderr, "%s\n", argc == 2 ? rmk_error_message() : "usage: count_groups PROFILE");
  return 1;
}
