#include "device/fft/fft.h"

#include "device/fft/check.h"
#include "device/fft/lanes.h"
#include "device/fft/split.h"

size_t fft_batch(size_t count) { return (size_t)1 << log2_up(count); }

static rmk_status run_whole(rmk_engine *engine, const fft_request *request, cl_mem data) {
  bool by_callback = false;
  return fft_plan_run(engine, request, by_callback, data);
}

static const fft_route on_vectors = {"on vectors", fft_lanes_run};
static const fft_route in_one_plan = {"in one plan", run_whole};
static const fft_route in_split_plans = {"in split plans", fft_split_run};

// Whether our own kernel suits the request, and the driver gets it right.
static rmk_status check_lanes(rmk_engine *engine, fft_request request, bool *passes) {
  *passes = false;
  if (!fft_lanes_suit(engine, request.shape))
    return RMK_OK;
  request.count = 1;
  return fft_check(engine, &on_vectors, &request, passes);
}

rmk_status fft_try_rows(rmk_engine *engine, const fft_request *request, fft_place from, fft_place to,
                        bool *is_done) {
  RMK_TRY(check_lanes(engine, *request, is_done));
  if (!*is_done)
    return RMK_OK;
  double scale = request->inverse ? 1 / (double)request->shape.width : 1;
  return fft_lanes_run_rows(engine, request, from, to, scale);
}

// One plan is quicker than split plans, but a strict compiler rejects it.
static rmk_status run_clfft(rmk_engine *engine, const fft_request *request, cl_mem data) {
  bool is_lenient, passes;
  RMK_TRY(fft_check_compiler(engine, &is_lenient));
  if (is_lenient) {
    RMK_TRY(fft_check(engine, &in_one_plan, request, &passes));
    if (passes)
      return in_one_plan.run(engine, request, data);
  }
  RMK_TRY(fft_check(engine, &in_split_plans, request, &passes));
  if (passes)
    return in_split_plans.run(engine, request, data);
  return FAIL(RMK_ERROR_DEVICE,
              "the driver of %s gives wrong Fourier transforms of %zu points. " TRY_ANOTHER_DRIVER,
              engine->info.name, request->shape.width * request->shape.height);
}

static rmk_status transform(rmk_engine *engine, const fft_request *request, const buffer *data) {
  fft_shape shape = request->shape;
  fft_request padded = *request;
  padded.count = fft_batch(request->count);
  if (fft_points(&padded) > UINT32_MAX || fft_points(&padded) * fft_point_bytes(shape) > data->capacity)
    return FAIL(RMK_ERROR_MEMORY,
                "%zu transforms of %zu points exceed their buffer or clFFT's 32-bit offsets", padded.count,
                shape.width * shape.height);
  bool takes_lanes;
  RMK_TRY(check_lanes(engine, *request, &takes_lanes));
  if (takes_lanes)
    return fft_lanes_run(engine, request, data->memory);
  return run_clfft(engine, &padded, data->memory);
}

rmk_status fft_forward(rmk_engine *engine, fft_shape shape, const buffer *data, size_t count) {
  return transform(engine, &(fft_request){.shape = shape, .count = count}, data);
}

rmk_status fft_inverse(rmk_engine *engine, fft_shape shape, const buffer *data, size_t count) {
  return transform(engine, &(fft_request){.shape = shape, .count = count, .inverse = true}, data);
}

void fft_release_all(rmk_engine *engine) {
  fft_plans_release(engine);
  fft_lanes_release(engine);
}
