#include "arrays/text/array.h"
#include "fuzz.h"

#define MAX_ELEMENTS 100000 // a few bytes of exponents can ask for gigabytes

static void convert(text_array *text, size_t size) {
  static const uint64_t moduli[] = {3329, RMK_MODULUS_2_64};
  for (size_t count = 0; count <= COUNT_OF(moduli); count++)
    for (size_t components = 1; components <= 2; components++) {
      rmk_plan_options ring = {
          .moduli = moduli, .modulus_count = count, .level = count ? size % (count + 1) : 0};
      rmk_array array = {0};
      if (text_array_convert(text, &ring, components, &array) == RMK_OK) {
        require(rmk_array_size(&array) >=
                text->table.row_count * text_table_width(&text->table) * sizeof(uint64_t));
        memset(array.data, 0, rmk_array_size(&array));
      }
      free(array.data);
    }
}

// The size chooses the options, and half of all sizes choose none.
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  static const text_options choices[] = {{.header = HEADER_PRESENT},
                                         {.header = HEADER_ABSENT},
                                         {.in_columns = true},
                                         {.has_index = true},
                                         {.has_index = true, .in_columns = true},
                                         {.length = 4},
                                         {.base = 16}};
  text_options options = size % 2 ? choices[size % COUNT_OF(choices)] : (text_options){0};
  text_array text = {.source = copy_of(data, size)};
  if (text_array_parse("fuzz.txt", &options, &text) == RMK_OK) {
    size_t length = options.length ? options.length : text_table_width(&text.table);
    if (text.table.row_count * length < MAX_ELEMENTS &&
        text_array_pad(&text, length, (length_source)(size % 3), RMK_COEFFICIENTS) == RMK_OK)
      convert(&text, size);
  }
  text_array_free(&text);
  return 0;
}
