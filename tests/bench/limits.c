// What the machine can do at best, on all cores, for products.py to hold the kernels against.
#include <omp.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#define CHAINS 12 // independent sums, enough to fill the pipelines

#ifdef __AVX512F__
typedef double lanes __attribute__((vector_size(64)));
#else
typedef double lanes __attribute__((vector_size(32)));
#endif

void limit_stream(const uint64_t *a, const uint64_t *b, uint64_t *out, size_t count);
double limit_multiply_add(size_t steps, double *sink);

// Reads two arrays and writes a third, as a product must.
void limit_stream(const uint64_t *a, const uint64_t *b, uint64_t *out, size_t count) {
#pragma omp parallel for
  for (size_t i = 0; i < count; i++)
    out[i] = a[i] ^ b[i];
}

// Gives the number of multiply-adds in doubles that it made.
double limit_multiply_add(size_t steps, double *sink) {
  const size_t width = sizeof(lanes) / sizeof(double);
  double count = 0, total = 0;
#pragma omp parallel reduction(+ : count, total)
  {
    lanes sums[CHAINS], factor = (lanes){0} + *sink;
    for (int i = 0; i < CHAINS; i++)
      sums[i] = factor + i;
    for (size_t step = 0; step < steps; step++)
#pragma GCC unroll 16
      for (int i = 0; i < CHAINS; i++)
        sums[i] = sums[i] * factor + factor;
    for (size_t i = 0; i < CHAINS * width; i++)
      total += sums[i / width][i % width];
    count += (double)(steps * CHAINS * width);
  }
  *sink = total;
  return count;
}

void limit_copy(const char *from, char *to, size_t bytes);

// Each thread copies its share in one piece, so that the C library may bypass the cache.
void limit_copy(const char *from, char *to, size_t bytes) {
#pragma omp parallel
  {
    size_t share = bytes / (size_t)omp_get_num_threads(), start = share * (size_t)omp_get_thread_num();
    memcpy(to + start, from + start,
           omp_get_thread_num() + 1 < omp_get_num_threads() ? share : bytes - start);
  }
}
