// NumPy's .npy files, format versions 1 to 3.
#ifndef ARRAYS_NPY_H
#define ARRAYS_NPY_H

#include "files/input.h"
#include <ringmark/array.h>

#define NPY_MAGIC "\x93NUMPY"
#define NPY_MAGIC_SIZE 6

typedef struct {
  rmk_array array; // its type and shape
  size_t data_offset;
  bool swapped; // its byte order is not this machine's
  bool fortran_order;
} npy_header;

// Also checks that the file has exactly the size that the header implies.
rmk_status npy_read_header(const input_file *file, npy_header *header);

// Reads whole rows in C order and native byte order. `offset` and `size` are in bytes of that form.
rmk_status npy_read(const input_file *file, const npy_header *header, size_t offset, size_t size, void *into);

#define NPY_HEADER_SIZE 384 // room for the header of any array
// Gives the header's size.
size_t npy_make_header(const rmk_array *array, char header[NPY_HEADER_SIZE]);

#endif
