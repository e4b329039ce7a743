// A filter by overlap-save. A signal holds one channel: the `overlap` samples that came before, and then the
// block's frames. Dimension 0 runs along a signal, and dimension 1 over channels.
#include "common/base.cl"

#define CHANNEL get_global_id(1)
#define CHANNELS get_global_size(1)

kernel void load_block(global const float *history, uint overlap, global const float *block, uint frames,
                       global float2 *signals, uint points) {
  uint i = get_global_id(0);
  float value = i < overlap            ? history[CHANNEL * overlap + i]
                : i - overlap < frames ? block[(i - overlap) * CHANNELS + CHANNEL]
                                       : 0;
  signals[CHANNEL * points + i] = (float2)(value, 0);
}

kernel void keep_history(global const float2 *signals, uint points, uint frames, global float *history,
                         uint overlap) {
  uint i = get_global_id(0);
  if (i < overlap)
    history[CHANNEL * overlap + i] = signals[CHANNEL * points + frames + i].x;
}

kernel void apply_response(global float2 *signals, uint points, global const float2 *response) {
  float2 x = signals[CHANNEL * points + get_global_id(0)], h = response[get_global_id(0)];
  signals[CHANNEL * points + get_global_id(0)] =
      (float2)(x.x * h.x - x.y * h.y, x.x * h.y + x.y * h.x) / points;
}

kernel void store_block(global const float2 *signals, uint points, uint overlap, global float *block,
                        uint frames) {
  uint i = get_global_id(0);
  if (i < frames)
    block[i * CHANNELS + CHANNEL] = signals[CHANNEL * points + overlap + i].x;
}
