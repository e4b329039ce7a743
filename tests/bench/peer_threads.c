// Runs a peer on all cores.
#include "peer.h"
#include <omp.h>

#define PIECES_FOR_EACH_THREAD 8 // so that a core that is held up does not hold up the rest

void peer_run(__typeof__(peer_multiply) *multiply, void *const *states, char *const arrays[3],
              const size_t row_bytes[3], size_t rows, int threads);

void peer_run(__typeof__(peer_multiply) *multiply, void *const *states, char *const arrays[3],
              const size_t row_bytes[3], size_t rows, int threads) {
  size_t step = (rows - 1) / (PIECES_FOR_EACH_THREAD * (size_t)threads) + 1;
#pragma omp parallel for schedule(dynamic) num_threads(threads) if (rows > 1)
  for (size_t row = 0; row < rows; row += step)
    multiply(states[omp_get_thread_num()], arrays[0] + row * row_bytes[0], arrays[1] + row * row_bytes[1],
             arrays[2] + row * row_bytes[2], rows - row < step ? rows - row : step);
}
