// A piece of a caller's array as the device sees it, wherever the array lives.
//
// A device that shares the host's memory works on it in place. For any other, copies go through pinned memory
// and queues of their own, so they overlap with running kernels. In return the caller must know that no
// kernel still uses a slice that it opens again or closes.
#ifndef DEVICE_SLICE_H
#define DEVICE_SLICE_H

#include "device/staging.h"
#include <ringmark/array.h>

// Starts zeroed.
typedef struct {
  cl_mem memory; // holds the piece from element `first` on
  size_t first;
  size_t offset, size;      // of the piece in the array, in bytes
  void *borrowed;           // the host memory that it wraps, if any
  const rmk_array *strided; // the view on the device that it is a dense copy of, if any
  buffer storage;           // that wrapper, or else a copy of the piece
  // Set this for pieces so small that copying them is quicker than any command. They then pass through
  // coherent memory, which the device must have.
  bool is_small;
  buffer small_storage;
  staging own_staging;
  // The pinned memory that copies pass through: `own_staging`, unless the caller sets this before opening.
  // Closing forgets it.
  void *pinned;
  cl_event arrival; // the fence after an output's copy into `pinned`
} slice;

// Whether slices on this array take no memory of their own.
bool slice_needs_no_copy(const rmk_engine *engine, const rmk_array *array);

static inline bool slice_holds(const slice *view, size_t offset, size_t size) {
  return view->memory && view->offset == offset && view->size == size;
}

// A slice that already holds the piece stays as it is. `copy` forbids sharing the host's memory, for an
// input that is about to be overwritten.
rmk_status slice_open_input(rmk_engine *engine, slice *view, const rmk_array *array, size_t offset,
                            size_t size, bool copy);
rmk_status slice_open_output(rmk_engine *engine, slice *view, const rmk_array *array, size_t offset,
                             size_t size);
// A whole array that kernels change in place. It ends like an output.
rmk_status slice_open_both_ways(rmk_engine *engine, slice *view, const rmk_array *array, size_t size);
// Call the first after enqueueing the kernels that write the output, and the second once they have run.
rmk_status slice_end_output(rmk_engine *engine, slice *view);
rmk_status slice_deliver_output(rmk_engine *engine, slice *view, const rmk_array *array);

// Lets go of the caller's memory, and keeps the slice's own for the next piece.
void slice_close(slice *view);
void slice_release(slice *view);

// Checks that an array on the device is of the engine's context and large enough.
rmk_status slice_check(const rmk_engine *engine, const rmk_array *array, const char *name);

// These copy a whole array, and wait: to another, where one of the two is on the device; into a buffer, for
// which the second makes room; and into dense host memory.
rmk_status slice_copy(rmk_engine *engine, const rmk_array *from, const rmk_array *to);
rmk_status slice_copy_whole(rmk_engine *engine, const rmk_array *array, buffer *into);
rmk_status slice_read_whole(rmk_engine *engine, const rmk_array *array, void *into);

#endif
