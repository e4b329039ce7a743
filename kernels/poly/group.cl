// For kernels in which a group shares a polynomial, or a block of one. On a CPU the group is one work-item.
//
// GROUP   work-items in it
#if GROUP > 1
#define ITEM ((uint)get_local_id(0))
#define SYNCHRONISE() barrier(CLK_LOCAL_MEM_FENCE)
#else
#define ITEM 0U
#define SYNCHRONISE()
#endif
#define BLOCK_KERNEL __attribute__((reqd_work_group_size(GROUP, 1, 1)))
#define ROW_INDEX ((uint)get_group_id(1))

// A CPU's driver takes as long to start a group as a short row takes, so there a group has a run of rows.
#define ROWS_IN_GROUP(count)                                                                                 \
  (GPU_SHAPE ? 1 : ((count) + (uint)get_num_groups(1) - 1) / (uint)get_num_groups(1))
#define FOR_EACH_ROW(row, count)                                                                             \
  for (uint run = ROWS_IN_GROUP(count), row = ROW_INDEX * run,                                               \
            end = GPU_SHAPE ? row + 1 : LESSER(row + run, count);                                            \
       row < end; row++)

// Memory that is wanted soon, for a CPU to fetch while it computes. The size is a constant.
typedef struct {
  global const uchar *start;
  uint size;
} upcoming;
#define NOTHING_UPCOMING ((upcoming){0, 0})

#define CACHE_LINE 64
#define MOST_FETCHED 1024 // bytes at a time

// Fetches share number `index` of `shares`.
INLINE void fetch_ahead(upcoming memory, uint index, uint shares) {
#if !GPU_SHAPE && (defined(__x86_64__) || defined(__aarch64__))
  uint share = (memory.size + shares - 1) / shares;
  UNROLL for (uint at = 0; at < MOST_FETCHED; at += CACHE_LINE) {
    if (at < share)
      __builtin_prefetch((const void *)(size_t)(memory.start + index * share + at), 0, 2);
  }
#endif
}
