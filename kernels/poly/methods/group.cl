// For kernels in which a team shares a polynomial, or a block of one.
#include "common/group.cl"

#define ROW_INDEX ((uint)get_group_id(1) * TEAMS + TEAM_INDEX)

// The last group may have more teams than rows. The spare ones must still reach every barrier, so they repeat
// the last row, and write nothing.
#define IS_SPARE(count) (TEAMS > 1 && ROW_INDEX >= (count))

// Runs over the rows of this team. On a GPU that is one. A CPU's driver takes as long to start a group as a
// short row takes, so there a group has a run of rows.
#if GPU_SHAPE
#define FOR_EACH_ROW(row, count)                                                                             \
  for (uint row = IS_SPARE(count) ? (count)-1 : ROW_INDEX, once = 1; once; once = 0)
#else
#define FOR_EACH_ROW(row, count)                                                                             \
  for (uint run = ((count) + (uint)get_num_groups(1) - 1) / (uint)get_num_groups(1), row = ROW_INDEX * run,  \
            end = LESSER(row + run, count);                                                                  \
       row < end; row++)
#endif

INLINE writer open_team_result(global OUT_TYPE *data, row_layout rows, uint row, uint count) {
  writer out = open_result(data, rows, row);
  out.is_spare = IS_SPARE(count);
  return out;
}

// Memory that is wanted soon, for a CPU to fetch while it computes. The size is a constant.
typedef struct {
  global const uchar *start;
  uint size;
} upcoming;
#define NOTHING_UPCOMING ((upcoming){0, 0})

// A loop of `shares` turns fetches the memory piece by piece, by calling this in turn number `index`.
INLINE void prefetch_share(upcoming memory, uint index, uint shares) {
  uint share = (memory.size + shares - 1) / shares;
  prefetch_bytes(memory.start + index * share, share);
}
