// What a shared library exports to be timed beside Ringmark by `./run bench products --peers FOLDER`.
#ifndef BENCH_PEER_H
#define BENCH_PEER_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct {
  uint64_t length;  // N
  uint64_t modulus; // 0 for 2^64
  int64_t wrap;     // X^N in the ring: -1 or 1; 0 for a plain product, which has 2N - 1 coefficients
  uint64_t b_bound; // if not 0, the second operand is signed and lies in [-b_bound, b_bound)
} peer_case;

const char *peer_name(void);

// The state for one thread, or NULL if the peer cannot do the case. Sets the bytes in an element of a, b and
// the result, to whatever suits the peer best.
void *peer_create(const peer_case *task, size_t element_bytes[3]);
void peer_destroy(void *state);

// Multiplies dense rows on the calling thread, and leaves a and b as they are. Residues are in [0, q).
void peer_multiply(void *state, const void *a, const void *b, void *out, size_t rows);

#ifdef __cplusplus
}
#endif
#endif
