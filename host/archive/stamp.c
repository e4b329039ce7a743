#include "archive/stamp.h"

#include <sodium.h>
#include <string.h>
#include <sys/xattr.h>

#define ATTRIBUTE "user.ringmark.stamp"

stamp stamp_of(const rmk_key *key, const char *settings, const bytes *input, const bytes *output) {
  stamp value;
  crypto_generichash_state state;
  crypto_generichash_init(&state, key->bytes, sizeof key->bytes, sizeof value.hash);
  crypto_generichash_update(&state, (const unsigned char *)settings, strlen(settings) + 1);
  crypto_generichash_update(&state, input->data, input->size);
  crypto_generichash_update(&state, output->data, output->size);
  crypto_generichash_final(&state, value.hash, sizeof value.hash);
  return value;
}

void stamp_put(const output_file *file, stamp value) {
  fsetxattr(file->descriptor, ATTRIBUTE, value.hash, sizeof value.hash, 0);
}

static bool read_stamp(const char *path, stamp *value) {
  return getxattr(path, ATTRIBUTE, value->hash, sizeof value->hash) == sizeof value->hash;
}

bool stamp_matches(const char *path, stamp expected) {
  stamp found;
  return read_stamp(path, &found) && memcmp(found.hash, expected.hash, sizeof found.hash) == 0;
}

bool stamp_is_on(const char *path) { return read_stamp(path, &(stamp){0}); }
