// The bit length of an integer array's largest magnitude, for products that have no modulus to bound them.
// A negative x counts as -x - 1, so the array lies in [-2^bits, 2^bits).
//
// TYPE   an element
#include "common/base.cl"

// Each work-item reads `run` elements: neighbours on a CPU, and a coalesced stride on a GPU.
kernel void measure(global const TYPE *data, ulong first, uint count, uint run, global uint *bits) {
  size_t at = GPU_SHAPE ? get_global_id(0) : get_global_id(0) * run;
  size_t step = GPU_SHAPE ? get_global_size(0) : 1;
  size_t end = min(at + run * step, (size_t)count);
  ulong seen = 0;
  for (; at < end; at += step) {
    TYPE x = data[first + at];
    seen |= x < 0 ? ~(long)x : (ulong)x;
  }
  atomic_max(bits, (uint)(64 - clz(seen)));
}
