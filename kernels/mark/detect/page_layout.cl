// Measures the rows or the columns of a part of a page, to find where one picture ends and the next begins.
#include "mark/planes/plane.cl"

#define SAMPLED_ONE_IN 3   // along a line
#define MIN_SEAM_STEP 2.0f // in levels, over the steps on both sides

// A work-item takes one line of `part`: a column if `takes_columns`, and else a row. It gives the standard
// deviation of the line, and the share of its places at which the step from the line before stands out from
// those near it.
kernel void measure_lines(global const float *luma, plane_shape shape, area part, int takes_columns,
                          global float2 *lines) {
  int index = get_global_id(0), line = index + (takes_columns ? part.left : part.top);
  if (line >= (takes_columns ? part.right : part.bottom))
    return;
  int first = takes_columns ? part.top : part.left, end = takes_columns ? part.bottom : part.right;
  int along = takes_columns ? shape.stride : 1, across = takes_columns ? 1 : shape.stride;
  int line_count = takes_columns ? shape.width : shape.height;
  global const float *origin = ROW(luma, shape, 0);
  float start = origin[line * across + first * along], sum = 0, squares = 0, steps = 0, count = 0;
  for (int i = first; i < end; i += SAMPLED_ONE_IN) {
    float near[6]; // from three lines before this one to two after it
    UNROLL for (int k = 0; k < 6; k++) near[k] =
        origin[clamp_index(line + k - 3, line_count) * across + i * along];
    float beside = GREATER(fabs(near[1] - near[0]), fabs(near[5] - near[4]));
    steps += fabs(near[3] - near[2]) > beside + MIN_SEAM_STEP ? 1 : 0;
    sum += near[3] - start;
    squares += (near[3] - start) * (near[3] - start);
    count++;
  }
  float mean = sum / count;
  lines[index] = (float2)(sqrt(GREATER(squares / count - mean * mean, 0.0f)), steps / count);
}
