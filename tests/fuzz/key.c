#include "archive/key_file.h"
#include "fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  bytes text = copy_of(data, size);
  rmk_key key, again;
  char written[RMK_KEY_TEXT_SIZE];
  if (key_file_parse("fuzz.key", &text, &key) == RMK_OK)
    require(rmk_key_format(&key, written) == RMK_OK &&
            rmk_key_parse(written, strlen(written), &again) == RMK_OK &&
            memcmp(&key, &again, sizeof key) == 0);
  bytes_free(&text);
  return 0;
}
