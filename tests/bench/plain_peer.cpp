#include "plain_peer.h"

#include <algorithm>

struct State {
  peer_case ring;
  Multiply multiply;
};

void *peer_create(const peer_case *task, size_t element_bytes[3]) {
  std::fill_n(element_bytes, 3, sizeof(uint64_t));
  return new State{*task, multiplier_for(*task)};
}

void peer_destroy(void *state) { delete static_cast<State *>(state); }

void peer_multiply(void *state, const void *a, const void *b, void *out, size_t rows) {
  const State &peer = *static_cast<State *>(state);
  for (size_t row = 0; row < rows; row++)
    peer.multiply(static_cast<const uint64_t *>(a) + row * peer.ring.length,
                  static_cast<const uint64_t *>(b) + row * peer.ring.length,
                  static_cast<uint64_t *>(out) + row * result_length(peer.ring));
}
