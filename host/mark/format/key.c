// Keys, and their text: "ringmark-key-1", the key in hex, and a checksum that catches a damaged copy.
#include "base/base.h"
#include <ctype.h>
#include <ringmark/mark.h>
#include <sodium.h>
#include <stdio.h>
#include <string.h>

#define PREFIX "ringmark-key-"
#define CHECKSUM_SIZE 4

static void checksum(const rmk_key *key, uint8_t sum[CHECKSUM_SIZE]) {
  uint8_t digest[crypto_generichash_BYTES];
  crypto_generichash(digest, sizeof digest, key->bytes, sizeof key->bytes, NULL, 0);
  memcpy(sum, digest, CHECKSUM_SIZE);
}

rmk_status rmk_key_generate(rmk_key *key) {
  if (!key)
    return FAIL(RMK_ERROR_ARGUMENT, "key is NULL");
  if (sodium_init() < 0)
    return FAIL(RMK_ERROR_UNSUPPORTED, "libsodium failed to start");
  randombytes_buf(key->bytes, sizeof key->bytes);
  return RMK_OK;
}

rmk_status rmk_key_format(const rmk_key *key, char text[RMK_KEY_TEXT_SIZE]) {
  if (!key || !text)
    return FAIL(RMK_ERROR_ARGUMENT, "key or text is NULL");
  uint8_t sum[CHECKSUM_SIZE];
  char hex[2 * sizeof key->bytes + 1], sum_hex[2 * sizeof sum + 1];
  checksum(key, sum);
  snprintf(text, RMK_KEY_TEXT_SIZE, PREFIX "1 %s %s\n",
           sodium_bin2hex(hex, sizeof hex, key->bytes, sizeof key->bytes),
           sodium_bin2hex(sum_hex, sizeof sum_hex, sum, sizeof sum));
  sodium_memzero(hex, sizeof hex);
  return RMK_OK;
}

rmk_status rmk_key_parse(const char *text, size_t length, rmk_key *key) {
  if (!key || !text)
    return FAIL(RMK_ERROR_ARGUMENT, "key or text is NULL");
  for (; length && isspace((unsigned char)*text); length--)
    text++;
  const size_t version = strlen(PREFIX), header = version + strlen("1 ");
  if (length < header || memcmp(text, PREFIX, strlen(PREFIX)) != 0)
    return FAIL(RMK_ERROR_FORMAT, "this is not a Ringmark key; 'ringmark keygen' makes one");
  if (text[version] != '1' || !isspace((unsigned char)text[version + 1]))
    return FAIL(RMK_ERROR_FORMAT, "the key is of a version that Ringmark " RMK_VERSION " does not know");
  struct {
    rmk_key key;
    uint8_t sum[CHECKSUM_SIZE];
  } stored = {0};
  uint8_t sum[CHECKSUM_SIZE];
  size_t size = 0;
  bool whole = sodium_hex2bin((uint8_t *)&stored, sizeof stored, text + header, length - header, " \t\r\n",
                              &size, NULL) == 0;
  checksum(&stored.key, sum);
  whole = whole && size == sizeof stored && memcmp(sum, stored.sum, sizeof sum) == 0;
  if (whole)
    *key = stored.key;
  sodium_memzero(&stored, sizeof stored);
  return whole ? RMK_OK
               : FAIL(RMK_ERROR_FORMAT, "the key is cut off or damaged: its checksum does not match");
}
