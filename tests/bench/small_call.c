// Prints the median microseconds of rmk_mul() on one ML-KEM pair in host memory, and of launching an empty
// kernel on a buffer that exists and waiting for it. The two take turns on one queue.
#define CL_TARGET_OPENCL_VERSION 120
#include <CL/cl.h>
#include <ringmark/ringmark.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum { N = 256, TURNS = 40, CALLS_IN_A_TURN = 250, CALLS = TURNS * CALLS_IN_A_TURN };

static double microseconds(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return 1e6 * (double)now.tv_sec + 1e-3 * (double)now.tv_nsec;
}

static int compare(const void *left, const void *right) {
  double a = *(const double *)left, b = *(const double *)right;
  return (a > b) - (a < b);
}

static double median(double *times) {
  qsort(times, CALLS, sizeof *times, compare);
  return times[CALLS / 2];
}

static cl_int launch_and_wait(cl_command_queue queue, cl_kernel kernel, cl_mem memory) {
  size_t items = 1;
  return clSetKernelArg(kernel, 0, sizeof memory, &memory) ||
         clEnqueueNDRangeKernel(queue, kernel, 1, NULL, &items, &items, 0, NULL, NULL) || clFinish(queue);
}

int main(void) {
  cl_platform_id platform;
  cl_device_id device;
  size_t devices;
  if (rmk_device_count(&devices) || clGetPlatformIDs(1, &platform, NULL) ||
      clGetDeviceIDs(platform, CL_DEVICE_TYPE_ALL, 1, &device, NULL))
    return 2;
  const char *source = "kernel void nothing(global int *x) {}";
  cl_context context = clCreateContext(NULL, 1, &device, NULL, NULL, NULL);
  cl_command_queue queue = clCreateCommandQueue(context, device, 0, NULL);
  cl_program program = clCreateProgramWithSource(context, 1, &source, NULL, NULL);
  clBuildProgram(program, 1, &device, "", NULL, NULL);
  cl_kernel kernel = clCreateKernel(program, "nothing", NULL);
  cl_mem memory = clCreateBuffer(context, 0, sizeof(int), NULL, NULL);

  static uint16_t a[N], b[N], product[N];
  rmk_array x = {RMK_UINT16, RMK_HOST, a, 1, {N}}, y = x, out = x;
  y.data = b;
  out.data = product;
  rmk_engine *engine;
  rmk_plan *plan;
  rmk_plan_options options = RMK_PLAN_OPTIONS_INIT;
  if (rmk_engine_create(&(rmk_engine_options){sizeof(rmk_engine_options), .queue = queue}, &engine) ||
      rmk_plan_options_preset(&options, "ml-kem") || rmk_plan_create(engine, &options, &plan))
    return 2;

  static double times[2][CALLS];
  for (int turn = 0; turn < 2 * TURNS; turn++)
    for (int call = 0; call < CALLS_IN_A_TURN; call++) {
      double start = microseconds();
      if (turn % 2 ? launch_and_wait(queue, kernel, memory) : (cl_int)rmk_mul(plan, &x, &y, &out))
        return 2;
      times[turn % 2][turn / 2 * CALLS_IN_A_TURN + call] = microseconds() - start;
    }
  printf("%.2f %.2f\n", median(times[0]), median(times[1]));
  return 0;
}
