#include "mark/trace/features.h"

#include <stdlib.h>

#define MAX_ENLARGED_SAMPLES 120000 // a smaller picture has too few features, unless its sides are doubled
#define MIN_OCTAVE_SIDE 16
#define DESCRIBED_LAYER 1
#define MAX_DOUBT 0.75F

static program kernels_of(const rmk_engine *engine) {
  return plane_program(engine, "mark/trace/features.cl");
}

static size_t samples_of(const plane *octave) { return plane_width(octave) * plane_height(octave); }

static size_t squares_of(const plane *octave) {
  return divide_up(plane_width(octave), FEATURE_SQUARE) * divide_up(plane_height(octave), FEATURE_SQUARE);
}

// Leaves them at `found`, which has room for one in each square.
static rmk_status find_keypoints(filters *tools, const plane *octave, feature_set *features, keypoint *found,
                                 size_t *count) {
  rmk_engine *engine = tools->engine;
  program kernels = kernels_of(engine);
  plane *layers = features->layers;
  for (int i = 0; i < SCALE_LAYERS; i++) {
    double blur = FIRST_BLUR * exp2((double)i / LAYERS_IN_OCTAVE);
    RMK_TRY(filter_blur(tools, octave, sqrt(blur * blur - SHRUNK_BLUR * SHRUNK_BLUR), &layers[i]));
  }
  size_t columns = divide_up(plane_width(octave), FEATURE_SQUARE), squares = squares_of(octave);
  RMK_TRY(buffer_reserve(engine, &features->scratch, squares * sizeof *found));
  RMK_TRY(LAUNCH(engine, &kernels, "find_keypoints", grid_of(engine, columns, squares / columns, 1),
                 ARG(layers[0].data.memory), ARG(layers[1].data.memory), ARG(layers[2].data.memory),
                 ARG(layers[3].data.memory), ARG(layers[4].data.memory), ARG_PLANE(&layers[5]),
                 ARG_INT(columns), ARG(features->scratch.memory)));
  RMK_TRY(buffer_download(engine, &features->scratch, 0, found, squares * sizeof *found));
  *count = 0;
  for (size_t i = 0; i < squares; i++)
    if (found[i].size > 0)
      found[(*count)++] = found[i];
  return RMK_OK;
}

// `cell` is the pixels on a side of one sample.
static rmk_status add_octave(filters *tools, const plane *octave, double cell, feature_set *features) {
  rmk_engine *engine = tools->engine;
  program kernels = kernels_of(engine);
  keypoint *found = features->points + features->count;
  size_t count = 0;
  if (MIN(plane_width(octave), plane_height(octave)) >= MIN_OCTAVE_SIDE)
    RMK_TRY(find_keypoints(tools, octave, features, found, &count));
  if (!count)
    return RMK_OK;
  RMK_TRY(buffer_upload(engine, &features->scratch, found, count * sizeof *found));
  RMK_TRY(LAUNCH(engine, &kernels, "describe_keypoints", grid_of(engine, count, 1, 1),
                 ARG_PLANE(&features->layers[DESCRIBED_LAYER]), ARG(features->scratch.memory), ARG_INT(count),
                 ARG(features->descriptors.memory), ARG_INT(features->count)));
  RMK_TRY(buffer_download(engine, &features->scratch, 0, found, count * sizeof *found));
  for (keypoint *one = found; one < found + count; one++)
    *one = (keypoint){one->x * (float)cell, one->y * (float)cell, one->size * (float)cell, one->angle};
  features->count += count;
  return RMK_OK;
}

rmk_status features_find(filters *tools, const pyramid *picture, size_t max_samples, feature_set *features) {
  unsigned first = picture->first;
  while (first < picture->last && samples_of(&picture->levels[first]) > max_samples)
    first++;
  const plane *finest = &picture->levels[first];
  bool enlarges = samples_of(finest) <= MAX_ENLARGED_SAMPLES;
  if (enlarges)
    RMK_TRY(filter_resize(tools, finest,
                          (resizing){0.5, 0, 2 * plane_width(finest), 2 * plane_height(finest)},
                          &features->enlarged));
  size_t room = enlarges ? squares_of(&features->enlarged) : 0;
  for (unsigned level = first; level <= picture->last; level++)
    room += squares_of(&picture->levels[level]);
  free(features->points);
  features->count = 0;
  RMK_TRY(ALLOCATE(features->points, room));
  RMK_TRY(buffer_fill(tools->engine, &features->descriptors, 0,
                      round_up(room, DESCRIPTOR_BLOCK) * DESCRIPTOR_SIZE * sizeof(float)));
  if (enlarges)
    RMK_TRY(add_octave(tools, &features->enlarged, level_cell(first) / 2, features));
  for (unsigned level = first; level <= picture->last; level++)
    RMK_TRY(add_octave(tools, &picture->levels[level], level_cell(level), features));
  return RMK_OK;
}

void features_release(feature_set *old) {
  free(old->points);
  buffer_release(&old->descriptors);
  buffer_release(&old->scratch);
  planes_release(old->layers, SCALE_LAYERS);
  planes_release(&old->enlarged, 1);
}

// `found` gets two for each query: as it is, and mirrored.
static rmk_status find_neighbours(rmk_engine *engine, const feature_set *queries, const feature_set *others,
                                  buffer *scratch, neighbours *found) {
  program kernels = kernels_of(engine);
  size_t size = 2 * queries->count * sizeof *found;
  RMK_TRY(buffer_reserve(engine, scratch, size));
  RMK_TRY(LAUNCH(engine, &kernels, "match_descriptors", grid_of(engine, queries->count, 1, 1),
                 ARG(queries->descriptors.memory), ARG_INT(queries->count), ARG(others->descriptors.memory),
                 ARG_INT(divide_up(others->count, DESCRIPTOR_BLOCK)), ARG(scratch->memory)));
  return buffer_download(engine, scratch, 0, found, size);
}

static int compare_doubts(const void *left, const void *right) {
  float a = ((const feature_pair *)left)->doubt, b = ((const feature_pair *)right)->doubt;
  return (a > b) - (a < b);
}

// `slots` has two zeroed places for each of the others, in which the surest pair with it stays.
static size_t keep_sure_pairs(const feature_set *queries, const feature_set *others, const neighbours *found,
                              bool are_queries_ours, feature_pair *slots) {
  for (size_t i = 0; i < 2 * queries->count; i++) {
    // Descriptors of length 1 are 2 - 2 cosine apart, squared.
    float doubt = (1 - found[i].best) / fmaxf(1 - found[i].second, 1e-6F);
    size_t index = MIN((size_t)found[i].index, others->count - 1);
    keypoint query = queries->points[i / 2], other = others->points[index];
    feature_pair *slot = &slots[2 * index + i % 2];
    if (doubt < (slot->ours.size > 0 ? slot->doubt : MAX_DOUBT))
      *slot =
          (feature_pair){are_queries_ours ? query : other, are_queries_ours ? other : query, i % 2, doubt};
  }
  size_t count = 0;
  for (size_t i = 0; i < 2 * others->count; i++)
    if (slots[i].ours.size > 0)
      slots[count++] = slots[i];
  qsort(slots, count, sizeof *slots, compare_doubts);
  return count;
}

// The smaller set asks, since more of its features are likely to be in the other.
rmk_status features_pair(rmk_engine *engine, feature_set *ours, const feature_set *theirs,
                         feature_pair **pairs, size_t *count) {
  bool are_queries_ours = ours->count <= theirs->count;
  const feature_set *queries = are_queries_ours ? ours : theirs, *others = are_queries_ours ? theirs : ours;
  neighbours *found;
  *count = 0;
  RMK_TRY(ALLOCATE(*pairs, 2 * others->count));
  if (!queries->count)
    return RMK_OK;
  RMK_TRY(ALLOCATE(found, 2 * queries->count));
  rmk_status status = find_neighbours(engine, queries, others, &ours->scratch, found);
  if (status == RMK_OK)
    *count = keep_sure_pairs(queries, others, found, are_queries_ours, *pairs);
  free(found);
  return status;
}
