// Moves the lines along one axis of an array to and from the signals that are transformed. Dimension 0 runs
// along a signal, and dimension 1 over signals. shared.h gives the array's layout; `signals` is dense, with
// `points` complex numbers for each line. If those are more than a line has, it takes the chirp-z transform.
//
// REAL                  float or double
// IN_TYPE, IN_PARTS     of the source's elements: 1 part if they are real, 2 if complex
// OUT_TYPE, OUT_KEEPS   of the target's; see shared.h
// OUT_INTEGER           the target holds integers
#include "common/base.cl"

#include "fourier/shared.h"

typedef JOIN(REAL, 2) complex_number;

INLINE complex_number times(complex_number a, complex_number b) {
  return (complex_number)(a.x * b.x - a.y * b.y, a.x * b.y + a.y * b.x);
}

// The index in the array of element i of this work-item's line.
INLINE ulong element_of(const line_layout *lines, uint i) {
  ulong line = lines->first_line + get_global_id(1);
  return (line / lines->stride * lines->length + i) * lines->stride + line % lines->stride;
}

// The inverse is the forward transform between two conjugations.
kernel void load_lines(global const IN_TYPE *source, ulong first, line_layout lines,
                       global const complex_number *chirp, global complex_number *signals) {
  uint i = get_global_id(0);
  if (i >= lines.points)
    return;
  complex_number value = 0;
  if (i < lines.length) {
    global const IN_TYPE *element = source + (first + element_of(&lines, i)) * IN_PARTS;
    value = (complex_number)((REAL)element[0], IN_PARTS == 2 ? (REAL)element[IN_PARTS - 1] : 0);
    value.y = lines.inverse ? -value.y : value.y;
    if (lines.hann)
      value *= (1 - cospi((REAL)(2 * i) / lines.length)) / 2;
    if (lines.points != lines.length)
      value = times(value, chirp[i]);
  }
  signals[get_global_id(1) * lines.points + i] = value;
}

// The chirp-z transform's product of spectra. Also divides by `points`, which the inverse transform does not.
kernel void convolve_lines(global complex_number *signals, global const complex_number *response,
                           uint points) {
  uint i = get_global_id(0);
  if (i < points)
    signals[get_global_id(1) * points + i] =
        times(signals[get_global_id(1) * points + i], response[i]) / points;
}

kernel void store_lines(global const complex_number *signals, line_layout lines,
                        global const complex_number *chirp, global OUT_TYPE *target, ulong first) {
  uint i = get_global_id(0);
  if (i >= lines.length)
    return;
  complex_number value = signals[get_global_id(1) * lines.points + i];
  if (lines.points != lines.length)
    value = times(value, chirp[i]);
  if (lines.inverse)
    value = (complex_number)(value.x, -value.y) / lines.length;
  uint position = lines.centred ? (i + lines.length / 2) % lines.length : i;
  ulong at = first + element_of(&lines, position);
#if OUT_KEEPS == KEEP_BOTH_PARTS
  vstore2(value, at, target);
#elif OUT_KEEPS == KEEP_MAGNITUDE
  target[at] = hypot(value.x, value.y);
#elif OUT_INTEGER
  target[at] = JOIN(JOIN(convert_, OUT_TYPE), _sat_rte)(value.x);
#else
  target[at] = value.x;
#endif
}
