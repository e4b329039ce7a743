// Correlates two pictures at every shift, by their spectra, which are squares of complex points.
#include "mark/planes/plane.cl"

// A work-item leaves one bin of the correlation in `ours`. Its size is the root of what it would be, so that
// a few strong waves do not decide.
kernel void cross_spectra(global float2 *ours, global const float2 *theirs) {
  size_t bin = get_global_id(0);
  float2 product = times(ours[bin], conjugate(theirs[bin]));
  ours[bin] = product / sqrt(sqrt(power_of(product)) + 1e-6f);
}

// A work-item finds the highest of the first `count` real parts in one row.
kernel void find_row_peaks(global const float2 *correlation, int side, int count, global peak *peaks) {
  int y = get_global_id(0);
  peak best = {-INFINITY, 0};
  for (int x = 0; x < count; x++)
    if (correlation[y * side + x].x > best.score)
      best = (peak){correlation[y * side + x].x, x};
  peaks[y] = best;
}
