#include "device/fft/plans.h"

#include "device/build_log.h"
#include "device/headroom.h"
#include <clFFT.h>
#include <locale.h>
#include <pthread.h>
#include <stdlib.h>

typedef struct fft_plan {
  struct fft_plan *next;
  fft_shape shape;
  size_t batch;
  bool by_callback;
  clfftPlanHandle handle;
  size_t scratch_size;
  buffer scratch;
} fft_plan;

// clFFT's state is global: one teardown destroys every plan, bakes may not overlap, and plans of the same
// shape share kernel objects. So every call is made under this lock, and the last plan tears down.
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static size_t live_plans;

#define FFT_TRY(call) CL_TRY((cl_int)(call), "plan a clFFT transform")

bool fft_supports(size_t length) {
  static const size_t radices[] = {2, 3, 5, 7, 11, 13};
  for (size_t i = 0; i < COUNT_OF(radices); i++)
    while (length > 1 && length % radices[i] == 0)
      length /= radices[i];
  return length == 1;
}

fft_version_text fft_version(void) {
  cl_uint major = 0, minor = 0, patch = 0;
  clfftGetVersion(&major, &minor, &patch);
  fft_version_text version = {""};
  append(version.text, sizeof version.text, "%u.%u.%u", major, minor, patch);
  return version;
}

// clFFT prints numbers into kernel source, where a decimal comma would corrupt them.
static rmk_status bake_in_c_locale(rmk_engine *engine, clfftPlanHandle handle) {
  locale_t c_locale = newlocale(LC_ALL_MASK, "C", (locale_t)0);
  if (!c_locale)
    return FAIL(RMK_ERROR_MEMORY, "out of memory for a locale");
  locale_t previous = uselocale(c_locale);
  clfftStatus baked = clfftBakePlan(handle, 1, &engine->queue, NULL, NULL);
  uselocale(previous);
  freelocale(c_locale);
  FFT_TRY(baked);
  return RMK_OK;
}

// clFFT prints a complaint if the program ends while an engine still has plans.
static void tear_down_at_exit(void) {
  pthread_mutex_lock(&lock);
  if (live_plans)
    clfftTeardown();
  pthread_mutex_unlock(&lock);
}

// Call this after a bake, so that the handler runs before the destructors of what a bake has made.
static void watch_for_exit(void) {
  static bool is_watching;
  if (!is_watching)
    is_watching = atexit(tear_down_at_exit) == 0;
}

// The texts are literals, because clFFT keeps the pointers to them.
static rmk_status store_by_callback(const fft_plan *plan) {
#define STORE(pair)                                                                                          \
  "void store(global void *to, uint at, global void *unused, " pair " x) { ((global " pair                   \
  " *)to)[at] = x; }\n"
  const char *text = plan->shape.doubles ? STORE("double2") : STORE("float2");
  FFT_TRY(clfftSetPlanCallback(plan->handle, "store", text, 0, POSTCALLBACK, NULL, 0));
  return RMK_OK;
}

// Counts the plan as live even if it fails, so release() must follow either way.
static rmk_status bake(rmk_engine *engine, fft_plan *plan) {
  size_t lengths[2] = {plan->shape.width, plan->shape.height};
  if (live_plans++ == 0)
    FFT_TRY(clfftSetup(NULL));
  FFT_TRY(
      clfftCreateDefaultPlan(&plan->handle, engine->context, lengths[1] > 1 ? CLFFT_2D : CLFFT_1D, lengths));
  FFT_TRY(clfftSetPlanPrecision(plan->handle, plan->shape.doubles ? CLFFT_DOUBLE : CLFFT_SINGLE));
  FFT_TRY(clfftSetLayout(plan->handle, CLFFT_COMPLEX_INTERLEAVED, CLFFT_COMPLEX_INTERLEAVED));
  FFT_TRY(clfftSetResultLocation(plan->handle, CLFFT_INPLACE));
  FFT_TRY(clfftSetPlanScale(plan->handle, CLFFT_BACKWARD, 1)); // it is only a float, so our kernels scale
  FFT_TRY(clfftSetPlanBatchSize(plan->handle, plan->batch));
  if (plan->by_callback)
    RMK_TRY(store_by_callback(plan));
  RMK_TRY(bake_in_c_locale(engine, plan->handle));
  watch_for_exit();
  FFT_TRY(clfftGetTmpBufSize(plan->handle, &plan->scratch_size));
  return plan->scratch_size ? buffer_reserve(engine, &plan->scratch, plan->scratch_size) : RMK_OK;
}

static void release(fft_plan *plan) {
  if (plan->handle)
    clfftDestroyPlan(&plan->handle);
  buffer_release(&plan->scratch);
  free(plan);
  if (--live_plans == 0)
    clfftTeardown();
}

static cl_int run(rmk_engine *engine, const fft_plan *plan, clfftDirection direction, cl_mem memory) {
  return (cl_int)clfftEnqueueTransform(plan->handle, direction, 1, &engine->queue, 0, NULL, NULL, &memory,
                                       NULL, plan->scratch.memory);
}

// A bake hides a failed build, which shows only when the plan first runs.
static rmk_status add_plan(rmk_engine *engine, fft_plan wanted, clfftDirection direction, cl_mem memory) {
  fft_plan *plan;
  RMK_TRY(headroom_to_compile());
  RMK_TRY(ALLOCATE(plan, 1));
  *plan = wanted;
  build_log log = build_log_begin(engine);
  rmk_status status = bake(engine, plan);
  cl_int error = status == RMK_OK ? run(engine, plan, direction, memory) : CL_SUCCESS;
  if (error == CL_INVALID_PROGRAM) {
    status = build_log_report(engine, log, NULL, "clFFT's kernels");
  } else {
    build_log_discard(log);
    if (status == RMK_OK)
      status = opencl_status(error, "run a clFFT transform");
  }
  if (status != RMK_OK) {
    release(plan);
    return status;
  }
  plan->next = engine->fft_plans;
  engine->fft_plans = plan;
  return RMK_OK;
}

static bool is_same_plan(const fft_plan *a, const fft_plan *b) {
  return a->shape.width == b->shape.width && a->shape.height == b->shape.height &&
         a->shape.doubles == b->shape.doubles && a->batch == b->batch && a->by_callback == b->by_callback;
}

rmk_status fft_plan_run(rmk_engine *engine, const fft_request *request, bool by_callback, cl_mem data) {
  fft_plan wanted = {.shape = request->shape, .batch = request->count, .by_callback = by_callback};
  clfftDirection direction = request->inverse ? CLFFT_BACKWARD : CLFFT_FORWARD;
  const fft_plan *plan = engine->fft_plans;
  while (plan && !is_same_plan(plan, &wanted))
    plan = plan->next;
  pthread_mutex_lock(&lock);
  rmk_status status = plan ? opencl_status(run(engine, plan, direction, data), "run a clFFT transform")
                           : add_plan(engine, wanted, direction, data);
  pthread_mutex_unlock(&lock);
  return status;
}

void fft_plans_release(rmk_engine *engine) {
  pthread_mutex_lock(&lock);
  while (engine->fft_plans) {
    fft_plan *plan = engine->fft_plans;
    engine->fft_plans = plan->next;
    release(plan);
  }
  pthread_mutex_unlock(&lock);
}
