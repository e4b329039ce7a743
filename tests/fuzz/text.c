#include "fuzz.h"
#include "io/text_array.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  static const uint64_t moduli[] = {3329, RMK_MODULUS_2_64};
  for (size_t count = 0; count <= COUNT_OF(moduli); count++) {
    bytes text = copy_of(data, size);
    rmk_array array = {0};
    if (text_array_parse("fuzz.txt", &text, &(rmk_plan_options){.moduli = moduli, .modulus_count = count},
                         &array) == RMK_OK) {
      require(rmk_array_size(&array) > 0);
      memset(array.data, 0, rmk_array_size(&array));
    }
    free(array.data);
    bytes_free(&text);
  }
  return 0;
}
