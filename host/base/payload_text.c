#include "base/payload_text.h"

#include "base/base.h"
#include <sodium.h>

payload_text payload_describe(const rmk_payload *payload) {
  payload_text words;
  sodium_bin2hex(words.text, sizeof words.text, payload->bytes, payload->size);
  if (payload->is_text)
    append(words.text, sizeof words.text, " \"%.*s\"", payload->size, (const char *)payload->bytes);
  return words;
}
