#include "archive/stamp.h"

#include "base/payload_text.h"
#include <locale.h>
#include <sodium.h>
#include <sys/xattr.h>

#define ATTRIBUTE "user.ringmark.stamp"
#define SETTINGS_SIZE 128 // at which stamps that exist have cut their settings
#define FINGERPRINT_WORDS_SIZE 64

// Stamps that exist hash these very words. They are written in the C locale, where %a has a point.
static void describe_settings(const provenance *made, char text[SETTINGS_SIZE]) {
  locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0), previous = uselocale(plain);
  append(text, SETTINGS_SIZE, "%d %d %a %s%s", made->scheme, made->how.precheck, made->how.strength,
         payload_describe(&made->payload).text, made->how.spares_white ? " spares white" : "");
  if (made->how.format)
    append(text, SETTINGS_SIZE, " format %d", made->how.format);
  if (made->how.strips_previews)
    append(text, SETTINGS_SIZE, " strips previews");
  uselocale(previous);
  if (plain)
    freelocale(plain);
}

static void describe_fingerprint(const provenance *made, char *text, size_t size) {
  char hex[2 * sizeof made->fingerprint->bytes + 1];
  if (made->fingerprint)
    append(text, size, " fingerprint %s",
           sodium_bin2hex(hex, sizeof hex, made->fingerprint->bytes, sizeof made->fingerprint->bytes));
  else if (made->how.omits_fingerprint)
    append(text, size, " no fingerprint");
}

// Of a text with its final zero, and two runs of bytes.
static void hash(const rmk_key *key, const char *text, const bytes *first, const bytes *second,
                 unsigned char into[STAMP_HASH_SIZE]) {
  crypto_generichash_state state;
  crypto_generichash_init(&state, key->bytes, sizeof key->bytes, STAMP_HASH_SIZE);
  crypto_generichash_update(&state, (const unsigned char *)text, strlen(text) + 1);
  crypto_generichash_update(&state, first->data, first->size);
  crypto_generichash_update(&state, second->data, second->size);
  crypto_generichash_final(&state, into, STAMP_HASH_SIZE);
}

stamp stamp_of(unsigned version, const provenance *made, const bytes *output) {
  stamp value = {.version = (unsigned char)version};
  char settings[SETTINGS_SIZE + FINGERPRINT_WORDS_SIZE] = "", label[SETTINGS_SIZE] = "";
  describe_settings(made, settings);
  describe_fingerprint(made, settings, sizeof settings);
  append(label, sizeof label, "origin %zu", made->source->size);
  if (version == FIRST_STAMP) {
    hash(made->key, settings, made->source, output, value.origin);
  } else {
    const bytes origin = {.data = value.origin, .size = STAMP_HASH_SIZE}, nothing = {.data = value.origin};
    hash(made->key, label, made->source, output, value.origin);
    hash(made->key, settings, &origin, &nothing, value.settings);
  }
  return value;
}

provenance provenance_before_fingerprints(provenance made) {
  made.fingerprint = NULL;
  made.how.omits_fingerprint = false;
  return made;
}

stamp stamp_read(const char *path) {
  unsigned char stored[sizeof(stamp)];
  stamp value = {0};
  ssize_t size = getxattr(path, ATTRIBUTE, stored, sizeof stored);
  if (size == STAMP_HASH_SIZE) {
    value.version = FIRST_STAMP;
    memcpy(value.origin, stored, STAMP_HASH_SIZE);
  } else if (size == sizeof value && stored[0] == CURRENT_STAMP) {
    memcpy(&value, stored, sizeof value);
  }
  return value;
}

void stamp_put(const output_file *file, stamp value) {
  fsetxattr(file->descriptor, ATTRIBUTE, &value, sizeof value, 0);
}

bool stamp_is_same(const stamp *a, const stamp *b) { return memcmp(a, b, sizeof *a) == 0; }

bool stamp_has_same_origin(const stamp *a, const stamp *b) {
  return a->version == b->version && memcmp(a->origin, b->origin, sizeof a->origin) == 0;
}
