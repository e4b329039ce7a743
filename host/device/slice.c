#include "device/slice.h"

#include "base/layout.h"
#include "device/strided.h"

bool slice_needs_no_copy(const rmk_engine *engine, const rmk_array *array) {
  if (array->place != RMK_HOST)
    return layout_is_dense_on_device(array) || array->place == RMK_PREPARED;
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
static rmk_status transfer(rmk_engine *engine, strided_piece piece, const rmk_array *array, direction way) {
  cl_int error;
  cl_map_flags flags = way == TO_DEVICE ? CL_MAP_WRITE_INVALIDATE_REGION : CL_MAP_READ;
  void *mapped = clEnqueueMapBuffer(engine->upload_queue, piece.dense, CL_TRUE, flags, piece.dense_offset,
                                    piece.size, 0, NULL, NULL, &error);
  CL_TRY(error, "map a buffer");
  rmk_status status = exchange(array, piece.offset, piece.size, mapped, way);
  CL_TRY(clEnqueueUnmapMemObject(engine->upload_queue, piece.dense, mapped, 0, NULL, NULL), "unmap a buffer");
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
  if (layout_is_dense_on_device(array)) {
    rmk_device_view whole = layout_device_view(array);
    view->memory = whole.memory;
    view->first = (whole.offset + offset) / rmk_type_size(array->type);
  } else if (layout_is_on_device(array)) {
    RMK_TRY(buffer_reserve(engine, &view->storage, size));
    view->memory = view->storage.memory;
    view->strided = array;
    view->pinned = NULL;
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

static strided_piece piece_of(const slice *view) {
  return (strided_piece){.offset = view->offset, .size = view->size, .dense = view->memory};
}

// Copies the piece between the array and the slice, unless they are the same memory.
static rmk_status synchronise(rmk_engine *engine, const slice *view, const rmk_array *array, direction way) {
  if (view->strided && way == TO_DEVICE)
    return strided_gather(engine, array, piece_of(view));
  if (view->borrowed || layout_is_on_device(array))
    return RMK_OK;
  if (view->is_small)
    return exchange(array, view->offset, view->size, view->small_storage.coherent, way);
  if (!view->pinned)
    return transfer(engine, piece_of(view), array, way);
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
  if (view->strided)
    return strided_scatter(engine, view->strided, piece_of(view));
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

static rmk_status check_view(const rmk_array *array, const rmk_device_view *view, size_t buffer_size,
                             const char *name) {
  size_t element = rmk_type_size(array->type), start, end;
  bool is_aligned = view->offset % element == 0;
  for (size_t axis = 0; axis < array->rank; axis++)
    is_aligned = is_aligned && view->strides[axis] % (ptrdiff_t)element == 0;
  if (!is_aligned)
    return FAIL(RMK_ERROR_ARGUMENT, "the offset and strides of %s must be multiples of %zu bytes", name,
                element);
  if (!layout_device_reach(array, &start, &end))
    return FAIL(RMK_ERROR_ARGUMENT, "the strides of %s reach outside its buffer", name);
  if (buffer_size < end)
    return FAIL(RMK_ERROR_ARGUMENT, "the buffer of %s has %zu bytes, but its shape needs %zu", name,
                buffer_size, end);
  return RMK_OK;
}

rmk_status slice_check(const rmk_engine *engine, const rmk_array *array, const char *name) {
  if (!layout_is_on_device(array) || !array->data)
    return RMK_OK;
  rmk_device_view view = layout_device_view(array);
  size_t size;
  cl_context context;
  CL_TRY(clGetMemObjectInfo(view.memory, CL_MEM_SIZE, sizeof size, &size, NULL), "describe a buffer");
  CL_TRY(clGetMemObjectInfo(view.memory, CL_MEM_CONTEXT, sizeof context, &context, NULL),
         "describe a buffer");
  if (context != engine->context)
    return FAIL(RMK_ERROR_ARGUMENT, "the buffer of %s belongs to another context than the engine's", name);
  return check_view(array, &view, size, name);
}

// Dense memory on the device, and the part of it that is meant.
static strided_piece whole_of(const rmk_array *dense) {
  rmk_device_view view = layout_device_view(dense);
  return (strided_piece){.size = rmk_array_size(dense), .dense = view.memory, .dense_offset = view.offset};
}

// For arrays that do not overlap, of which one is dense on the device.
static rmk_status copy_directly(rmk_engine *engine, const rmk_array *from, const rmk_array *to) {
  if (!layout_is_on_device(from))
    return transfer(engine, whole_of(to), from, TO_DEVICE);
  if (!layout_is_on_device(to))
    return transfer(engine, whole_of(from), to, FROM_DEVICE);
  RMK_TRY(layout_is_dense_on_device(to) ? strided_gather(engine, from, whole_of(to))
                                        : strided_scatter(engine, to, whole_of(from)));
  return engine_finish(engine);
}

static rmk_array in_buffer(rmk_array shape, const buffer *storage) {
  shape.place = RMK_DEVICE;
  shape.data = storage->memory;
  return shape;
}

rmk_status slice_copy_whole(rmk_engine *engine, const rmk_array *array, buffer *into) {
  RMK_TRY(buffer_reserve(engine, into, rmk_array_size(array)));
  rmk_array copy = in_buffer(*array, into);
  return rmk_array_size(array) ? copy_directly(engine, array, &copy) : RMK_OK;
}

rmk_status slice_copy(rmk_engine *engine, const rmk_array *from, const rmk_array *to) {
  bool overlaps = layout_overlaps(from, to);
  if (!rmk_array_size(from) || (overlaps && layout_is_same_memory(from, to)))
    return RMK_OK;
  if (!overlaps && (layout_is_dense_on_device(from) || layout_is_dense_on_device(to)))
    return copy_directly(engine, from, to);
  buffer between = {0};
  rmk_status status = slice_copy_whole(engine, from, &between);
  rmk_array copy = in_buffer(*from, &between);
  if (status == RMK_OK)
    status = copy_directly(engine, &copy, to);
  buffer_release(&between);
  return status;
}

rmk_status slice_read_whole(rmk_engine *engine, const rmk_array *array, void *into) {
  rmk_array copy = *array;
  copy.place = RMK_HOST;
  copy.data = into;
  if (layout_is_on_device(array))
    return slice_copy(engine, array, &copy);
  return rmk_array_size(array) ? exchange(array, 0, rmk_array_size(array), into, TO_DEVICE) : RMK_OK;
}
