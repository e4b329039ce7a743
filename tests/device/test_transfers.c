// What the library asks of a driver, watched through the linker: its waits, its copies, the host memory that
// it wraps and the groups that it launches.
#include "device/engine.h"
#include "support/pictures.h"
#include "support/trial.h"
#include "support/wrap.h"
#include <stdlib.h>
#include <string.h>

#define MAX_WRAPS 64
#define MAX_WAITS 6 // for a batch of images

static struct {
  int waits;
  int uploads, downloads; // that do not wait, through the queues for copies
  int uploads_ahead;      // of those, the ones that began before the host waited for the chunk before
  int launches;
  size_t uploaded_bytes;
  bool has_work_in_flight;
  size_t largest_group;
} seen;
static size_t allowed_group; // 0 leaves it to the driver
static const rmk_engine *watched;
static struct {
  cl_mem buffer;
  const char *start, *end;
} wraps[MAX_WRAPS];

WRAP(clFinish)
WRAP(clWaitForEvents)
WRAP(clEnqueueMapBuffer)
WRAP(clEnqueueReadBuffer)
WRAP(clEnqueueWriteBuffer)
WRAP(clCreateBuffer)
WRAP(clReleaseMemObject)
WRAP(clGetKernelWorkGroupInfo)
WRAP(clEnqueueNDRangeKernel)

#define EVENTS cl_uint count, const cl_event *after, cl_event *event

cl_int __wrap_clFinish(cl_command_queue queue) {
  seen.waits++;
  seen.has_work_in_flight = false;
  return __real_clFinish(queue);
}

cl_int __wrap_clWaitForEvents(cl_uint count, const cl_event *events) {
  seen.waits++;
  return __real_clWaitForEvents(count, events);
}

void *__wrap_clEnqueueMapBuffer(cl_command_queue queue, cl_mem memory, cl_bool waits, cl_map_flags flags,
                                size_t offset, size_t size, EVENTS, cl_int *error) {
  seen.waits += (int)waits;
  return __real_clEnqueueMapBuffer(queue, memory, waits, flags, offset, size, count, after, event, error);
}

cl_int __wrap_clEnqueueReadBuffer(cl_command_queue queue, cl_mem memory, cl_bool waits, size_t offset,
                                  size_t size, void *into, EVENTS) {
  seen.waits += (int)waits;
  seen.downloads += !waits && watched && queue == watched->download_queue;
  return __real_clEnqueueReadBuffer(queue, memory, waits, offset, size, into, count, after, event);
}

cl_int __wrap_clEnqueueWriteBuffer(cl_command_queue queue, cl_mem memory, cl_bool waits, size_t offset,
                                   size_t size, const void *from, EVENTS) {
  bool is_upload = !waits && watched && queue == watched->upload_queue;
  seen.waits += (int)waits;
  seen.uploads += is_upload;
  seen.uploads_ahead += is_upload && seen.has_work_in_flight;
  seen.uploaded_bytes += size;
  return __real_clEnqueueWriteBuffer(queue, memory, waits, offset, size, from, count, after, event);
}

cl_mem __wrap_clCreateBuffer(cl_context context, cl_mem_flags flags, size_t size, void *host, cl_int *error) {
  cl_mem made = __real_clCreateBuffer(context, flags, size, host, error);
  if (!(flags & CL_MEM_USE_HOST_PTR))
    return made;
  size_t place = MAX_WRAPS;
  for (size_t i = 0; i < MAX_WRAPS; i++)
    if (!wraps[i].buffer)
      place = i;
    else if (wraps[i].start < (char *)host + size && (char *)host < wraps[i].end)
      fail_msg("%s", "two buffers wrap the same host memory");
  assert_true(place < MAX_WRAPS);
  wraps[place % MAX_WRAPS] = (__typeof__(*wraps)){made, host, (char *)host + size};
  return made;
}

cl_int __wrap_clReleaseMemObject(cl_mem memory) {
  for (size_t i = 0; i < MAX_WRAPS; i++)
    wraps[i].buffer = wraps[i].buffer == memory ? NULL : wraps[i].buffer;
  return __real_clReleaseMemObject(memory);
}

cl_int __wrap_clGetKernelWorkGroupInfo(cl_kernel kernel, cl_device_id device, cl_kernel_work_group_info name,
                                       size_t size, void *value, size_t *used) {
  cl_int error = __real_clGetKernelWorkGroupInfo(kernel, device, name, size, value, used);
  if (allowed_group && name == CL_KERNEL_WORK_GROUP_SIZE)
    *(size_t *)value = allowed_group;
  return error;
}

cl_int __wrap_clEnqueueNDRangeKernel(cl_command_queue queue, cl_kernel kernel, cl_uint rank,
                                     const size_t *offsets, const size_t *items, const size_t *group,
                                     EVENTS) {
  seen.largest_group = MAX(seen.largest_group, group[0]);
  seen.has_work_in_flight = true;
  seen.launches++;
  return __real_clEnqueueNDRangeKernel(queue, kernel, rank, offsets, items, group, count, after, event);
}

static void watch(const char *profile) {
  watched = engine_for(profile);
  memset(&seen, 0, sizeof seen);
}

// Row r is X^r modulo X^256 + 1, so its square is known.
static void square_monomials(const char *profile, size_t rows, bool one_b) {
  uint16_t *x = must_allocate(rows * 256 * sizeof *x), *y = must_allocate(rows * 256 * sizeof *y);
  for (size_t row = 0; row < rows; row++)
    x[row * 256 + row % 128] = 3;
  rmk_array a = {RMK_UINT16, RMK_HOST, x, 2, {rows, 256}}, b = a, out = a;
  uint16_t one[256] = {3};
  out.data = y;
  if (one_b)
    b = (rmk_array){RMK_UINT16, RMK_HOST, one, 1, {256}};
  rmk_plan *plan;
  assert_ok(rmk_plan_create(engine_for(profile), &RING(MODULI(3329)), &plan));
  assert_ok(rmk_mul(plan, &a, &b, &out));
  memset(y, 0xff, rows * 256 * sizeof *y);
  watch(profile);
  assert_ok(rmk_mul(plan, &a, &b, &out));
  for (size_t at = 0; at < rows * 256; at++)
    assert_int_equal(y[at], at % 256 == at / 256 % 128 * (one_b ? 1 : 2) ? 9 : 0);
  rmk_plan_destroy(plan);
  free(x);
  free(y);
}

TEST(copies_of_an_ordinary_batch_overlap_with_kernels) {
  square_monomials("gpu", 16384 - 3, false);
  assert_true(seen.downloads >= 8);
  assert_int_equal(seen.uploads, seen.downloads); // a is b, and is copied once
  assert_int_equal(seen.uploads_ahead, seen.uploads - 1);
}

TEST(an_integrated_gpu_gets_no_copies) {
  square_monomials("integrated-gpu", 16384 - 3, false);
  assert_int_equal(seen.uploaded_bytes + (size_t)seen.downloads, 0);
}

TEST(no_memory_is_wrapped_twice) {
  square_monomials("", 1024, false);
  square_monomials("memory=1M", 2048, true);
  assert_true(seen.launches > 2); // b's transform, and then several chunks, which all share b
}

TEST(kernels_keep_to_the_groups_that_they_are_allowed) {
  allowed_group = 40;
  square_monomials("gpu,no-doubles", 21, false);
  assert_int_equal(seen.largest_group, 32);
  allowed_group = 0;
}

static void mark_a_batch(const char *profile) {
  enum { COUNT = 11 };
  rmk_marker *marker = marker_for(profile, 1, RMK_SCHEME_TILE);
  rmk_embedding marks[COUNT];
  rmk_detection finds[COUNT];
  for (int round = 0; round < 2; round++) { // the first may still have to check the driver
    for (size_t i = 0; i < COUNT; i++) {
      rmk_image image =
          textured_image(200 + 20 * i + (size_t)round, 256, i % 2 ? RMK_JPEG_BLOCKS : RMK_RGB, 8);
      marks[i] = (rmk_embedding){sizeof *marks, image, .strength = 2, .payload = {{(uint8_t)i}, 8, false}};
      finds[i] = (rmk_detection){sizeof *finds, .image = image};
    }
    watch(profile);
    assert_ok(rmk_embed(marker, marks, COUNT));
    assert_true(!round || seen.waits <= MAX_WAITS);
    watch(profile);
    assert_ok(rmk_detect(marker, finds, COUNT));
    assert_true(!round || seen.waits <= MAX_WAITS);
    for (size_t i = 0; i < COUNT; i++) {
      assert_true(finds[i].found && finds[i].payload.bytes[0] == i);
      free(marks[i].image.pixels);
    }
  }
  rmk_marker_destroy(marker);
}

TEST(a_batch_of_images_takes_a_few_waits) {
  mark_a_batch("gpu");
  mark_a_batch("");
}

RUN_TESTS(CASE(copies_of_an_ordinary_batch_overlap_with_kernels), CASE(an_integrated_gpu_gets_no_copies),
          CASE(no_memory_is_wrapped_twice), CASE(kernels_keep_to_the_groups_that_they_are_allowed),
          CASE(a_batch_of_images_takes_a_few_waits))
