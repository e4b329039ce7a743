#include "arrays/npy.h"
#include "arrays/npz.h"
#include "base/array.h"
#include "fuzz.h"
#include <sys/mman.h>
#include <unistd.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  input_file file = {"fuzz.npy", memfd_create("npy", 0), size};
  npy_header header;
  require(write_fully(file.descriptor, data, size));
  bool is_archive = size && *data == *NPZ_MAGIC;
  if ((!is_archive || npz_extract(&file, size % 2 ? "b" : NULL) == RMK_OK) &&
      npy_read_header(&file, &header) == RMK_OK) {
    size_t length = rmk_array_size(&header.array);
    void *elements = allocate(length, 1);
    require(header.data_offset + length == file.size &&
            npy_read(&file, &header, 0, length, elements) == RMK_OK);
    free(elements);
  }
  input_close(&file);
  return 0;
}
