// What a shared library exports to be timed beside Ringmark by `./run bench ciphertexts --peer FILE`. It does
// CKKS's work as Microsoft SEAL does, on copies of the operands that it keeps in objects of its own.
#ifndef BENCH_CIPHERTEXT_PEER_H
#define BENCH_CIPHERTEXT_PEER_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

// Arrays are in NTT form. There are K primes, and a ciphertext has the first L = K - 1.
typedef struct {
  uint64_t length, prime_count, batch; // N, K and B
  uint64_t exponent;                   // of the rotation
  uint64_t threads;
  const uint64_t *primes;
  const uint64_t *a, *b;      // (B, 2, L, N)
  const uint64_t *plaintexts; // (B, L, N)
  const uint64_t *key;        // (L, 2, K, N), for relinearising and for rotating
} ciphertext_case;

typedef enum {
  PEER_MULTIPLY = 0, // each a times its b, relinearised and rescaled
  PEER_ROTATE = 1,   // each a
  PEER_DOT = 2,      // the sum of each a times its plaintext, as result 0
} ciphertext_job;

typedef enum { PEER_A = 0, PEER_PLAINTEXT = 1, PEER_RESULT = 2 } ciphertext_object;

const char *ciphertext_peer_name(void);
void *ciphertext_peer_create(const ciphertext_case *task);
void ciphertext_peer_destroy(void *state);

// Does the job for the whole batch, on all its threads.
void ciphertext_peer_run(void *state, ciphertext_job job);

// The dense words of one of its objects, where they lie. A result is of the latest job.
const uint64_t *ciphertext_peer_words(void *state, ciphertext_object kind, size_t index);

#ifdef __cplusplus
}
#endif
#endif
