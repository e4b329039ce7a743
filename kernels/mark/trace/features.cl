// Features that a turn, a scaling and a change of tone leave alike, after Lowe's (2004): the extremes among
// differences of blurs, each described by the slopes around it.
#include "mark/trace/sampling.cl"

#define FEATURE_BORDER 4     // samples, along a plane's edges, that have no features
#define MIN_CONTRAST 0.04f   // levels of 255; about what rounding to whole levels leaves
#define MAX_ELONGATION 14.0f // the ratio of a blob's curvatures, beyond which it is an edge
#define PATCH_SLOPES 16      // on a side of the square that is described
#define PATCH_STEP 0.9f      // between them, in the feature's sizes
#define ANGLE_REACH 5        // slopes each way that decide a feature's angle

typedef struct {
  global const float *layers[SCALE_LAYERS];
  int stride;
} scale_space;

// `at` counts floats from the start of a plane.
INLINE float blob_at(const scale_space *space, int layer, int at) {
  return space->layers[layer + 1][at] - space->layers[layer][at];
}

INLINE bool is_extreme(const scale_space *space, int layer, int at, float value) {
  for (int i = 0; i < 27; i++) {
    int near = (i / 9 + 1) % 3 - 1; // its own layer first, where most places fail
    float other = blob_at(space, layer + near, at + (i / 3 % 3 - 1) * space->stride + i % 3 - 1);
    if (value > 0 ? other > value : other < value)
      return false;
  }
  return true;
}

// Of the parabola through three values, whose middle one is the extreme; so it is at most 1/2 away.
INLINE float vertex_of(float before, float middle, float after) {
  float bend = before + after - 2 * middle;
  return bend != 0 ? (before - after) / (2 * bend) : 0;
}

// Its size is 0 if it lies along an edge, where it has no place of its own.
INLINE keypoint locate_blob(const scale_space *space, int layer, int at, int x, int y) {
  float near[3][3];
  for (int i = 0; i < 9; i++)
    near[i / 3][i % 3] = blob_at(space, layer, at + (i / 3 - 1) * space->stride + i % 3 - 1);
  float xx = near[1][0] + near[1][2] - 2 * near[1][1], yy = near[0][1] + near[2][1] - 2 * near[1][1];
  float xy = (near[0][0] + near[2][2] - near[0][2] - near[2][0]) / 4;
  bool is_round = (xx + yy) * (xx + yy) * MAX_ELONGATION <
                  (MAX_ELONGATION + 1) * (MAX_ELONGATION + 1) * (xx * yy - xy * xy);
  float depth = layer + vertex_of(blob_at(space, layer - 1, at), near[1][1], blob_at(space, layer + 1, at));
  return (keypoint){x + 0.5f + vertex_of(near[1][0], near[1][1], near[1][2]),
                    y + 0.5f + vertex_of(near[0][1], near[1][1], near[2][1]),
                    is_round ? FIRST_BLUR * exp2(depth / LAYERS_IN_OCTAVE) : 0, 0};
}

INLINE float8 eight_blobs_at(const scale_space *space, int layer, int at) {
  return eight_from(space->layers[layer + 1] + at) - eight_from(space->layers[layer] + at);
}

// A quick test of one row of a square. Bit i is set if place i is beyond its six nearest neighbours.
INLINE int find_candidates(const scale_space *space, int layer, int at) {
  const int steps[4] = {-1, 1, -space->stride, space->stride};
  float8 values = eight_blobs_at(space, layer, at), finer = eight_blobs_at(space, layer - 1, at),
         coarser = eight_blobs_at(space, layer + 1, at);
  float8 highest = GREATER(finer, coarser), lowest = LESSER(finer, coarser);
  UNROLL for (int i = 0; i < 4; i++) {
    float8 near = eight_blobs_at(space, layer, at + steps[i]);
    highest = GREATER(highest, near);
    lowest = LESSER(lowest, near);
  }
  return (int)sum_of_eight((values > highest) | (values < lowest) ? (float8)(1, 2, 4, 8, 16, 32, 64, 128)
                                                                  : (float8)0);
}

// A work-item finds the strongest blob in one square.
kernel void find_keypoints(global const float *layer0, global const float *layer1, global const float *layer2,
                           global const float *layer3, global const float *layer4, global const float *layer5,
                           plane_shape shape, int columns, global keypoint *keypoints) {
  int column = get_global_id(0), row = get_global_id(1);
  if (column >= columns)
    return;
  const scale_space space = {{layer0, layer1, layer2, layer3, layer4, layer5}, shape.stride};
  int left = FEATURE_BORDER + column * FEATURE_SQUARE, top = FEATURE_BORDER + row * FEATURE_SQUARE;
  keypoint best = {0, 0, 0, 0};
  float strongest = MIN_CONTRAST;
  for (int layer = 1; layer <= LAYERS_IN_OCTAVE; layer++)
    for (int y = top; y < LESSER(top + FEATURE_SQUARE, shape.height - FEATURE_BORDER); y++)
      for (int x = left, candidates = find_candidates(&space, layer, y * shape.stride + MARGIN + left);
           candidates && x < shape.width - FEATURE_BORDER; x++, candidates >>= 1) {
        int at = y * shape.stride + MARGIN + x;
        float value = blob_at(&space, layer, at), strength = GREATER(value, -value);
        if (!(candidates & 1) || strength <= strongest || !is_extreme(&space, layer, at, value))
          continue;
        keypoint found = locate_blob(&space, layer, at, x, y);
        if (found.size > 0) {
          best = found;
          strongest = strength;
        }
      }
  keypoints[row * columns + column] = best;
}

INLINE float brightness_at(global const float *source, plane_shape shape, float2 at) {
  float u = CLAMP(at.x - 0.5f, 0.0f, shape.width - 1.01f), v = CLAMP(at.y - 0.5f, 0.0f, shape.height - 1.01f);
  global const float *above = ROW(source, shape, (int)v) + (int)u;
  return bilinear(above, above + shape.stride, u - (int)u, v - (int)v);
}

// The direction that the most slope around a point has. Each slope votes for 16 directions, by the sixteenth
// power of its cosine with them.
INLINE float main_angle(global const float *source, plane_shape shape, float2 centre, float step) {
  const float8 half_turn =
      (float8)(1, 0.9238795f, 0.7071068f, 0.3826834f, 0, -0.3826834f, -0.7071068f, -0.9238795f);
  const float16 cosines = (float16)(half_turn, -half_turn), sines = cosines.scdef0123456789ab;
  float16 votes = 0;
  for (int down = -ANGLE_REACH; down < ANGLE_REACH; down++) {
    float2 at = centre + step * (float2)(-ANGLE_REACH, down);
    float2 left =
        (float2)(brightness_at(source, shape, at), brightness_at(source, shape, at + (float2)(0, step)));
    for (int across = -ANGLE_REACH; across < ANGLE_REACH; across++) {
      at.x += step;
      float2 right =
          (float2)(brightness_at(source, shape, at), brightness_at(source, shape, at + (float2)(0, step)));
      float2 slope = (float2)(right.x + right.y - left.x - left.y, left.y + right.y - left.x - right.x);
      float steepness = sqrt(power_of(slope)) + 1e-6f;
      float nearness = 1 - power_of((float2)(across + 0.5f, down + 0.5f)) / (ANGLE_REACH * ANGLE_REACH);
      float16 vote = (cosines * slope.x + sines * slope.y) * (1 / steepness);
      vote = GREATER(vote, (float16)0);
      UNROLL for (int i = 0; i < 4; i++) vote *= vote;
      votes += vote * (steepness * GREATER(nearness, 0.0f));
      left = right;
    }
  }
  float counts[16];
  vstore16(votes, 0, counts);
  int best = 0;
  for (int i = 1; i < 16; i++)
    best = counts[i] > counts[best] ? i : best;
  return (best + vertex_of(counts[(best + 15) % 16], counts[best], counts[(best + 1) % 16])) * (M_PI_F / 8);
}

// How much slope number i of a line counts in each of the four cells along it.
INLINE float4 cell_shares(int i) {
  float4 offsets = (i + 0.5f) * (4.0f / PATCH_SLOPES) - (float4)(0.5f, 1.5f, 2.5f, 3.5f);
  float4 shares = 1 - GREATER(offsets, -offsets);
  return GREATER(shares, (float4)0) * (float4)(0.7f, 1, 1, 0.7f); // the outer cells move most under a warp
}

// Gives each of the four rows of cells. `step` leads from one sample to the next in a row of the patch.
INLINE void pool_slopes(float16 *cells, global const float *source, plane_shape shape, float2 centre,
                        float2 step) {
  float2 step_down = (float2)(-step.y, step.x), corner = centre - (step + step_down) * (PATCH_SLOPES / 2);
  float above[PATCH_SLOPES + 1];
  for (int x = 0; x <= PATCH_SLOPES; x++)
    above[x] = brightness_at(source, shape, corner + (float)x * step);
  for (int y = 0; y < PATCH_SLOPES; y++) {
    float2 start = corner + (y + 1.0f) * step_down;
    float left = brightness_at(source, shape, start);
    float16 line = 0;
    for (int x = 0; x < PATCH_SLOPES; x++) {
      float right = brightness_at(source, shape, start + (x + 1.0f) * step);
      float across = right + above[x + 1] - left - above[x], down = left + right - above[x] - above[x + 1];
      float4 slopes = (float4)(across, -across, down, -down), shares = cell_shares(x);
      slopes = GREATER(slopes, (float4)0);
      line += (float16)(shares.x * slopes, shares.y * slopes, shares.z * slopes, shares.w * slopes);
      above[x] = left;
      left = right;
    }
    above[PATCH_SLOPES] = left;
    float4 shares = cell_shares(y);
    cells[0] += shares.x * line;
    cells[1] += shares.y * line;
    cells[2] += shares.z * line;
    cells[3] += shares.w * line;
  }
}

INLINE int descriptor_start(int index) {
  return index / DESCRIPTOR_BLOCK * DESCRIPTOR_BLOCK * DESCRIPTOR_SIZE + index % DESCRIPTOR_BLOCK;
}

// A work-item gives one keypoint its angle, and makes descriptor number `first` plus its own. That holds the
// roots of the slopes' shares, so it has a length of 1.
kernel void describe_keypoints(global const float *source, plane_shape shape, global keypoint *keypoints,
                               int count, global float *descriptors, int first) {
  int index = get_global_id(0);
  if (index >= count)
    return;
  keypoint point = keypoints[index];
  float2 centre = (float2)(point.x, point.y);
  float angle = main_angle(source, shape, centre, point.size), cosine, sine = sincos(angle, &cosine);
  float16 cells[4] = {0};
  pool_slopes(cells, source, shape, centre, PATCH_STEP * point.size * (float2)(cosine, sine));
  float16 columns = cells[0] + cells[1] + cells[2] + cells[3];
  float total = sum_of_eight(columns.lo + columns.hi) + 1e-6f;
  global float *descriptor = descriptors + descriptor_start(first + index);
  for (int i = 0; i < DESCRIPTOR_SIZE; i++)
    descriptor[i * DESCRIPTOR_BLOCK] = sqrt(((float *)cells)[i] / total);
  keypoints[index].angle = angle;
}

// For each lane, the two highest cosines so far and the number of the first.
typedef struct {
  vfloat best, second;
  vint index;
} ranking;

INLINE void add_to_ranking(ranking *so_far, vfloat cosines, vint index) {
  so_far->second = GREATER(so_far->second, LESSER(so_far->best, cosines));
  so_far->index = cosines > so_far->best ? index : so_far->index;
  so_far->best = GREATER(so_far->best, cosines);
}

INLINE void store_winners(global neighbours *at, const ranking *lanes) {
  neighbours winners = {0, 0, 0};
  for (int i = 0; i < LANES; i++) {
    float best = ((const float *)&lanes->best)[i], second = ((const float *)&lanes->second)[i];
    winners.second = GREATER(GREATER(winners.second, second), LESSER(winners.best, best));
    winners.index = best > winners.best ? ((const int *)&lanes->index)[i] : winners.index;
    winners.best = GREATER(winners.best, best);
  }
  *at = winners;
}

// A work-item finds the neighbours of one query, and then those of its mirror image: that has the rows of
// cells in reverse, and the slopes to the top and bottom swapped. The last block of `others` is filled with
// zeros.
kernel void match_descriptors(global const float *queries, int count, global const float *others, int blocks,
                              global neighbours *found) {
  int index = get_global_id(0);
  if (index >= count)
    return;
  float query[2][DESCRIPTOR_SIZE];
  for (int i = 0; i < DESCRIPTOR_SIZE; i++) {
    query[0][i] = queries[descriptor_start(index) + i * DESCRIPTOR_BLOCK];
    query[1][(3 - i / 16) * 16 + (i % 16 ^ (i >> 1 & 1))] = query[0][i];
  }
  ranking rankings[2] = {{0, 0, 0}, {0, 0, 0}};
  for (int first = 0; first < blocks * DESCRIPTOR_BLOCK; first += LANES) {
    global const float *other = others + descriptor_start(first);
    vfloat sums[2][4] = {{0}}; // four apart, so that no product waits for the one before
    for (int i = 0; i < DESCRIPTOR_SIZE; i += 4)
      UNROLL for (int k = 0; k < 4; k++) {
        vfloat numbers = load_samples(other + (i + k) * DESCRIPTOR_BLOCK);
        sums[0][k] += query[0][i + k] * numbers;
        sums[1][k] += query[1][i + k] * numbers;
      }
    UNROLL for (int side = 0; side < 2; side++) add_to_ranking(
        &rankings[side], sums[side][0] + sums[side][1] + sums[side][2] + sums[side][3], first + LANE_INDEX);
  }
  store_winners(found + 2 * index, &rankings[0]);
  store_winners(found + 2 * index + 1, &rankings[1]);
}
