#include "device/fft/fft.h"

#include "device/fft/check.h"
#include "device/fft/split.h"
#include "device/probes.h"

size_t fft_batch(size_t count) { return (size_t)1 << log2_up(count); }

static rmk_status run_whole(rmk_engine *engine, const fft_order *order, cl_mem data) {
  return fft_plan_run(engine, order, false, data);
}

// The quicker comes first, but a strict compiler rejects it.
static const fft_route routes[] = {{"in one plan", run_whole}, {"in split plans", fft_split_run}};

static rmk_status check_lanes(rmk_engine *engine, fft_order order, bool *passes) {
  static const fft_route route = {"on vectors", fft_lanes_run};
  *passes = false;
  order.count = 1;
  return fft_lanes_suit(engine, order.shape) ? fft_check(engine, &route, &order, passes) : RMK_OK;
}

rmk_status fft_try_rows(rmk_engine *engine, const fft_order *order, fft_place from, fft_place to,
                        bool *is_done) {
  RMK_TRY(check_lanes(engine, *order, is_done));
  return *is_done ? fft_lanes_run_rows(engine, order, from, to,
                                       order->inverse ? 1 / (double)order->shape.width : 1)
                  : RMK_OK;
}

static rmk_status transform(rmk_engine *engine, fft_shape shape, bool inverse, const buffer *data,
                            size_t count) {
  fft_order order = {shape, fft_batch(count), inverse};
  if (fft_points(&order) > UINT32_MAX || fft_points(&order) * fft_point_bytes(shape) > data->capacity)
    return FAIL(RMK_ERROR_MEMORY,
                "%zu transforms of %zu points exceed their buffer or clFFT's 32-bit offsets", order.count,
                shape.width * shape.height);
  bool is_lenient, passes;
  RMK_TRY(check_lanes(engine, order, &passes));
  if (passes)
    return fft_lanes_run(engine, &(fft_order){shape, count, inverse}, data->memory);
  RMK_TRY(probe_converts_pointers(engine, &is_lenient));
  for (size_t i = is_lenient ? 0 : 1; i < COUNT_OF(routes); i++) {
    RMK_TRY(fft_check(engine, &routes[i], &order, &passes));
    if (passes)
      return routes[i].run(engine, &order, data->memory);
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
