#include "device/discover.h"

#include "device/cache.h"
#include "device/headroom.h"
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

// Any more are left out of the list.
#define MAX_PLATFORMS 16
#define MAX_DEVICES 256

typedef struct {
  cl_device_id ids[MAX_DEVICES];
  size_t count;
} device_list;

// Devices are listed in this order, so the default is a GPU if there is one.
static const struct {
  cl_device_type type;
  const char *name;
} kinds[] = {
    {CL_DEVICE_TYPE_GPU, "gpu"}, {CL_DEVICE_TYPE_ACCELERATOR, "accelerator"}, {CL_DEVICE_TYPE_CPU, "cpu"}};

static bool is_listed(const device_list *list, cl_device_id device) {
  for (size_t i = 0; i < list->count; i++)
    if (list->ids[i] == device)
      return true;
  return false;
}

static void add_devices(device_list *list, cl_platform_id platform, cl_device_type type) {
  cl_device_id found[MAX_DEVICES];
  cl_uint count = 0;
  if (clGetDeviceIDs(platform, type, MAX_DEVICES, found, &count) != CL_SUCCESS)
    return;
  for (cl_uint i = 0; i < MIN(count, MAX_DEVICES) && list->count < MAX_DEVICES; i++)
    if (!is_listed(list, found[i])) // a simulator claims to be of every kind
      list->ids[list->count++] = found[i];
}

static void add_all_platforms(device_list *list) {
  cl_platform_id platforms[MAX_PLATFORMS];
  cl_uint count = 0;
  if (clGetPlatformIDs(MAX_PLATFORMS, platforms, &count) != CL_SUCCESS)
    return;
  for (size_t kind = 0; kind < COUNT_OF(kinds); kind++)
    for (cl_uint i = 0; i < MIN(count, MAX_PLATFORMS); i++)
      add_devices(list, platforms[i], kinds[kind].type);
}

static rmk_status list_devices(device_list *list) {
  // PoCL reports no device to a thread that asks while another is starting it.
  static pthread_mutex_t starting = PTHREAD_MUTEX_INITIALIZER;
  static bool has_started;
  list->count = 0;
  cache_prepare_runtime();
  pthread_mutex_lock(&starting);
  rmk_status status = has_started ? RMK_OK : headroom_to_start();
  if (status == RMK_OK) {
    has_started = true;
    add_all_platforms(list);
  }
  pthread_mutex_unlock(&starting);
  RMK_TRY(status);
  if (!list->count)
    return FAIL(RMK_ERROR_NO_DEVICE,
                "no OpenCL device found. Install your GPU's driver, or pocl-opencl-icd to run on the CPU");
  return RMK_OK;
}

static const char *kind_name(cl_device_type type) {
  for (size_t kind = 0; kind < COUNT_OF(kinds); kind++)
    if (type & kinds[kind].type)
      return kinds[kind].name;
  return "cpu";
}

rmk_status device_describe(cl_device_id device, rmk_device_info *info) {
  cl_platform_id platform;
  cl_device_type type;
  cl_device_fp_config doubles = 0;
  *info = (rmk_device_info)RMK_DEVICE_INFO_INIT;
  DEVICE_GET(device, CL_DEVICE_NAME, info->name);
  DEVICE_GET(device, CL_DRIVER_VERSION, info->driver);
  DEVICE_GET(device, CL_DEVICE_GLOBAL_MEM_SIZE, info->memory_bytes);
  DEVICE_GET(device, CL_DEVICE_MAX_COMPUTE_UNITS, info->compute_units);
  DEVICE_GET(device, CL_DEVICE_TYPE, type);
  DEVICE_GET(device, CL_DEVICE_PLATFORM, platform);
  CL_TRY(clGetPlatformInfo(platform, CL_PLATFORM_NAME, sizeof info->platform, info->platform, NULL),
         "describe the platform");
  // Some drivers without doubles reject the question.
  clGetDeviceInfo(device, CL_DEVICE_DOUBLE_FP_CONFIG, sizeof doubles, &doubles, NULL);
  info->has_doubles = (doubles & CL_FP_FMA) && (doubles & CL_FP_ROUND_TO_NEAREST);
  snprintf(info->kind, sizeof info->kind, "%s", kind_name(type));
  return RMK_OK;
}

bool device_is_pocl(const rmk_device_info *info) {
  return strstr(info->platform, "Portable Computing Language") != NULL;
}

static bool matches(const char *wanted, size_t index, const rmk_device_info *info) {
  if (!wanted || !*wanted)
    return true;
  if (strspn(wanted, "0123456789") == strlen(wanted))
    return strtoull(wanted, NULL, 10) == index;
  return strcasecmp(wanted, info->kind) == 0 || strcasestr(info->name, wanted) ||
         strcasestr(info->platform, wanted) || (strcasecmp(wanted, "pocl") == 0 && device_is_pocl(info));
}

rmk_status device_select(const char *wanted, cl_device_id *device) {
  device_list list;
  RMK_TRY(list_devices(&list));
  for (size_t i = 0; i < list.count; i++) {
    rmk_device_info info;
    RMK_TRY(device_describe(list.ids[i], &info));
    if (matches(wanted, i, &info)) {
      *device = list.ids[i];
      return RMK_OK;
    }
  }
  return FAIL(RMK_ERROR_NO_DEVICE, "no OpenCL device matches '%s'. 'ringmark devices' lists them", wanted);
}

rmk_status rmk_device_count(size_t *count) {
  if (!count)
    return FAIL(RMK_ERROR_ARGUMENT, "count is NULL");
  device_list list;
  rmk_status status = list_devices(&list);
  *count = list.count;
  return status;
}

rmk_status rmk_device_describe(size_t index, rmk_device_info *info) {
  device_list list;
  RMK_TRY(list_devices(&list));
  if (index >= list.count)
    return FAIL(RMK_ERROR_NO_DEVICE, "there is no device %zu: the last is %zu", index, list.count - 1);
  rmk_device_info ours;
  RMK_TRY(device_describe(list.ids[index], &ours));
  return struct_export(info, &ours, sizeof ours);
}
