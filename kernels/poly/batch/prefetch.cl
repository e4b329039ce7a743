// Asks a CPU for memory that is wanted soon, so that it arrives while the kernel computes.
#define CACHE_LINE 64           // bytes
#define MAX_PREFETCH_BYTES 1024 // at once; it bounds the unrolled loop below
#define FOR_READING 0
#define INTO_SECOND_LEVEL 2 // of the cache, as __builtin_prefetch() numbers them

// `size` is a constant. The memory need not exist.
INLINE void prefetch_bytes(global const uchar *start, uint size) {
#if !GPU_SHAPE && (defined(__x86_64__) || defined(__aarch64__))
  UNROLL for (uint at = 0; at < MAX_PREFETCH_BYTES; at += CACHE_LINE) {
    if (at < size)
      __builtin_prefetch((const void *)(size_t)(start + at), FOR_READING, INTO_SECOND_LEVEL);
  }
#endif
}
