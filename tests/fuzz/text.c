#include "arrays/text_array.h"
#include "fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  static const uint64_t moduli[] = {3329, RMK_MODULUS_2_64};
  text_array text = {.source = copy_of(data, size)};
  bool is_table = text_array_parse("fuzz.txt", &text) == RMK_OK;
  for (size_t count = 0; is_table && count <= COUNT_OF(moduli); count++)
    for (size_t components = 1; components <= 2; components++) {
      rmk_plan_options ring = {
          .moduli = moduli, .modulus_count = count, .level = count ? size % (count + 1) : 0};
      rmk_array array = {0};
      if (text_array_convert("fuzz.txt", &text, &ring, components, &array) == RMK_OK) {
        require(rmk_array_size(&array) > 0);
        memset(array.data, 0, rmk_array_size(&array));
      }
      free(array.data);
    }
  text_array_free(&text);
  return 0;
}
