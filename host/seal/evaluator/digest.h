// What identifies some bytes, so that a rerun can tell what an output was made from.
#ifndef SEAL_EVALUATOR_DIGEST_H
#define SEAL_EVALUATOR_DIGEST_H

#include <blake2.h>
#include <stddef.h>

typedef struct {
  uint8_t bytes[16];
} digest;

// Makes it the BLAKE2b of some more bytes, under itself as the key. It starts zeroed.
static inline void digest_add(digest *sum, const void *data, size_t size) {
  digest key = *sum;
  blake2b(sum->bytes, size ? data : "", key.bytes, sizeof sum->bytes, size, sizeof key.bytes);
}

#endif
