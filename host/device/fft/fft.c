#include "device/fft/fft.h"

#include "device/fft/check.h"
#include "device/fft/lanes.h"
#include "device/fft/split.h"

size_t fft_batch(size_t count) { return (size_t)1 << log2_up(count); }

static rmk_status run_whole(rmk_engine *engine, const fft_request *request, cl_mem data) {
  return fft_plan_run(engine, request, false, data);
}

// The quicker comes first, but a strict compiler rejects it.
static const fft_route routes[] = {{"in one plan", run_whole}, {"in split plans", fft_split_run}};

static rmk_status check_lanes(rmk_engine *engine, fft_request request, bool *passes) {
  static const fft_route route = {"on vectors", fft_lanes_run};
  *passes = false;
  request.count = 1;
  return fft_lanes_suit(engine, request.shape) ? fft_check(engine, &route, &request, passes) : RMK_OK;
}

rmk_status fft_try_rows(rmk_engine *engine, const fft_request *request, fft_place from, fft_place to,
                        bool *is_done) {
  RMK_TRY(check_lanes(engine, *request, is_done));
  return *is_done ? fft_lanes_run_rows(engine, request, from, to,
                                       request->inverse ? 1 / (double)request->shape.width : 1)
                  : RMK_OK;
}

static rmk_status transform(rmk_engine *engine, fft_shape shape, bool inverse, const buffer *data,
                            size_t count) {
  fft_request request = {shape, fft_batch(count), inverse};
  if (fft_points(&request) > UINT32_MAX || fft_points(&request) * fft_point_bytes(shape) > data->capacity)
    return FAIL(RMK_ERROR_MEMORY,
                "%zu transforms of %zu points exceed their buffer or clFFT's 32-bit offsets", request.count,
                shape.width * shape.height);
  bool is_lenient, passes;
  RMK_TRY(check_lanes(engine, request, &passes));
  if (passes)
    return fft_lanes_run(engine, &(fft_request){shape, count, inverse}, data->memory);
  RMK_TRY(fft_check_compiler(engine, &is_lenient));
  for (size_t i = is_lenient ? 0 : 1; i < COUNT_OF(routes); i++) {
    RMK_TRY(fft_check(engine, &routes[i], &request, &passes));
    if (passes)
      return routes[i].run(engine, &request, data->memory);
  }
  return FAIL(RMK_ERROR_DEVICE,
              "the driver of %s gives wrong Fourier transforms of %zu points. " TRY_ANOTHER_DRIVER,
              engine->info.name, shape.width * shape.height);
}

rmk_status fft_forward(rmk_engine *engine, fft_shape shape, const buffer *data, size_t count) {
  return transform(engine, shape, false, data, count);
}

rmk_status fft_inverse(rmk_engine *engine, fft_shape shape, const buffer *data, size_t count) {
  return transform(engine, shape, true, data, count);
}

void fft_release_all(rmk_engine *engine) {
  fft_plans_release(engine);
  fft_lanes_release(engine);
}
