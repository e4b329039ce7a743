// Keeps the strongest frequencies of a spectrum. Dimension 0 runs along a row, and dimension 1 over rows.
//
// spectrum   (height, width, channels)
// ranks      (height, width)
// size       the width, and then the height
#include "common/base.cl"

// A frequency and its opposite count as one. Their representative is the one with the lower index.
INLINE ulong representative_of(uint2 size) {
  uint x = get_global_id(0), y = get_global_id(1);
  return min((ulong)y * size.x + x, (ulong)((size.y - y) % size.y) * size.x + (size.x - x) % size.x);
}

// A representative's rank is 1 more than the bits of its magnitude without the sign, which sort as the
// magnitudes do. The other frequencies get 0.
kernel void rank_frequencies(global const float2 *spectrum, uint2 size, uint channels, global uint *ranks) {
  ulong at = get_global_id(1) * size.x + get_global_id(0);
  if (get_global_id(0) >= size.x)
    return;
  float magnitude = 0;
  for (uint c = 0; c < channels; c++)
    magnitude = hypot(magnitude, length(spectrum[at * channels + c]));
  ranks[at] = representative_of(size) == at ? (as_uint(magnitude) & INT_MAX) + 1 : 0;
}

// Zeroes the frequencies whose rank is below `cut_rank`, and those of just that rank from `ties_end` on.
kernel void drop_weak(global float2 *spectrum, uint2 size, uint channels, global const uint *ranks,
                      uint cut_rank, ulong ties_end) {
  ulong at = get_global_id(1) * size.x + get_global_id(0);
  if (get_global_id(0) >= size.x)
    return;
  ulong representative = representative_of(size);
  uint rank = ranks[representative];
  uint needed_rank = cut_rank + (representative >= ties_end ? 1 : 0);
  if (rank < needed_rank)
    for (uint c = 0; c < channels; c++)
      spectrum[at * channels + c] = 0;
}
