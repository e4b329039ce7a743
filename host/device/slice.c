#include "device/slice.h"

#include "base/layout.h"

bool slice_is_free(const rmk_engine *engine, const rmk_array *array) {
  if (array->place != RMK_HOST)
    return array->place == RMK_DEVICE || array->place == RMK_PREPARED;
  return engine->traits.shares_memory && (uintptr_t)array->data % rmk_type_size(array->type) == 0;
}

// Moves bytes between an array that the host can reach and mapped device memory.
static rmk_status exchange(const rmk_array *array, size_t offset, size_t size, void *mapped, bool to_device) {
  if (layout_is_on_host(array)) {
    if (to_device)
      layout_gather(array, offset, size, mapped);
    else
      layout_scatter(array, offset, size, mapped);
    return RMK_OK;
  }
  const rmk_stream *stream = array->data;
  if (to_device ? stream->read(stream->context, offset, size, mapped)
                : stream->write(stream->context, offset, size, mapped))
    return RMK_OK;
  return FAIL(RMK_ERROR_IO, "a stream failed to %s %zu bytes at offset %zu", to_device ? "read" : "write",
              size, offset);
}

static rmk_status transfer(rmk_engine *engine, cl_mem memory, const rmk_array *array, size_t offset,
                           size_t size, bool to_device) {
  cl_int error;
  cl_map_flags flags = to_device ? CL_MAP_WRITE_INVALIDATE_REGION : CL_MAP_READ;
  void *mapped =
      clEnqueueMapBuffer(engine->upload_queue, memory, CL_TRUE, flags, 0, size, 0, NULL, NULL, &error);
  CL_TRY(error, "map a buffer");
  rmk_status status = exchange(array, offset, size, mapped, to_device);
  CL_TRY(clEnqueueUnmapMemObject(engine->upload_queue, memory, mapped, 0, NULL, NULL), "unmap a buffer");
  CL_TRY(clFinish(engine->upload_queue), "finish a copy");
  return status;
}

static rmk_status place(rmk_engine *engine, slice *view, const rmk_array *array, size_t offset, size_t size,
                        bool copy, bool writable) {
  if (view->memory)
    slice_close(view);
  if (array->place == RMK_DEVICE) {
    view->memory = array->data;
    view->first = offset / rmk_type_size(array->type);
  } else if (view->is_small) {
    RMK_TRY(buffer_reserve_coherent(engine, &view->coherent, size));
    view->memory = view->coherent.memory;
  } else {
    view->borrowed = !copy && slice_is_free(engine, array) ? (char *)array->data + offset : NULL;
    RMK_TRY(view->borrowed ? buffer_borrow(engine, &view->storage, view->borrowed, size, writable)
                           : buffer_reserve(engine, &view->storage, size));
    if (!engine->traits.shares_memory && !view->pinned) {
      RMK_TRY(staging_reserve(engine, &view->own_staging, size));
      view->pinned = view->own_staging.host;
    }
    view->memory = view->storage.memory;
  }
  view->offset = offset;
  view->size = size;
  return RMK_OK;
}

// Copies the piece between the array and the slice, unless they are the same memory.
static rmk_status synchronise(rmk_engine *engine, const slice *view, const rmk_array *array, bool to_device) {
  if (view->borrowed || array->place == RMK_DEVICE)
    return RMK_OK;
  if (view->is_small)
    return exchange(array, view->offset, view->size, view->coherent.coherent, to_device);
  if (!view->pinned)
    return transfer(engine, view->memory, array, view->offset, view->size, to_device);
  RMK_TRY(exchange(array, view->offset, view->size, view->pinned, to_device));
  return to_device ? staging_start_upload(engine, view->pinned, view->memory, view->size) : RMK_OK;
}

rmk_status slice_open_input(rmk_engine *engine, slice *view, const rmk_array *array, size_t offset,
                            size_t size, bool copy) {
  if (slice_holds(view, offset, size))
    return RMK_OK;
  RMK_TRY(place(engine, view, array, offset, size, copy, false));
  return synchronise(engine, view, array, true);
}

rmk_status slice_open_output(rmk_engine *engine, slice *view, const rmk_array *array, size_t offset,
                             size_t size) {
  return slice_holds(view, offset, size) ? RMK_OK : place(engine, view, array, offset, size, false, true);
}

rmk_status slice_open_both_ways(rmk_engine *engine, slice *view, const rmk_array *array, size_t size) {
  RMK_TRY(place(engine, view, array, 0, size, false, true));
  return synchronise(engine, view, array, true);
}

rmk_status slice_end_output(rmk_engine *engine, slice *view) {
  if (view->pinned)
    return staging_start_download(engine, view->memory, view->pinned, view->size, &view->arrival);
  return view->borrowed ? buffer_return(engine, &view->storage, view->borrowed, view->size) : RMK_OK;
}

rmk_status slice_deliver_output(rmk_engine *engine, slice *view, const rmk_array *array) {
  RMK_TRY(fence_wait(&view->arrival));
  return synchronise(engine, view, array, false);
}

void slice_close(slice *view) {
  if (view->borrowed)
    buffer_release(&view->storage);
  if (view->arrival)
    clReleaseEvent(view->arrival);
  *view = (slice){.storage = view->storage,
                  .is_small = view->is_small,
                  .coherent = view->coherent,
                  .own_staging = view->own_staging};
}

void slice_release(slice *view) {
  slice_close(view);
  staging_release(&view->own_staging);
  buffer_release(&view->storage);
  buffer_release(&view->coherent);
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
    return transfer(engine, into, array, 0, size, true);
  CL_TRY(clEnqueueCopyBuffer(engine->queue, array->data, into, 0, 0, size, 0, NULL, NULL), "copy a buffer");
  return engine_finish(engine);
}

rmk_status slice_copy_out(rmk_engine *engine, cl_mem from, const rmk_array *array) {
  size_t size = rmk_array_size(array);
  return size ? transfer(engine, from, array, 0, size, false) : RMK_OK;
}

rmk_status slice_copy_whole(rmk_engine *engine, const rmk_array *array, buffer *into) {
  RMK_TRY(buffer_reserve(engine, into, rmk_array_size(array)));
  return slice_copy_in(engine, array, into->memory);
}
