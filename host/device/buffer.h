// Device memory.
#ifndef DEVICE_BUFFER_H
#define DEVICE_BUFFER_H

#include "device/engine.h"

// Starts zeroed, as an empty buffer.
typedef struct {
  cl_mem memory;
  size_t capacity;    // in bytes; 0 when the memory is borrowed
  void *coherent;     // the host's pointer to coherent memory, or NULL
  cl_context context; // needed to free coherent memory
} buffer;

// Makes room for `size` bytes. Growing loses the contents.
rmk_status buffer_reserve(rmk_engine *engine, buffer *target, size_t size);
// The same, in host memory that the driver has pinned.
rmk_status buffer_reserve_pinned(rmk_engine *engine, buffer *target, size_t size);
// The same, in coherent memory: OpenCL's fine-grained shared virtual memory. No kernel may be using such a
// buffer when it grows or is released.
rmk_status buffer_reserve_coherent(rmk_engine *engine, buffer *target, size_t size);
void buffer_release(buffer *target);

// Makes a new buffer with these contents, and waits for nothing: kernels in the queue keep the old one.
rmk_status buffer_replace(rmk_engine *engine, buffer *target, const void *from, size_t size);
// The same, with contents that `fill` writes over zeros.
rmk_status buffer_compose(rmk_engine *engine, buffer *target, size_t size,
                          void (*fill)(void *bytes, const void *context), const void *context);

// These follow the work already on the engine's queue. The first three have finished on return.
// buffer_upload() and buffer_fill() first make room.
rmk_status buffer_write(rmk_engine *engine, const buffer *target, size_t offset, const void *from,
                        size_t size);
rmk_status buffer_upload(rmk_engine *engine, buffer *target, const void *from, size_t size);
rmk_status buffer_download(rmk_engine *engine, const buffer *source, size_t offset, void *into, size_t size);
rmk_status buffer_start_download(rmk_engine *engine, const buffer *source, void *into, size_t size);
rmk_status buffer_fill(rmk_engine *engine, buffer *target, unsigned char byte, size_t size);

// Starts to overwrite all of a buffer that has held a secret, if the device still works.
void buffer_wipe(rmk_engine *engine, const buffer *target);

// Lets a device that shares the host's memory work on `host` in place. After kernels have written to it,
// buffer_return() makes their results the host's.
rmk_status buffer_borrow(rmk_engine *engine, buffer *target, void *host, size_t size, bool writable);
rmk_status buffer_return(rmk_engine *engine, const buffer *borrowed, void *host, size_t size);

#endif
