#include "device/readback.h"

#include <stdlib.h>

rmk_status readback_resize(rmk_engine *engine, readback *results, size_t size) {
  RMK_TRY(reserve(&results->host, &results->host_capacity, size, 1));
  results->size = size;
  return buffer_reserve(engine, &results->device, size);
}

void readback_release(readback *results) {
  buffer_release(&results->device);
  free(results->host);
  *results = (readback){0};
}

double readback_sum(const readback *results, size_t run, size_t runs) {
  size_t count = results->size / sizeof(float) / runs;
  const float *values = (const float *)results->host + run * count;
  double sum = 0;
  for (size_t i = 0; i < count; i++)
    sum += values[i];
  return sum;
}
