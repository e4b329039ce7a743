// Prepared operands, aliasing, the caller's own buffers, floats, and refusals.
#include "device/discover.h"
#include "device/opencl.h"
#include "support/trial.h"
#include <complex.h>
#include <stdlib.h>
#include <string.h>

#define N 64

static const uint64_t moduli[] = {3329, 7681};
static const rmk_plan_options two_moduli = {
    .struct_size = sizeof two_moduli, .method = RMK_METHOD_FUSED, .moduli = moduli, .modulus_count = 2};
static const char *const profiles[] = {"", "gpu,memory=32K"};

static rmk_array copy_of(const rmk_array *array) {
  rmk_array copy = *array;
  copy.data = memcpy(must_allocate(2 * rmk_array_size(array)), array->data, rmk_array_size(array));
  return copy;
}

TEST(a_prepared_operand_outlives_its_source_and_serves_many_calls) {
  for (size_t i = 0; i < COUNT_OF(profiles); i++) {
    rmk_plan *plan;
    rmk_prepared *prepared;
    rmk_array key = patterned(SHAPE(RMK_UINT32, 3, 1, 2, N), &two_moduli, 0), source = copy_of(&key);
    assert_ok(rmk_plan_create(engine_for(profiles[i]), &two_moduli, &plan));
    assert_ok(rmk_prepared_create(engine_for(profiles[i]), &source, &prepared));
    memset(source.data, 0, rmk_array_size(&source));
    const rmk_array *ready = rmk_prepared_array(prepared);
    for (size_t call = 0; call < 4; call++) {
      rmk_array other = patterned(SHAPE(RMK_UINT32, 20 + call, 2, N), &two_moduli, 1);
      rmk_array product = call % 2 ? product_of(plan, ready, &other) : product_of(plan, &other, ready);
      assert_product(&two_moduli, &key, &other, &product, "prepared");
      free(other.data);
      free(product.data);
    }
    rmk_array square = product_of(plan, ready, ready);
    assert_product(&two_moduli, &key, &key, &square, "prepared twice");
    free(square.data);
    free(source.data);
    free(key.data);
    rmk_prepared_destroy(prepared);
    rmk_plan_destroy(plan);
  }
}

TEST(the_result_may_overlap_its_operands) {
  rmk_array a = patterned(SHAPE(RMK_UINT32, 15, 2, N), &two_moduli, 0);
  for (size_t i = 0; i < COUNT_OF(profiles); i++) {
    rmk_plan *plan;
    assert_ok(rmk_plan_create(engine_for(profiles[i]), &two_moduli, &plan));
    for (int variant = 0; variant < 3; variant++) {
      rmk_array x = copy_of(&a), y = x, out = x, original = a;
      if (variant == 1) // the result starts in the middle of a row of both
        out.data = (uint32_t *)x.data + N / 2;
      if (variant == 2) // its first row is an operand that every row shares
        original.shape[0] = y.shape[0] = 1;
      assert_ok(rmk_mul(plan, &x, &y, &out));
      assert_product(&two_moduli, &a, &original, &out, "in place");
      free(x.data);
    }
    rmk_plan_destroy(plan);
  }
  free(a.data);
}

TEST(callers_bring_their_own_queue_and_buffers) {
  cl_device_id device;
  assert_ok(device_select(NULL, &device));
  cl_context context = clCreateContext(NULL, 1, &device, NULL, NULL, NULL);
  rmk_engine_options options = RMK_ENGINE_OPTIONS_INIT;
  cl_command_queue queue = options.queue = clCreateCommandQueue(context, device, 0, NULL);
  rmk_engine *engine;
  rmk_plan *plan, *stranger;
  assert_ok(rmk_engine_create(&options, &engine));
  assert_ok(rmk_plan_create(engine, &two_moduli, &plan));
  rmk_array a = patterned(SHAPE(RMK_UINT32, 9, 2, N), &two_moduli, 0), product = copy_of(&a), resident = a;
  resident.place = RMK_DEVICE;
  resident.data = clCreateBuffer(context, CL_MEM_COPY_HOST_PTR, rmk_array_size(&a), a.data, NULL);
  assert_ok(rmk_mul(plan, &resident, &a, &resident));
  assert_int_equal(
      clEnqueueReadBuffer(queue, resident.data, CL_TRUE, 0, rmk_array_size(&a), product.data, 0, NULL, NULL),
      0);
  assert_product(&two_moduli, &a, &a, &product, "on the device");

  assert_ok(rmk_plan_create(engine_for(""), &two_moduli, &stranger));
  assert_fails(rmk_mul(stranger, &resident, &a, &product), RMK_ERROR_ARGUMENT, "another context");
  resident.shape[0]++;
  assert_fails(rmk_mul(plan, &resident, &resident, &resident), RMK_ERROR_ARGUMENT, "its shape needs");
  rmk_plan_destroy(stranger);
  rmk_plan_destroy(plan);
  rmk_engine_destroy(engine);
  assert_int_equal(
      clReleaseMemObject(resident.data) | clReleaseCommandQueue(queue) | clReleaseContext(context), 0);
  free(a.data);
  free(product.data);
}

TEST(floats_give_approximate_products) {
  enum { LENGTH = 23 };
  double complex x[LENGTH];
  float y[LENGTH];
  for (int i = 0; i < LENGTH; i++)
    x[i] = random_unit() - I * random_unit(), y[i] = (float)random_unit();
  rmk_array a = SHAPE(RMK_COMPLEX128, LENGTH), b = SHAPE(RMK_FLOAT32, LENGTH);
  a.data = x, b.data = y;
  for (rmk_ring ring = RMK_NEGACYCLIC; ring <= RMK_PLAIN; ring++) {
    double complex expected[2 * LENGTH] = {0};
    for (int i = 0; i < LENGTH; i++)
      for (int j = 0; j < LENGTH; j++)
        expected[ring == RMK_PLAIN ? i + j : (i + j) % LENGTH] +=
            (ring == RMK_NEGACYCLIC && i + j >= LENGTH ? -1 : 1) * x[i] * y[j];
    rmk_plan *plan;
    assert_ok(rmk_plan_create(engine_for(""), &RING(.ring = ring), &plan));
    rmk_array product = product_of(plan, &a, &b);
    assert_int_equal(product.type, RMK_COMPLEX128);
    for (size_t i = 0; i < product.shape[0]; i++)
      assert_true(cabs(((double complex *)product.data)[i] - expected[i]) < 1e-13);
    free(product.data);
    rmk_plan_destroy(plan);
  }
}

static rmk_status attempt(const char *profile, rmk_plan_options options, rmk_array a, rmk_array b) {
  rmk_plan *plan;
  RMK_TRY(rmk_plan_create(engine_for(profile), &options, &plan));
  rmk_array out = {0};
  rmk_status status = rmk_mul_shape(plan, &a, &b, &out);
  if (status == RMK_OK) {
    a.data = b.data = must_allocate(MAX(rmk_array_size(&a), rmk_array_size(&b)));
    out.data = must_allocate(rmk_array_size(&out));
    status = rmk_mul(plan, &a, &b, &out);
    free(a.data);
    free(out.data);
  }
  rmk_plan_destroy(plan);
  return status;
}

TEST(refusals_name_their_cause) {
  rmk_array row = SHAPE(RMK_INT32, N), floats = SHAPE(RMK_FLOAT64, N), huge = SHAPE(RMK_INT8, 1 << 15);
  rmk_plan_options modular = RING(MODULI(17));
  assert_fails(attempt("", modular, row, SHAPE(RMK_INT32, N + 1)), RMK_ERROR_ARGUMENT,
               "64 and 65 coefficients");
  assert_fails(attempt("", modular, SHAPE(RMK_INT32, 2, N), SHAPE(RMK_INT32, 3, N)), RMK_ERROR_ARGUMENT,
               "(2, 64) and (3, 64) do not broadcast");
  assert_fails(attempt("", modular, SHAPE(RMK_INT8, (1 << 20) + 1), row), RMK_ERROR_ARGUMENT, "1 to 1048576");
  assert_fails(attempt("", modular, floats, row), RMK_ERROR_ARGUMENT, "needs integers");
  assert_fails(attempt("", two_moduli, SHAPE(RMK_INT32, 3, N), row), RMK_ERROR_ARGUMENT, "with 2 moduli");
  assert_fails(attempt("", RING(.sum = true), row, row), RMK_ERROR_ARGUMENT, "no axis to sum");
  assert_fails(attempt("", RING(MODULI(1)), row, row), RMK_ERROR_ARGUMENT, "from 2 to 2^64");
  assert_fails(attempt("", RING(.length = 256), row, row), RMK_ERROR_ARGUMENT, "fix N at 256");
  assert_fails(attempt("", (rmk_plan_options){0}, row, row), RMK_ERROR_ARGUMENT, "struct_size");
  assert_fails(attempt("", RING(.method = RMK_METHOD_TOEPLITZ, MODULI(17)), huge, huge),
               RMK_ERROR_UNSUPPORTED, "multiplications");
  assert_fails(attempt("", RING(.method = RMK_METHOD_FUSED), floats, floats), RMK_ERROR_UNSUPPORTED,
               "it is for integers");
  assert_fails(attempt("no-doubles", RING(.method = RMK_METHOD_TWIST, MODULI(17)), row, row),
               RMK_ERROR_UNSUPPORTED, "needs doubles");
  assert_fails(attempt("no-doubles", RING(.sum = false), floats, floats), RMK_ERROR_UNSUPPORTED,
               "no doubles");
  assert_ok(attempt("", modular, SHAPE(RMK_INT32, 0, N), row));
}

TEST(older_and_newer_option_structs_work) {
  struct {
    rmk_plan_options known;
    uint64_t future;
  } newer = {.known = {.struct_size = sizeof newer}};
  rmk_plan_options older = {.struct_size = offsetof(rmk_plan_options, moduli), .modulus_count = 1000};
  rmk_plan *plan;
  assert_ok(rmk_plan_create(engine_for(""), &older, &plan));
  rmk_plan_destroy(plan);
  assert_ok(rmk_plan_create(engine_for(""), &newer.known, &plan));
  rmk_plan_destroy(plan);
  newer.future = 1;
  assert_fails(rmk_plan_create(engine_for(""), &newer.known, &plan), RMK_ERROR_UNSUPPORTED, "does not know");
}

RUN_TESTS(CASE(a_prepared_operand_outlives_its_source_and_serves_many_calls),
          CASE(the_result_may_overlap_its_operands), CASE(callers_bring_their_own_queue_and_buffers),
          CASE(floats_give_approximate_products), CASE(refusals_name_their_cause),
          CASE(older_and_newer_option_structs_work))
