// The least that any OpenCL program does: open the device and run one kernel. With a file name it keeps the
// kernel's binary there, as Ringmark does.
#define CL_TARGET_OPENCL_VERSION 120
#include <CL/cl.h>
#include <stdio.h>

static unsigned char binary[1 << 20];

static cl_program load(cl_context context, cl_device_id device, const char *path) {
  const char *source = "kernel void twice(global int *x) { x[get_global_id(0)] *= 2; }";
  const unsigned char *bytes = binary;
  FILE *file = fopen(path, "a+b");
  if (!file)
    return NULL;
  size_t size = fread(binary, 1, sizeof binary, file);
  cl_program program = size ? clCreateProgramWithBinary(context, 1, &device, &size, &bytes, NULL, NULL)
                            : clCreateProgramWithSource(context, 1, &source, NULL, NULL);
  clBuildProgram(program, 1, &device, "", NULL, NULL);
  if (!size && clGetProgramInfo(program, CL_PROGRAM_BINARY_SIZES, sizeof size, &size, NULL) == CL_SUCCESS &&
      size <= sizeof binary &&
      clGetProgramInfo(program, CL_PROGRAM_BINARIES, sizeof bytes, &bytes, NULL) == CL_SUCCESS)
    fwrite(binary, 1, size, file);
  fclose(file);
  return program;
}

int main(int argc, char **argv) {
  cl_platform_id platform;
  cl_device_id device;
  if (argc != 2 || clGetPlatformIDs(1, &platform, NULL) != CL_SUCCESS ||
      clGetDeviceIDs(platform, CL_DEVICE_TYPE_ALL, 1, &device, NULL) != CL_SUCCESS)
    return 2;
  int value = 21;
  size_t items = 1;
  cl_context context = clCreateContext(NULL, 1, &device, NULL, NULL, NULL);
  cl_command_queue queue = clCreateCommandQueue(context, device, 0, NULL);
  cl_kernel kernel = clCreateKernel(load(context, device, argv[1]), "twice", NULL);
  cl_mem memory = clCreateBuffer(context, CL_MEM_COPY_HOST_PTR, sizeof value, &value, NULL);
  clSetKernelArg(kernel, 0, sizeof(cl_mem), &memory);
  clEnqueueNDRangeKernel(queue, kernel, 1, NULL, &items, &items, 0, NULL, NULL);
  clEnqueueReadBuffer(queue, memory, CL_TRUE, 0, sizeof value, &value, 0, NULL, NULL);
  return value != 42;
}
