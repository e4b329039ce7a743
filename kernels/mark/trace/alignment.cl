// How two pictures that nearly coincide differ, square by square, for the method of Lucas and Kanade (1981).
#include "mark/trace/sampling.cl"

// A work-item sums one square of `side` samples, but for the plane's edges. `known` is 1 where `theirs`
// counts.
kernel void sum_alignment(global const float *ours, global const float *theirs, global const float *known,
                          plane_shape shape, int side, int columns, global alignment_sums *squares) {
  int column = get_global_id(0), row = get_global_id(1);
  if (column >= columns)
    return;
  alignment_sums sums = {0};
  for (int y = GREATER(row * side, 1); y < LESSER((row + 1) * side, shape.height - 1); y++)
    for (int x = GREATER(column * side, 1); x < LESSER((column + 1) * side, shape.width - 1); x++) {
      if (ROW(known, shape, y)[x] == 0)
        continue;
      global const float *a = ROW(ours, shape, y) + x, *b = ROW(theirs, shape, y) + x;
      float across = (a[1] - a[-1] + b[1] - b[-1]) / 4;
      float down = (a[shape.stride] - a[-shape.stride] + b[shape.stride] - b[-shape.stride]) / 4;
      sums.xx += across * across;
      sums.xy += across * down;
      sums.yy += down * down;
      sums.xt += across * (*a - *b);
      sums.yt += down * (*a - *b);
      sums.ours += *a * *a;
      sums.theirs += *b * *b;
      sums.both += *a * *b;
      sums.count += 1;
    }
  squares[row * columns + column] = sums;
}
