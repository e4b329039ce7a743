// Arrays of numbers in native byte order, wherever they live. They are dense and in C order, unless their
// place says otherwise. A row is the elements along the last axis.
#ifndef RINGMARK_ARRAY_H
#define RINGMARK_ARRAY_H

#include <ringmark/status.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define RMK_MAX_RANK 8

typedef enum rmk_type {
  RMK_INT8 = 1,
  RMK_UINT8 = 2,
  RMK_INT16 = 3,
  RMK_UINT16 = 4,
  RMK_INT32 = 5,
  RMK_UINT32 = 6,
  RMK_INT64 = 7,
  RMK_UINT64 = 8,
  RMK_FLOAT32 = 9,
  RMK_FLOAT64 = 10,
  RMK_COMPLEX64 = 11, // pairs of floats, the real part first
  RMK_COMPLEX128 = 12,
} rmk_type;

// What an array's data points to.
typedef enum rmk_place {
  RMK_HOST = 0,     // the elements
  RMK_DEVICE = 1,   // data is a cl_mem of the engine's context
  RMK_STREAM = 2,   // an rmk_stream
  RMK_PREPARED = 3, // set by rmk_prepared_array()
  RMK_STRIDED = 4,  // an rmk_strided
  RMK_ROWS = 5,     // an array of pointers, one to each row, in C order
  RMK_SHAPE = 6, // for the result of a call on a plan: an rmk_array, which gets only its type, rank and shape
  RMK_DEVICE_VIEW = 7, // an rmk_device_view
} rmk_place;

typedef struct rmk_array {
  rmk_type type;
  rmk_place place;
  void *data; // never written when the array is an input
  size_t rank;
  size_t shape[RMK_MAX_RANK];
} rmk_array;

// An array in host memory whose elements lie any distance apart, as in a NumPy view. No two elements of an
// output may share memory.
typedef struct rmk_strided {
  void *first;                     // the element whose indices are all 0
  ptrdiff_t strides[RMK_MAX_RANK]; // in bytes, for each axis
} rmk_strided;

// The same on the device: some of the elements of a buffer. device_array.h makes these. A view whose elements
// are dense and in C order is used where it lies, and any other is copied on the device, a chunk at a time.
typedef struct rmk_device_view {
  void *memory;                    // a cl_mem of the engine's context
  size_t offset;                   // of the element whose indices are all 0, in bytes
  ptrdiff_t strides[RMK_MAX_RANK]; // in bytes; like the offset, multiples of an element's size
} rmk_device_view;

// An array that is too large for memory, read or written a piece at a time. Offsets and sizes are in bytes
// and cover whole rows. An input may be read in any order; an output is written once, from start to end.
// A callback that returns false fails the call with RMK_ERROR_IO.
typedef struct rmk_stream {
  bool (*read)(void *context, uint64_t offset, size_t size, void *into);
  bool (*write)(void *context, uint64_t offset, size_t size, const void *from);
  void *context;
} rmk_stream;

// Bytes in one element, or 0 for an unknown type.
RMK_API size_t rmk_type_size(rmk_type type);

// Bytes in the whole array, or SIZE_MAX when that overflows. 0 for an unknown type.
RMK_API size_t rmk_array_size(const rmk_array *array);

#ifdef __cplusplus
}
#endif
#endif
