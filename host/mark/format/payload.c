// Payloads from hex and from text.
#include "mark/format/format.h"
#include <ctype.h>
#include <sodium.h>
#include <string.h>

#define MAX_DIGITS ((size_t)2 * LONG_PAYLOAD)

// Gives their count, or 0 if the text holds anything but up to MAX_DIGITS of them, with hyphens after the
// first.
static size_t collect_digits(const char *hex, char digits[MAX_DIGITS]) {
  size_t count = 0;
  if (hex[0] == '0' && tolower((unsigned char)hex[1]) == 'x')
    hex += 2;
  for (; *hex; hex++) {
    if (count == MAX_DIGITS)
      return 0;
    if (isxdigit((unsigned char)*hex))
      digits[count++] = *hex;
    else if (*hex != '-' || count == 0)
      return 0;
  }
  return count;
}

rmk_status rmk_payload_from_hex(const char *hex, rmk_payload *payload) {
  if (!hex || !payload)
    return FAIL(RMK_ERROR_ARGUMENT, "hex or payload is NULL");
  char digits[MAX_DIGITS], padded[MAX_DIGITS];
  size_t count = collect_digits(hex, digits);
  if (!count)
    return FAIL(RMK_ERROR_ARGUMENT, "the payload '%.60s' is not 1 to 32 hex digits", hex);
  size_t size = count <= (size_t)2 * SHORT_PAYLOAD ? SHORT_PAYLOAD : LONG_PAYLOAD;
  memset(padded, '0', sizeof padded);
  memcpy(padded + 2 * size - count, digits, count);
  *payload = (rmk_payload){.size = (uint8_t)size};
  sodium_hex2bin(payload->bytes, size, padded, 2 * size, NULL, NULL, NULL);
  return RMK_OK;
}

rmk_status rmk_payload_from_text(const char *text, rmk_payload *payload) {
  if (!text || !payload)
    return FAIL(RMK_ERROR_ARGUMENT, "text or payload is NULL");
  size_t length = strlen(text);
  if (!length || length > LONG_PAYLOAD)
    return FAIL(RMK_ERROR_ARGUMENT, "the text '%.60s' has %zu bytes, but a mark holds 1 to %d", text, length,
                LONG_PAYLOAD);
  *payload = (rmk_payload){.size = length <= SHORT_PAYLOAD ? SHORT_PAYLOAD : LONG_PAYLOAD, .is_text = true};
  memcpy(payload->bytes, text, length);
  return RMK_OK;
}
