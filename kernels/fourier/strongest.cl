// Picks among the frequencies of a spectrum of shape (height, width, channels). size is (width, height).
#include "common/base.cl"

// Of a frequency and its opposite, the earlier one speaks for both.
INLINE ulong speaker_of(uint2 size) {
  uint x = get_global_id(0), y = get_global_id(1);
  return min((ulong)y * size.x + x, (ulong)((size.y - y) % size.y) * size.x + (size.x - x) % size.x);
}

// A speaker's rank grows with its power, and is at least 1. The others get 0.
kernel void rank_frequencies(global const float2 *spectrum, uint2 size, uint channels, global uint *ranks) {
  ulong at = get_global_id(1) * size.x + get_global_id(0);
  if (get_global_id(0) >= size.x)
    return;
  float magnitude = 0;
  for (uint c = 0; c < channels; c++)
    magnitude = hypot(magnitude, length(spectrum[at * channels + c]));
  ranks[at] = speaker_of(size) == at ? (as_uint(magnitude) & INT_MAX) + 1 : 0;
}

// Of the speakers whose rank is `least`, only those before `end` stay.
kernel void drop_weak(global float2 *spectrum, uint2 size, uint channels, global const uint *ranks,
                      uint least, ulong end) {
  ulong at = get_global_id(1) * size.x + get_global_id(0);
  if (get_global_id(0) >= size.x)
    return;
  ulong speaker = speaker_of(size);
  if (ranks[speaker] < least + (speaker >= end))
    for (uint c = 0; c < channels; c++)
      spectrum[at * channels + c] = 0;
}
