// `ringmark bench`: times products of random polynomials, and checks them by a second method.
#include "base/array.h"
#include "cli/device_choice.h"
#include "cli/poly/options.h"
#include "cli/report.h"
#include <math.h>
#include <sodium.h>
#include <stdlib.h>
#include <string.h>

#define DEFAULT_MODULUS "12289"
#define DEFAULT_LENGTH 1024
#define DEFAULT_COEFFICIENTS ((size_t)1 << 22) // in an operand
#define DEFAULT_BOUND (1 << 15)                // of integers with no modulus
#define MAX_BATCH ((size_t)1 << 32)
// The best time is taken of at least so many runs, which last at least so long in all.
#define MIN_RUNS 5
#define MIN_SECONDS 0.5
#define TOEPLITZ_CHECK_STEPS ((size_t)1 << 30) // multiplications that a check by toeplitz may spend

typedef struct {
  invocation call;
  poly_options options;
  const char *size, *batch;
  bool json;
  rmk_engine *engine;
  rmk_device_info device;
  rmk_plan *plan, *checker;
  rmk_array a, b, product, expected;
  double seconds;
} bench_run;

static rmk_status allocate_data(rmk_array *array) {
  array->data = allocate(rmk_array_size(array), 1);
  return array->data ? RMK_OK : RMK_ERROR_MEMORY;
}

typedef enum { SIDE_A, SIDE_B } operand_side;

static rmk_type operand_type(bool is_signed, bool is_wide) {
  if (is_signed)
    return is_wide ? RMK_INT64 : RMK_INT32;
  return is_wide ? RMK_UINT64 : RMK_UINT32;
}

// Uniform residues, or values in [-bound, bound).
static rmk_status make_operand(const rmk_plan_options *plan_options, size_t batch, operand_side side,
                               rmk_array *operand) {
  uint64_t bound = side == SIDE_A ? plan_options->a_bound : plan_options->b_bound, largest = 0;
  size_t moduli = plan_options->modulus_count;
  for (size_t i = 0; i < moduli; i++)
    largest = MAX(largest, plan_options->moduli[i] - 1);
  if (!moduli && !bound)
    bound = DEFAULT_BOUND;
  bool wide = bound ? bound - 1 > INT32_MAX : largest > UINT32_MAX;
  *operand = (rmk_array){.type = operand_type(bound != 0, wide),
                         .rank = moduli > 1 ? 3 : 2,
                         .shape = {batch, moduli > 1 ? moduli : plan_options->length, plan_options->length}};
  RMK_TRY(allocate_data(operand));
  const unsigned char seed[randombytes_SEEDBYTES] = {(unsigned char)side};
  randombytes_buf_deterministic(operand->data, rmk_array_size(operand), seed);
  uint64_t *longs = operand->data;
  uint32_t *ints = operand->data;
  for (size_t i = 0; i < rmk_array_size(operand) / rmk_type_size(operand->type); i++) {
    uint64_t range = bound ? 2 * bound : plan_options->moduli[i / plan_options->length % moduli],
             value = wide ? longs[i] : ints[i];
    value = (range ? value % range : value) - bound; // a range of 0 is 2^64
    if (wide)
      longs[i] = value;
    else
      ints[i] = (uint32_t)value;
  }
  return RMK_OK;
}

static rmk_status set_up(bench_run *run) {
  rmk_plan_options *plan_options = &run->options.plan;
  if (run->options.params && run->size)
    return FAIL(RMK_ERROR_ARGUMENT, "--params sets N, so --size cannot go with it");
  if (!run->options.params && !run->options.moduli && !run->size)
    run->options.moduli = DEFAULT_MODULUS;
  RMK_TRY(poly_options_resolve(&run->options));
  if (!plan_options->length)
    plan_options->length = DEFAULT_LENGTH;
  RMK_TRY(cli_count("size", run->size, 1, MAX_PLAIN_LENGTH, &plan_options->length));
  size_t batch = MAX(DEFAULT_COEFFICIENTS / plan_options->length / MAX(plan_options->modulus_count, 1), 1);
  RMK_TRY(cli_count("batch", run->batch, 1, MAX_BATCH, &batch));
  RMK_TRY(cli_open_engine(&run->call, &run->engine));
  RMK_TRY(rmk_engine_describe(run->engine, &run->device));
  RMK_TRY(rmk_plan_create(run->engine, plan_options, &run->plan));
  RMK_TRY(make_operand(plan_options, batch, SIDE_A, &run->a));
  RMK_TRY(make_operand(plan_options, batch, SIDE_B, &run->b));
  RMK_TRY(rmk_mul_shape(run->plan, &run->a, &run->b, &run->product));
  return allocate_data(&run->product);
}

static rmk_status time_products(bench_run *run) {
  RMK_TRY(rmk_mul(run->plan, &run->a, &run->b, &run->product)); // compiles the kernels
  run->seconds = INFINITY;
  double began = seconds_now();
  for (int i = 0; i < MIN_RUNS || seconds_now() - began < MIN_SECONDS; i++) {
    double start = seconds_now();
    RMK_TRY(rmk_mul(run->plan, &run->a, &run->b, &run->product));
    run->seconds = fmin(run->seconds, seconds_now() - start);
  }
  return RMK_OK;
}

// Multiplies again by another method. Toeplitz takes N^2 steps a product, so it repeats only the first rows,
// or none.
static rmk_status repeat_products(bench_run *run, rmk_method method) {
  rmk_plan_options options = run->options.plan;
  rmk_array a = run->a, b = run->b;
  size_t steps = options.length * options.length;
  options.tune = false;
  options.method = method;
  if (method == RMK_METHOD_TOEPLITZ && steps > MAX_TOEPLITZ_STEPS)
    return RMK_ERROR_UNSUPPORTED;
  if (method == RMK_METHOD_TOEPLITZ)
    a.shape[0] = b.shape[0] = MIN(a.shape[0], TOEPLITZ_CHECK_STEPS / steps);
  rmk_plan_destroy(run->checker);
  free(run->expected.data);
  run->expected.data = NULL;
  RMK_TRY(rmk_plan_create(run->engine, &options, &run->checker));
  RMK_TRY(rmk_mul_shape(run->checker, &a, &b, &run->expected));
  RMK_TRY(allocate_data(&run->expected));
  return rmk_mul(run->checker, &a, &b, &run->expected);
}

// Repeats the products by a method with another transform. Without sound doubles only toeplitz is left.
static rmk_status check_products(bench_run *run) {
  bool was_fused = rmk_plan_method(run->plan) == RMK_METHOD_FUSED;
  rmk_status status = repeat_products(run, was_fused ? RMK_METHOD_TWIST : RMK_METHOD_FUSED);
  if (was_fused && (status == RMK_ERROR_UNSUPPORTED || status == RMK_ERROR_DEVICE))
    status = repeat_products(run, RMK_METHOD_TOEPLITZ);
  if (status != RMK_OK) {
    run->expected.shape[0] = 0;
    return status == RMK_ERROR_UNSUPPORTED ? RMK_OK : status;
  }
  if (memcmp(run->expected.data, run->product.data, rmk_array_size(&run->expected)) != 0)
    return FAIL(RMK_ERROR_DEVICE, "the methods %s and %s disagree on %s: do not trust this device or driver",
                rmk_method_name(rmk_plan_method(run->plan)), rmk_method_name(rmk_plan_method(run->checker)),
                run->device.name);
  return RMK_OK;
}

static rmk_status print_result(const bench_run *run) {
  size_t batch = run->a.shape[0], length = run->options.plan.length, checked = run->expected.shape[0];
  double microseconds = run->seconds * 1e6 / (double)batch;
  const char *method = rmk_method_name(rmk_plan_method(run->plan));
  if (run->call.verbose)
    report_message("method %s", rmk_plan_explain(run->plan));
  if (run->json)
    return report_json(json_pack("{so ss so sI sI sI}", "us_per_product", report_json_real(microseconds, 4),
                                 "method", method, "device", report_json_text(run->device.name), "size",
                                 (json_int_t)length, "batch", (json_int_t)batch, "checked",
                                 (json_int_t)checked));
  report_line(stdout, "%zu products at N=%zu by %s on %s: %.3f us each, %.0f a second", batch, length, method,
              run->device.name, microseconds, 1e6 / microseconds);
  if (checked)
    printf("checked: %zu of them equal the %s method's\n", checked,
           rmk_method_name(rmk_plan_method(run->checker)));
  else
    printf("not checked: this device has no second method for this size\n");
  return RMK_OK;
}

static rmk_status benchmark(bench_run *run) {
  RMK_TRY(set_up(run));
  RMK_TRY(time_products(run));
  RMK_TRY(check_products(run));
  return print_result(run);
}

static int run_bench(const command *self, int argc, char **argv) {
  bench_run run = {.device = RMK_DEVICE_INFO_INIT};
  run.call = cli_parse(self, argc, argv,
                       (option_spec[]){MODULUS_OPTION_SPECS(run.options),
                                       PRODUCT_OPTION_SPECS(run.options),
                                       {"size", &run.size, NULL},
                                       {"batch", &run.batch, NULL},
                                       {"json", NULL, &run.json},
                                       {0}});
  int exit_status = cli_exit_status(benchmark(&run));
  free(run.a.data);
  free(run.b.data);
  free(run.product.data);
  free(run.expected.data);
  rmk_plan_destroy(run.checker);
  rmk_plan_destroy(run.plan);
  rmk_engine_destroy(run.engine);
  return exit_status;
}

const command command_bench = {
    .name = "bench",
    .summary = "Time random products from host memory to host memory, and check them",
    .usage = "[--size N --mod Q | --params NAME] [OPTION...]",
    .details =
        "The time is the best of several runs. A product takes in every modulus. A second method checks\n"
        "the results. The default is N=1024 modulo 12289.\n\n"
        "Options:\n"
        "  --size N       coefficients in a polynomial\n"
        "  --batch B      pairs in a run (default: 2^22 coefficients an operand)\n"
        "  --json         print one JSON object\n" MODULUS_OPTIONS_HELP PRODUCT_OPTIONS_HELP "\n"
        "Examples:\n"
        "  ringmark bench --params ml-kem\n"
        "  ringmark bench --size 4096 --mod 562949951979521 --tune --json\n",
    .run = run_bench,
};
