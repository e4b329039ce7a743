#include "archive/recipients/folder_name.h"

#include "files/unicode.h"
#include <ctype.h>
#include <limits.h>
#include <sodium.h>
#include <utf8proc.h>

#define HASH_BYTES 6 // two names that read alike share a hash with a chance of 2^-48
#define MAX_READABLE_BYTES (FOLDER_NAME_SIZE - 2 * HASH_BYTES - 2)

// Not one that a file system forbids, or that cannot be seen, as the marks that reverse a line's direction.
static bool is_safe_character(uint32_t code) {
  utf8proc_category_t kind = utf8proc_category((utf8proc_int32_t)code);
  bool is_visible = kind != UTF8PROC_CATEGORY_CC && kind != UTF8PROC_CATEGORY_CF &&
                    kind != UTF8PROC_CATEGORY_ZL && kind != UTF8PROC_CATEGORY_ZP;
  return is_visible && (code > SCHAR_MAX || !strchr("/\\:*?\"<>|~", (int)code));
}

// A dot would hide the folder, and a hyphen would make it an option.
static bool is_safe_first(char letter) { return !strchr(".- ", letter); }

// Windows takes these for devices, even before a suffix.
static bool is_device_name(const char *name) {
  static const char *const bare[] = {"CON", "PRN", "AUX", "NUL"}, *const numbered[] = {"COM", "LPT"};
  size_t length = strcspn(name, ".");
  for (size_t i = 0; length == 3 && i < COUNT_OF(bare); i++)
    if (strncasecmp(name, bare[i], 3) == 0)
      return true;
  for (size_t i = 0; length == 4 && i < COUNT_OF(numbered); i++)
    if (strncasecmp(name, numbered[i], 3) == 0 && isdigit((unsigned char)name[3]))
      return true;
  return false;
}

bool folder_name_is_safe(const char *name) {
  size_t size = strlen(name);
  // Windows drops a last dot or blank.
  if (!size || size > MAX_READABLE_BYTES || !is_safe_first(*name) || strchr(". ", name[size - 1]) ||
      is_device_name(name))
    return false;
  for (size_t at = 0, length; at < size; at += length) {
    uint32_t code;
    length = unicode_character(name + at, size - at, &code);
    if (!length || !is_safe_character(code))
      return false;
  }
  return true;
}

void folder_name_make(const char *name, const rmk_key *key, char folder[FOLDER_NAME_SIZE]) {
  size_t size = strlen(name), used = 0;
  if (is_device_name(name))
    folder[used++] = '_';
  for (size_t at = 0; at < size;) {
    uint32_t code;
    size_t length = unicode_character(name + at, size - at, &code);
    bool is_kept = length && is_safe_character(code) && (at > 0 || is_safe_first(*name));
    size_t added = is_kept ? length : 1;
    if (used + added > MAX_READABLE_BYTES)
      break;
    memcpy(folder + used, is_kept ? name + at : "_", added);
    used += added;
    at += MAX(length, 1);
  }
  static const unsigned char label[] = "ringmark folder 1";
  unsigned char hash[crypto_generichash_BYTES_MIN];
  crypto_generichash_state state;
  crypto_generichash_init(&state, key->bytes, sizeof key->bytes, sizeof hash);
  crypto_generichash_update(&state, label, sizeof label);
  crypto_generichash_update(&state, (const unsigned char *)name, size);
  crypto_generichash_final(&state, hash, sizeof hash);
  folder[used++] = '~';
  sodium_bin2hex(folder + used, FOLDER_NAME_SIZE - used, hash, HASH_BYTES);
}
