// Reads the rows of a .npy file, whatever its order of axes and of bytes.
#include "arrays/npy.h"

#include "base/array.h"
#include <stdlib.h>
#include <string.h>

#define SPAN_BYTES ((size_t)1 << 18) // read at once from a column
#define GAP_BYTES ((size_t)4096)     // between wanted elements, beyond which a new read is cheaper

typedef struct {
  size_t stored; // position in a column of the file
  size_t row;    // in what is being read
} row_position;

static int compare_positions(const void *left, const void *right) {
  size_t a = ((const row_position *)left)->stored, b = ((const row_position *)right)->stored;
  return (a > b) - (a < b);
}

static size_t fortran_position(const rmk_array *array, size_t row) {
  size_t position = 0;
  for (size_t axis = array->rank - 1; axis-- > 0; row /= array->shape[axis])
    position = position * array->shape[axis] + row % array->shape[axis];
  return position;
}

// Copies the rows of `positions`, which lie close together, from as many columns at a time as fit the span.
static rmk_status gather_run(const input_file *file, const npy_header *header, const row_position *positions,
                             size_t count, char *span, char *into) {
  size_t element = rmk_type_size(header->array.type), length = array_length(&header->array);
  size_t column_bytes = rmk_array_size(&header->array) / length, first = positions[0].stored;
  size_t run_bytes = (positions[count - 1].stored - first + 1) * element;
  size_t together = column_bytes - run_bytes <= GAP_BYTES ? MAX(SPAN_BYTES / column_bytes, 1) : 1;
  for (size_t column = 0; column < length; column += together) {
    size_t columns = MIN(together, length - column);
    RMK_TRY(input_read(file, header->data_offset + column * column_bytes + first * element,
                       (columns - 1) * column_bytes + run_bytes, span));
    for (size_t i = 0; i < count; i++)
      for (size_t j = 0; j < columns; j++)
        memcpy(into + (positions[i].row * length + column + j) * element,
               span + j * column_bytes + (positions[i].stored - first) * element, element);
  }
  return RMK_OK;
}

// Where the run ends that starts at `start`: its positions lie close together, and fit the span.
static size_t end_of_run(const row_position *positions, size_t count, size_t start, size_t element) {
  size_t end = start + 1;
  for (; end < count; end++) {
    size_t gap_bytes = (positions[end].stored - positions[end - 1].stored) * element;
    size_t run_bytes = (positions[end].stored - positions[start].stored + 1) * element;
    if (gap_bytes > GAP_BYTES || run_bytes > SPAN_BYTES)
      break;
  }
  return end;
}

// In Fortran order the file holds coefficient 0 of every row, then coefficient 1, and so on.
static rmk_status read_fortran(const input_file *file, const npy_header *header, size_t first_row,
                               size_t rows, char *into) {
  size_t element = rmk_type_size(header->array.type);
  row_position *positions;
  RMK_TRY(ALLOCATE(positions, rows));
  for (size_t row = 0; row < rows; row++)
    positions[row] = (row_position){fortran_position(&header->array, first_row + row), row};
  qsort(positions, rows, sizeof *positions, compare_positions);
  char *span;
  rmk_status status = ALLOCATE(span, SPAN_BYTES);
  for (size_t start = 0, end = 0; start < rows && status == RMK_OK; start = end) {
    end = end_of_run(positions, rows, start, element);
    status = gather_run(file, header, positions + start, end - start, span, into);
  }
  free(span);
  free(positions);
  return status;
}

static void swap_bytes(unsigned char *data, size_t size, size_t width) {
  for (unsigned char *word = data; word < data + size; word += width)
    for (size_t i = 0; i < width / 2; i++) {
      unsigned char byte = word[i];
      word[i] = word[width - 1 - i];
      word[width - 1 - i] = byte;
    }
}

rmk_status npy_read(const input_file *file, const npy_header *header, size_t offset, size_t size,
                    void *into) {
  rmk_type type = header->array.type;
  size_t row_bytes = array_length(&header->array) * rmk_type_size(type);
  if (header->fortran_order && size)
    RMK_TRY(read_fortran(file, header, offset / row_bytes, size / row_bytes, into));
  else
    RMK_TRY(input_read(file, header->data_offset + offset, size, into));
  if (header->swapped)
    swap_bytes(into, size, rmk_type_size(type) / (type_is_complex(type) ? 2 : 1));
  return RMK_OK;
}
