#include "device/program.h"

#include "device/build_log.h"
#include "device/cache.h"
#include "device/headroom.h"
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct built_kernel {
  struct built_kernel *next;
  program source;
  const char *name;
  cl_program binary;
  cl_kernel kernel;
  size_t group;     // that it was built for
  size_t max_items; // that the driver allows it in a group; a power of two
} built_kernel;

static const char *embedded_text(const char *file) {
  if (!file)
    return "";
  const embedded_file *entry = embedded_files;
  while (entry->file && strcmp(entry->file, file) != 0)
    entry++;
  return (const char *)entry->text;
}

static cl_program load_binary(rmk_engine *engine, const unsigned char *bytes, size_t size) {
  cl_program binary =
      clCreateProgramWithBinary(engine->context, 1, &engine->device, &size, &bytes, NULL, NULL);
  if (binary && clBuildProgram(binary, 1, &engine->device, "", NULL, NULL) != CL_SUCCESS) {
    clReleaseProgram(binary);
    return NULL;
  }
  return binary;
}

static void store_binary(cl_program binary, cache_key key) {
  size_t size = 0; // the question fails in a context of several devices, which goes without the cache
  if (clGetProgramInfo(binary, CL_PROGRAM_BINARY_SIZES, sizeof size, &size, NULL) != CL_SUCCESS || !size)
    return;
  unsigned char *bytes = malloc(size);
  if (bytes && clGetProgramInfo(binary, CL_PROGRAM_BINARIES, sizeof bytes, &bytes, NULL) == CL_SUCCESS)
    cache_store(key, bytes, size);
  free(bytes);
}

static rmk_status compile(rmk_engine *engine, const char *file, const char *texts[2], const char *options,
                          cl_program *binary) {
  cl_int error;
  *binary = clCreateProgramWithSource(engine->context, 2, texts, NULL, &error);
  CL_TRY(error, "create a program");
  build_log log = build_log_begin(engine);
  error = clBuildProgram(*binary, 1, &engine->device, options, NULL, NULL);
  if (error == CL_BUILD_PROGRAM_FAILURE)
    return build_log_report(engine, log, *binary, file);
  build_log_discard(log);
  return opencl_status(error, "build a program");
}

// A program that has been compiled, but has no binary, leaves an empty entry in the cache.
static rmk_status build(rmk_engine *engine, const program *source, size_t group, cl_program *binary) {
  const char *texts[] = {embedded_text(source->prelude), embedded_text(source->file)};
  char options[DEFINES_SIZE + 128];
  snprintf(options, sizeof options, "-cl-std=CL1.2 -w -DGPU_SHAPE=%d -DGROUP=%zu%s", engine->traits.gpu_shape,
           MAX(group, 1), source->defines);
  const rmk_device_info *info = &engine->info;
  cache_key key = cache_key_of(
      (const char *[]){texts[0], texts[1], options, info->name, info->platform, info->driver, NULL});
  size_t size = 0;
  unsigned char *entry = cache_load(key, &size);
  bool seen = entry != NULL;
  *binary = seen && size ? load_binary(engine, entry, size) : NULL;
  free(entry);
  if (*binary)
    return RMK_OK;
  bool keeps_binary = !engine->traits.is_pocl || source->on_pocl == BINARY_AT_ONCE ||
                      (source->on_pocl == BINARY_ON_SECOND_USE && seen);
  if (!seen || keeps_binary)
    engine_note_compiling(engine);
  RMK_TRY(compile(engine, source->file, texts, options, binary));
  if (keeps_binary)
    store_binary(*binary, key);
  else if (!seen)
    cache_store(key, "", 0);
  return RMK_OK;
}

static void release_objects(built_kernel *built) {
  if (built->kernel)
    clReleaseKernel(built->kernel);
  if (built->binary)
    clReleaseProgram(built->binary);
  built->kernel = NULL;
  built->binary = NULL;
}

static void release(built_kernel *built) {
  release_objects(built);
  free(built);
}

static rmk_status create_kernel(rmk_engine *engine, built_kernel *built, cl_program sibling) {
  if (sibling) {
    CL_TRY(clRetainProgram(sibling), "retain a program");
    built->binary = sibling;
  } else {
    RMK_TRY(build(engine, &built->source, built->group, &built->binary));
  }
  cl_int error;
  size_t allowed = 1;
  built->kernel = clCreateKernel(built->binary, built->name, &error);
  CL_TRY(error, "create a kernel");
  CL_TRY(clGetKernelWorkGroupInfo(built->kernel, engine->device, CL_KERNEL_WORK_GROUP_SIZE, sizeof allowed,
                                  &allowed, NULL),
         "describe a kernel");
  built->max_items = (size_t)1 << log2_down(allowed);
  return RMK_OK;
}

// A kernel that needs many registers may be allowed smaller groups than the device as such.
static rmk_status fit_kernel(rmk_engine *engine, built_kernel *built, cl_program sibling, bool shares_work) {
  RMK_TRY(create_kernel(engine, built, sibling));
  while (shares_work && built->max_items < built->group) {
    release_objects(built);
    built->group = built->max_items;
    RMK_TRY(create_kernel(engine, built, NULL));
  }
  return RMK_OK;
}

static bool is_same_program(const program *a, const program *b) {
  return a->group == b->group && strcmp(a->file, b->file) == 0 &&
         strcmp(a->prelude ? a->prelude : "", b->prelude ? b->prelude : "") == 0 &&
         strcmp(a->defines, b->defines) == 0;
}

static rmk_status find_kernel(rmk_engine *engine, const program *source, const char *name, bool shares_work,
                              built_kernel **found) {
  cl_program sibling = NULL;
  built_kernel *built;
  for (built = engine->kernels; built; built = built->next) {
    if (!is_same_program(&built->source, source))
      continue;
    sibling = built->group == source->group ? built->binary : sibling;
    if (strcmp(built->name, name) == 0) {
      *found = built;
      return RMK_OK;
    }
  }
  RMK_TRY(headroom_to_compile());
  RMK_TRY(ALLOCATE(built, 1));
  *built = (built_kernel){.next = engine->kernels, .source = *source, .name = name, .group = source->group};
  rmk_status status = fit_kernel(engine, built, sibling, shares_work);
  if (status != RMK_OK) {
    release(built);
    return status;
  }
  *found = engine->kernels = built;
  return RMK_OK;
}

rmk_status launch(rmk_engine *engine, const program *source, const char *name, grid shape,
                  const kernel_argument *arguments) {
  built_kernel *built;
  RMK_TRY(find_kernel(engine, source, name, !shape.group, &built));
  for (cl_uint i = 0; arguments[i].size; i++)
    CL_TRY(clSetKernelArg(built->kernel, i, arguments[i].size, arguments[i].value),
           "set a kernel's argument");
  size_t group[3] = {shape.group ? MIN(shape.group, built->max_items) : built->group, 1, 1};
  size_t items[3] = {MAX(shape.items[0], 1), MAX(shape.items[1], 1), MAX(shape.items[2], 1)};
  items[0] = shape.group ? round_up(items[0], group[0]) : items[0] * group[0];
  return opencl_status(
      clEnqueueNDRangeKernel(engine->queue, built->kernel, 3, NULL, items, group, 0, NULL, NULL),
      "launch a kernel");
}

void program_release_all(rmk_engine *engine) {
  while (engine->kernels) {
    built_kernel *built = engine->kernels;
    engine->kernels = built->next;
    release(built);
  }
}
