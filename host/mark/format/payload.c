#include "base/base.h"
#include <ctype.h>
#include <ringmark/mark.h>
#include <sodium.h>
#include <string.h>

#define SHORT_SIZE 8
#define LONG_SIZE 16

rmk_status rmk_payload_from_hex(const char *hex, rmk_payload *payload) {
  if (!hex || !payload)
    return FAIL(RMK_ERROR_ARGUMENT, "hex or payload is NULL");
  char digits[4 * LONG_SIZE]; // zeros, then the digits
  size_t count = 0;
  memset(digits, '0', sizeof digits);
  const char *at = hex + (hex[0] == '0' && tolower((unsigned char)hex[1]) == 'x' ? 2 : 0);
  for (; *at && count < sizeof digits / 2 && (isxdigit((unsigned char)*at) || (count && *at == '-')); at++)
    if (*at != '-')
      digits[sizeof digits / 2 + count++] = *at;
  if (*at || !count)
    return FAIL(RMK_ERROR_ARGUMENT, "the payload '%.60s' is not 1 to 32 hex digits", hex);
  size_t size = count <= (size_t)2 * SHORT_SIZE ? SHORT_SIZE : LONG_SIZE;
  *payload = (rmk_payload){.size = (uint8_t)size};
  sodium_hex2bin(payload->bytes, size, digits + sizeof digits / 2 + count - 2 * size, 2 * size, NULL, NULL,
                 NULL);
  return RMK_OK;
}

rmk_status rmk_payload_from_text(const char *text, rmk_payload *payload) {
  if (!text || !payload)
    return FAIL(RMK_ERROR_ARGUMENT, "text or payload is NULL");
  size_t length = strlen(text);
  if (!length || length > LONG_SIZE)
    return FAIL(RMK_ERROR_ARGUMENT, "the text '%.60s' has %zu bytes, but a mark holds 1 to %d", text, length,
                LONG_SIZE);
  *payload = (rmk_payload){.size = length <= SHORT_SIZE ? SHORT_SIZE : LONG_SIZE, .is_text = true};
  memcpy(payload->bytes, text, length);
  return RMK_OK;
}
