#include "device/slice.h"

#include "base/layout.h"

bool slice_needs_no_copy(const rmk_engine *engine, const rmk_array *array) {
  if (array->place != RMK_HOST)
    return array->place == RMK_DEVICE || array->place == RMK_PREPARED;
  return engine->traits.shares_memory && (uintptr_t)array->data % rmk_type_size(array->type) == 0;
}

typedef enum { TO_DEVICE, FROM_DEVICE } direction;

// What a slice is opened for.
typedef enum { FOR_READING, FOR_READING_A_COPY, FOR_WRITING } purpose;

static rmk_status exchange_with_stream(const rmk_stream *stream, size_t offset, size_t size, void *mapped,
                                       direction way) {
  bool succeeded = way == TO_DEVICE ? stream->read(stream->context, offset, size, mapped)
                                    : stream->write(stream->context, offset, size, mapped);
  if (succeeded)
    return RMK_OK;
  return FAIL(RMK_ERROR_IO, "a stream failed to %s %zu bytes at offset %zu",
              way == TO_DEVICE ? "read" : "write", size, offset);
}

// Moves bytes between an array that the host can reach and mapped device memory.
static rmk_status exchange(const rmk_array *array, size_t offset, size_t size, void *mapped, direction way) {
  if (!layout_is_on_host(array))
    return exchange_with_stream(array->data, offset, size, mapped, way);
  if (way == TO_DEVICE)
    layout_gather(array, offset, size, mapped);
  else
    layout_scatter(array, offset, size, mapped);
  return RMK_OK;
}

// The same with a buffer, which is mapped for the while.
static rmk_status transfer(rmk_engine *engine, cl_mem memory, const rmk_array *array, size_t offset,
                           size_t size, direction way) {
  cl_int error;
  cl_map_flags flags = way == TO_DEVICE ? CL_MAP_WRITE_INVALIDATE_REGION : CL_MAP_READ;
  void *mapped =
      clEnqueueMapBuffer(engine->upload_queue, memory, CL_TRUE, flags, 0, size, 0, NULL, NULL, &error);
  CL_TRY(error, "map a buffer");
  rmk_status status = exchange(array, offset, size, mapped, way);
  CL_TRY(clEnqueueUnmapMemObject(engine->upload_queue, memory, mapped, 0, NULL, NULL), "unmap a buffer");
  CL_TRY(clFinish(engine->upload_queue), "finish a copy");
  return status;
}

// Wraps the host's memory where the device can work on it in place, and otherwise makes room for a copy.
static rmk_status prepare_storage(rmk_engine *engine, slice *view, const rmk_array *array, size_t offset,
                                  size_t size, purpose use) {
  if (use != FOR_READING_A_COPY && slice_needs_no_copy(engine, array))
    view->borrowed = (char *)array->data + offset;
  else
    view->borrowed = NULL;
  if (view->borrowed)
    RMK_TRY(buffer_borrow(engine, &view->storage, view->borrowed, size, use == FOR_WRITING));
  else
    RMK_TRY(buffer_reserve(engine, &view->storage, size));
  if (!engine->traits.shares_memory && !view->pinned) {
    RMK_TRY(staging_reserve(engine, &view->own_staging, size));
    view->pinned = view->own_staging.host;
  }
  return RMK_OK;
}

// Gives the slice memory for a piece, and copies nothing.
static rmk_status attach(rmk_engine *engine, slice *view, const rmk_array *array, size_t offset, size_t size,
                         purpose use) {
  if (view->memory)
    slice_close(view);
  if (array->place == RMK_DEVICE) {
    view->memory = array->data;
    view->first = offset / rmk_type_size(array->type);
  } else if (view->is_small) {
    RMK_TRY(buffer_reserve_coherent(engine, &view->small_storage, size));
    view->memory = view->small_storage.memory;
  } else {
    RMK_TRY(prepare_storage(engine, view, array, offset, size, use));
    view->memory = view->storage.memory;
  }
  view->offset = offset;
  view->size = size;
  return RMK_OK;
}

// Copies the piece between the array and the slice, unless they are the same memory.
static rmk_status synchronise(rmk_engine *engine, const slice *view, const rmk_array *array, direction way) {
  if (view->borrowed || array->place == RMK_DEVICE)
    return RMK_OK;
  if (view->is_small)
    return exchange(array, view->offset, view->size, view->small_storage.coherent, way);
  if (!view->pinned)
    return transfer(engine, view->memory, array, view->offset, view->size, way);
  RMK_TRY(exchange(array, view->offset, view->size, view->pinned, way));
  return way == TO_DEVICE ? staging_start_upload(engine, view->pinned, view->memory, view->size) : RMK_OK;
}

rmk_status slice_open_input(rmk_engine *engine, slice *view, const rmk_array *array, size_t offset,
                            size_t size, bool copy) {
  if (slice_holds(view, offset, size))
    return RMK_OK;
  RMK_TRY(attach(engine, view, array, offset, size, copy ? FOR_READING_A_COPY : FOR_READING));
  return synchronise(engine, view, array, TO_DEVICE);
}

rmk_status slice_open_output(rmk_engine *engine, slice *view, const rmk_array *array, size_t offset,
                             size_t size) {
  if (slice_holds(view, offset, size))
    return RMK_OK;
  return attach(engine, view, array, offset, size, FOR_WRITING);
}

rmk_status slice_open_both_ways(rmk_engine *engine, slice *view, const rmk_array *array, size_t size) {
  RMK_TRY(attach(engine, view, array, 0, size, FOR_WRITING));
  return synchronise(engine, view, array, TO_DEVICE);
}

rmk_status slice_end_output(rmk_engine *engine, slice *view) {
  if (view->pinned)
    return staging_start_download(engine, view->memory, view->pinned, view->size, &view->arrival);
  return view->borrowed ? buffer_return(engine, &view->storage, view->borrowed, view->size) : RMK_OK;
}

rmk_status slice_deliver_output(rmk_engine *engine, slice *view, const rmk_array *array) {
  RMK_TRY(fence_wait(&view->arrival));
  return synchronise(engine, view, array, FROM_DEVICE);
}

void slice_close(slice *view) {
  if (view->borrowed)
    buffer_release(&view->storage);
  if (view->arrival)
    clReleaseEvent(view->arrival);
  *view = (slice){.storage = view->storage,
                  .is_small = view->is_small,
                  .small_storage = view->small_storage,
                  .own_staging = view->own_staging};
}

void slice_release(slice *view) {
  slice_close(view);
  staging_release(&view->own_staging);
  buffer_release(&view->storage);
  buffer_release(&view->small_storage);
  *view = (slice){0};
}

rmk_status slice_check(const rmk_engine *engine, const rmk_array *array, const char *name) {
  if (array->place != RMK_DEVICE || !array->data)
    return RMK_OK;
  size_t size;
  cl_context context;
  CL_TRY(clGetMemObjectInfo(array->data, CL_MEM_SIZE, sizeof size, &size, NULL), "describe a buffer");
  CL_TRY(clGetMemObjectInfo(array->data, CL_MEM_CONTEXT, sizeof context, &context, NULL),
         "describe a buffer");
  if (context != engine->context)
    return FAIL(RMK_ERROR_ARGUMENT, "the buffer of %s belongs to another context than the engine's", name);
  if (size < rmk_array_size(array))
    return FAIL(RMK_ERROR_ARGUMENT, "the buffer of %s has %zu bytes, but its shape needs %zu", name, size,
                rmk_array_size(array));
  return RMK_OK;
}

rmk_status slice_copy_in(rmk_engine *engine, const rmk_array *array, cl_mem into) {
  size_t size = rmk_array_size(array);
  if (!size || (array->place == RMK_DEVICE && array->data == into))
    return RMK_OK;
  if (array->place != RMK_DEVICE)
    return transfer(engine, into, array, 0, size, TO_DEVICE);
  CL_TRY(clEnqueueCopyBuffer(engine->queue, array->data, into, 0, 0, size, 0, NULL, NULL), "copy a buffer");
  return engine_finish(engine);
}

rmk_status slice_copy_out(rmk_engine *engine, cl_mem from, const rmk_array *array) {
  size_t size = rmk_array_size(array);
  return size ? transfer(engine, from, array, 0, size, FROM_DEVICE) : RMK_OK;
}

rmk_status slice_copy_whole(rmk_engine *engine, const rmk_array *array, buffer *into) {
  RMK_TRY(buffer_reserve(engine, into, rmk_array_size(array)));
  return slice_copy_in(engine, array, into->memory);
}
