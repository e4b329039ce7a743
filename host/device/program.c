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
  size_t group;     // the GROUP that it was built with
  size_t max_items; // the largest power of two that the driver allows it in a group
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

static bool is_worth_storing(const rmk_engine *engine, const program *source) {
  return !engine->traits.is_pocl || !(source->skips_pocl_binary || engine->skips_pocl_binaries);
}

// A program whose binary is not stored leaves an empty entry in the cache, to show that it has been compiled.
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
  bool was_compiled_before = entry != NULL;
  *binary = was_compiled_before && size ? load_binary(engine, entry, size) : NULL;
  free(entry);
  if (*binary)
    return RMK_OK;
  bool keeps_binary = is_worth_storing(engine, source);
  if (!was_compiled_before || keeps_binary)
    engine_note_compiling(engine);
  RMK_TRY(compile(engine, source->file, texts, options, binary));
  if (keeps_binary)
    store_binary(*binary, key);
  else if (!was_compiled_before)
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

// A kernel that needs many registers may be allowed smaller groups than the device's limit. If its
// work-items share work, it is then built again for such a group.
static rmk_status fit_kernel(rmk_engine *engine, built_kernel *built, cl_program sibling, bool shares_work) {
  RMK_TRY(create_kernel(engine, built, sibling));
  while (shares_work && built->max_items < built->group) {
    release_objects(built);
    built->group = built->max_items;
    RMK_TRY(create_kernel(engine, built, NULL));
  }
  return RMK_OK;
}

bool program_equals(const program *a, const program *b) {
  return a->group == b->group && strcmp(a->file, b->file) == 0 &&
         strcmp(a->prelude ? a->prelude : "", b->prelude ? b->prelude : "") == 0 &&
         strcmp(a->defines, b->defines) == 0;
}

static built_kernel *find_built(const rmk_engine *engine, const program *source, const char *name) {
  for (built_kernel *built = engine->kernels; built; built = built->next)
    if (program_equals(&built->source, source) && strcmp(built->name, name) == 0)
      return built;
  return NULL;
}

// The binary of another kernel of this program, if one was built for the group that the program asks for.
static cl_program find_sibling(const rmk_engine *engine, const program *source) {
  cl_program oldest = NULL;
  for (const built_kernel *built = engine->kernels; built; built = built->next)
    if (program_equals(&built->source, source) && built->group == source->group)
      oldest = built->binary;
  return oldest;
}

static rmk_status add_kernel(rmk_engine *engine, const program *source, const char *name, bool shares_work,
                             built_kernel **added) {
  built_kernel *built;
  RMK_TRY(headroom_to_compile());
  RMK_TRY(ALLOCATE(built, 1));
  *built = (built_kernel){.next = engine->kernels, .source = *source, .name = name, .group = source->group};
  rmk_status status = fit_kernel(engine, built, find_sibling(engine, source), shares_work);
  if (status != RMK_OK) {
    release(built);
    return status;
  }
  engine->kernels = built;
  *added = built;
  return RMK_OK;
}

rmk_status launch(rmk_engine *engine, const program *source, const char *name, grid range,
                  const kernel_argument *arguments) {
  bool shares_work = range.group == 0;
  built_kernel *built = find_built(engine, source, name);
  if (!built)
    RMK_TRY(add_kernel(engine, source, name, shares_work, &built));
  for (cl_uint i = 0; arguments[i].size; i++)
    CL_TRY(clSetKernelArg(built->kernel, i, arguments[i].size, arguments[i].value),
           "set a kernel's argument");
  size_t group[3] = {shares_work ? built->group : MIN(range.group, built->max_items), 1, 1};
  size_t items[3] = {MAX(range.items[0], 1), MAX(range.items[1], 1), MAX(range.items[2], 1)};
  items[0] = shares_work ? items[0] * group[0] : round_up(items[0], group[0]);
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
