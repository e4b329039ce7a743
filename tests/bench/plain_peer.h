// A peer, from a library that makes plain products of 64-bit words. Its file defines multiplier_for().
#ifndef BENCH_PLAIN_PEER_H
#define BENCH_PLAIN_PEER_H

#include "peer.h"
#include <functional>

// One thread's way to multiply a pair. Modulo 2^64 both operands are taken as signed.
using Multiply = std::function<void(const uint64_t *, const uint64_t *, uint64_t *)>;
Multiply multiplier_for(peer_case ring);

inline size_t result_length(const peer_case &ring) { return ring.wrap ? ring.length : 2 * ring.length - 1; }

// `plain` gives a coefficient of the plain product, up to index 2N - 1.
template <class Plain> void fold(const peer_case &ring, Plain plain, uint64_t *out) {
  for (size_t i = 0; i < result_length(ring); i++) {
    uint64_t high = ring.wrap ? plain(i + ring.length) : 0;
    uint64_t sum = plain(i) + (ring.wrap < 0 ? ring.modulus - high : high);
    out[i] = sum >= ring.modulus ? sum - ring.modulus : sum;
  }
}

// The second operand's residue, where that may be negative.
inline uint64_t residue_of(const peer_case &ring, uint64_t b) {
  return ring.b_bound && static_cast<int64_t>(b) < 0 ? b + ring.modulus : b;
}

#endif
