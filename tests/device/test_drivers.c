// Drivers with faults that real ones have. The linker sends the source of each of our programs through this
// file, and each of clFFT's transforms.
#include "device/engine.h"
#include "support/ring_trial.h"
#include "support/wrap.h"
#include <clFFT.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#define MAX_TEXTS 4
#define PRIME_OF_49_BITS 562949951979521

static struct {
  const char *prologue; // of every program
  int bad_transforms;   // so many from now on go the wrong way
  int builds, transforms;
  char notes[MESSAGE_SIZE];
} driver;

WRAP(clCreateProgramWithSource)
WRAP(clfftEnqueueTransform)

cl_program __wrap_clCreateProgramWithSource(cl_context context, cl_uint count, const char **texts,
                                            const size_t *lengths, cl_int *error) {
  const char *all[MAX_TEXTS] = {driver.prologue};
  assert_true(count < MAX_TEXTS && !lengths);
  memcpy(all + 1, texts, count * sizeof *texts);
  driver.builds++;
  return __real_clCreateProgramWithSource(context, count + 1, all, NULL, error);
}

clfftStatus __wrap_clfftEnqueueTransform(clfftPlanHandle plan, clfftDirection direction, cl_uint count,
                                         cl_command_queue *queues, cl_uint waits, const cl_event *after,
                                         cl_event *events, cl_mem *in, cl_mem *out, cl_mem scratch) {
  driver.transforms++;
  if (driver.bad_transforms-- > 0)
    direction = direction == CLFFT_FORWARD ? CLFFT_BACKWARD : CLFFT_FORWARD;
  return __real_clfftEnqueueTransform(plan, direction, count, queues, waits, after, events, in, out, scratch);
}

static void keep_note(void *context, rmk_note kind, const char *text) {
  (void)context, (void)kind;
  append(driver.notes, sizeof driver.notes, "%s\n", text);
}

// Starts the default engine anew. Its driver gets a version of its own, so that no verdict on it reaches the
// real one, or a later run of this test.
static rmk_engine *install(const char *version, const char *prologue) {
  static double started;
  started = started > 0 ? started : seconds_now();
  close_engines(NULL);
  memset(&driver, 0, sizeof driver);
  driver.prologue = prologue;
  rmk_engine *engine = engine_for("");
  engine->on_note = keep_note;
  append(engine->info.driver, sizeof engine->info.driver, " %s %a", version, started);
  return engine;
}

static void assert_noted(const char *words) {
  if (!strstr(driver.notes, words))
    fail_msg("\"%s\" is not among the notes: %s", words, driver.notes);
}

static rmk_status square(rmk_plan_options options) {
  static uint64_t x[128], y[128];
  rmk_array in = {RMK_UINT64, RMK_HOST, x, 1, {128}};
  rmk_plan *plan;
  assert_ok(rmk_plan_create(engine_for(""), &options, &plan));
  rmk_status status = rmk_mul(plan, &in, &in, &(rmk_array){RMK_UINT64, RMK_HOST, y, 1, {128}});
  rmk_plan_destroy(plan);
  return status;
}

// Mesa's llvmpipe does this.
TEST(a_multiply_add_that_rounds_twice) {
  install("unfused", "#pragma OPENCL FP_CONTRACT OFF\n#undef fma\n#define fma(a, b, c) ((a) * (b) + (c))\n");
  rmk_plan_options ring = RING(MODULI(PRIME_OF_49_BITS));
  try_product("", ring, SHAPE(RMK_UINT64, PATTERNS, 128), SHAPE(RMK_UINT64, PATTERNS, 128));
  assert_non_null(strstr(latest_recipe, "the driver gets right"));
  assert_noted("rounds a multiply-add twice");
  try_ntt((ring_setting){"", ring, .length = 128}, RMK_NTT);
  ring.method = RMK_METHOD_TWIST;
  assert_fails(square(ring), RMK_ERROR_DEVICE, "is not exact in any way that the method can take");
}

// A fault that no probe looks for, in the kernels of one arithmetic only.
TEST(a_compiler_that_breaks_one_arithmetic) {
  const char *fault = "#if WORD_BITS == 16\n#undef FORWARD_REDUCES\n#define FORWARD_REDUCES 0\n"
                      "#undef INVERSE_REDUCES\n#define INVERSE_REDUCES 0\n#endif\n";
  install("careless", fault);
  try_product("", RING(MODULI(12289)), SHAPE(RMK_UINT16, PATTERNS, 128), SHAPE(RMK_UINT16, PATTERNS, 128));
  assert_noted("gives wrong answers by fused: NTT in 16-bit integers");
  assert_null(strstr(latest_recipe, "16-bit"));
  // Another process builds only the recipe that passed.
  install("careless", fault);
  try_product("", RING(MODULI(12289)), SHAPE(RMK_UINT16, PATTERNS, 128), SHAPE(RMK_UINT16, PATTERNS, 128));
  assert_int_equal(driver.builds, 1);
  assert_noted("gives wrong answers");
}

// The transform of an impulse at 1 turns clockwise.
static rmk_status transform_impulse(rmk_engine *engine) {
  float points[8][2] = {{0}, {1}};
  rmk_array line = {RMK_COMPLEX64, RMK_HOST, points, 1, {8}};
  RMK_TRY(rmk_fft(engine, NULL, &line, &line));
  assert_float_equal(points[1][1], -sqrt(0.5), 1e-6);
  return RMK_OK;
}

// This one spoils our own kernel, so clFFT is next.
#define SPOILS_VECTORS "#define even odd\n"

TEST(transforms_that_go_wrong) {
  rmk_engine *engine = install("one bad plan", SPOILS_VECTORS);
  driver.bad_transforms = 1;
  assert_ok(transform_impulse(engine));
  assert_noted("gives wrong forward transforms of 8x1 floats on vectors");
  assert_noted("gives wrong forward transforms of 8x1 floats in one plan");
  assert_ok(transform_impulse(install("one bad plan", SPOILS_VECTORS)));
  assert_int_equal(driver.transforms, 1);
  engine = install("all plans bad", SPOILS_VECTORS);
  driver.bad_transforms = 2;
  assert_fails(transform_impulse(engine), RMK_ERROR_DEVICE, "gives wrong Fourier transforms of 8 points");
}

RUN_TESTS(CASE(a_multiply_add_that_rounds_twice), CASE(a_compiler_that_breaks_one_arithmetic),
          CASE(transforms_that_go_wrong))
