// A filter by overlap-save. Dimension 0 runs along a signal, and dimension 1 over channels.
//
// block     (frames, channels): the new samples, and later the filtered ones
// history   (channels, overlap): the samples that came just before the block
// signals   (channels, points): the history, the block, and then zeros. `points` is a multiple of the group
//           size, so kernels that run over all of them need no check of their index
#include "common/base.cl"

#define CHANNEL get_global_id(1)
#define CHANNELS get_global_size(1)

kernel void load_block(global const float *history, uint overlap, global const float *block, uint frames,
                       global float2 *signals, uint points) {
  uint i = get_global_id(0);
  float value = 0;
  if (i < overlap)
    value = history[CHANNEL * overlap + i];
  else if (i - overlap < frames)
    value = block[(i - overlap) * CHANNELS + CHANNEL];
  signals[CHANNEL * points + i] = (float2)(value, 0);
}

kernel void keep_history(global const float2 *signals, uint points, uint frames, global float *history,
                         uint overlap) {
  uint i = get_global_id(0);
  if (i < overlap)
    history[CHANNEL * overlap + i] = signals[CHANNEL * points + frames + i].x;
}

// Also divides by `points`, which the inverse transform does not.
kernel void apply_response(global float2 *signals, uint points, global const float2 *response) {
  float2 x = signals[CHANNEL * points + get_global_id(0)], h = response[get_global_id(0)];
  signals[CHANNEL * points + get_global_id(0)] =
      (float2)(x.x * h.x - x.y * h.y, x.x * h.y + x.y * h.x) / points;
}

// The first `overlap` results have wrapped around, and are dropped.
kernel void store_block(global const float2 *signals, uint points, uint overlap, global float *block,
                        uint frames) {
  uint i = get_global_id(0);
  if (i < frames)
    block[i * CHANNELS + CHANNEL] = signals[CHANNEL * points + overlap + i].x;
}
