#include "device/buffer.h"

#include <stdlib.h>

void buffer_release(buffer *target) {
  if (target->memory)
    clReleaseMemObject(target->memory);
  if (target->coherent)
    clSVMFree(target->context, target->coherent);
  *target = (buffer){0};
}

static rmk_status create(rmk_engine *engine, buffer *target, cl_mem_flags flags, void *host, size_t size) {
  buffer_release(target);
  if (size > engine->traits.buffer_bytes)
    return FAIL(RMK_ERROR_MEMORY, "this needs a buffer of %zu KB, but %s allows %zu KB",
                divide_up(size, 1024), engine->info.name, engine->traits.buffer_bytes / 1024);
  cl_int error;
  target->memory = clCreateBuffer(engine->context, flags, MAX(size, 1), host, &error);
  return opencl_status(error, "create a buffer");
}

static rmk_status make_room(rmk_engine *engine, buffer *target, cl_mem_flags flags, size_t size) {
  if (target->capacity && target->capacity >= size)
    return RMK_OK;
  RMK_TRY(create(engine, target, CL_MEM_READ_WRITE | flags, NULL, size));
  target->capacity = MAX(size, 1);
  return RMK_OK;
}

rmk_status buffer_reserve(rmk_engine *engine, buffer *target, size_t size) {
  // PoCL aborts when a deferred allocation fails; this flag makes it allocate now, and report.
  return make_room(engine, target, engine->traits.shares_memory ? CL_MEM_ALLOC_HOST_PTR : 0, size);
}

rmk_status buffer_reserve_pinned(rmk_engine *engine, buffer *target, size_t size) {
  return make_room(engine, target, CL_MEM_ALLOC_HOST_PTR, size);
}

rmk_status buffer_replace(rmk_engine *engine, buffer *target, const void *from, size_t size) {
  RMK_TRY(create(engine, target, CL_MEM_READ_WRITE | CL_MEM_COPY_HOST_PTR, (void *)from, size));
  target->capacity = size;
  return RMK_OK;
}

rmk_status buffer_compose(rmk_engine *engine, buffer *target, size_t size,
                          void (*fill)(void *bytes, const void *context), const void *context) {
  char *bytes;
  RMK_TRY(ALLOCATE(bytes, size));
  fill(bytes, context);
  rmk_status status = buffer_replace(engine, target, bytes, size);
  free(bytes);
  return status;
}

rmk_status buffer_reserve_coherent(rmk_engine *engine, buffer *target, size_t size) {
  if (target->coherent && target->capacity >= size)
    return RMK_OK;
  void *coherent = clSVMAlloc(engine->context, CL_MEM_READ_WRITE | CL_MEM_SVM_FINE_GRAIN_BUFFER, size, 0);
  if (!coherent)
    return FAIL(RMK_ERROR_MEMORY, "%s is out of coherent memory for %zu bytes", engine->info.name, size);
  rmk_status status = create(engine, target, CL_MEM_READ_WRITE | CL_MEM_USE_HOST_PTR, coherent, size);
  target->coherent = coherent;
  target->context = engine->context;
  target->capacity = status == RMK_OK ? size : 0;
  return status;
}

rmk_status buffer_write(rmk_engine *engine, const buffer *target, size_t offset, const void *from,
                        size_t size) {
  return opencl_status(
      clEnqueueWriteBuffer(engine->queue, target->memory, CL_TRUE, offset, size, from, 0, NULL, NULL),
      "copy to the device");
}

rmk_status buffer_upload(rmk_engine *engine, buffer *target, const void *from, size_t size) {
  RMK_TRY(buffer_reserve(engine, target, size));
  return buffer_write(engine, target, 0, from, size);
}

rmk_status buffer_download(rmk_engine *engine, const buffer *source, size_t offset, void *into, size_t size) {
  return opencl_status(
      clEnqueueReadBuffer(engine->queue, source->memory, CL_TRUE, offset, size, into, 0, NULL, NULL),
      "copy from the device");
}

rmk_status buffer_start_download(rmk_engine *engine, const buffer *source, void *into, size_t size) {
  return opencl_status(
      clEnqueueReadBuffer(engine->queue, source->memory, CL_FALSE, 0, size, into, 0, NULL, NULL),
      "copy from the device");
}

rmk_status buffer_fill(rmk_engine *engine, buffer *target, unsigned char byte, size_t size) {
  RMK_TRY(buffer_reserve(engine, target, size));
  return opencl_status(clEnqueueFillBuffer(engine->queue, target->memory, &byte, 1, 0, size, 0, NULL, NULL),
                       "fill a buffer");
}

void buffer_wipe(rmk_engine *engine, const buffer *target) {
  static const unsigned char zero;
  if (target->capacity)
    clEnqueueFillBuffer(engine->queue, target->memory, &zero, 1, 0, target->capacity, 0, NULL, NULL);
}

rmk_status buffer_borrow(rmk_engine *engine, buffer *target, void *host, size_t size, bool writable) {
  return create(engine, target, CL_MEM_USE_HOST_PTR | (writable ? CL_MEM_READ_WRITE : CL_MEM_READ_ONLY), host,
                size);
}

// Reading a buffer into the memory that it wraps is one command where mapping it takes two, and copies
// nothing if the device has worked in place.
rmk_status buffer_return(rmk_engine *engine, const buffer *borrowed, void *host, size_t size) {
  return buffer_start_download(engine, borrowed, host, size);
}
