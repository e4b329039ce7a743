#include "mark/format/polar_code.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

// The polarisation weight: bit j of an input's number is worth 2^(j/4), here in thousandths.
static unsigned reliability(size_t input) {
  static const unsigned worth[] = {1000, 1189, 1414, 1682, 2000, 2378, 2828, 3364, 4000};
  unsigned sum = 0;
  for (size_t j = 0; j < COUNT_OF(worth); j++)
    if ((input >> j) & 1)
      sum += worth[j];
  return sum * CODE_BITS + (unsigned)input; // a tie goes to the later input
}

polar_code polar_code_of(size_t message_bits) {
  polar_code code = {.message_bits = message_bits};
  unsigned weights[CODE_BITS];
  for (size_t input = 0; input < CODE_BITS; input++)
    weights[input] = reliability(input);
  for (size_t input = 0; input < CODE_BITS; input++) {
    size_t better = 0;
    for (size_t other = 0; other < CODE_BITS; other++)
      if (weights[other] > weights[input])
        better++;
    code.carries[input] = better < message_bits;
  }
  return code;
}

// From the inputs to the code word, and back: the transform is its own inverse.
static void polarise(uint8_t bits[CODE_BITS]) {
  for (size_t half = 1; half < CODE_BITS; half *= 2)
    for (size_t i = 0; i < CODE_BITS; i++)
      if (!(i & half))
        bits[i] ^= bits[i + half];
}

void polar_encode(const polar_code *code, const uint8_t *message, uint8_t word[CODE_BITS]) {
  for (size_t input = 0; input < CODE_BITS; input++)
    word[input] = code->carries[input] ? *message++ : 0;
  polarise(word);
}

// Successive cancellation with a list. A subcode of `size` bits keeps, for each path, its soft input and its
// decided word at [size, 2 * size) of these rows.
typedef struct {
  const polar_code *code;
  size_t paths, list_size;
  float penalty[POLAR_LIST];
  float soft[POLAR_LIST][2 * CODE_BITS];
  uint8_t word[POLAR_LIST][2 * CODE_BITS];
} decoder;

typedef struct {
  float penalty;
  uint8_t parent, bit;
} branch;

// Puts a branch among the `count` best so far, and drops the last if there are then over `most`.
static size_t insert_branch(branch *best, size_t count, size_t most, branch added) {
  size_t at = count;
  for (; at && best[at - 1].penalty > added.penalty; at--)
    best[at] = best[at - 1];
  best[at] = added;
  return MIN(count + 1, most);
}

// Forks every path, and keeps the best. The branches that follow their soft bit go in first, so that few of
// the others move far.
static void decide_bit(decoder *state, uint8_t *parents) {
  branch branches[POLAR_LIST + 1];
  size_t count = 0;
  for (size_t path = 0; path < state->paths; path++) {
    branch following = {state->penalty[path], (uint8_t)path, .bit = state->soft[path][1] < 0};
    count = insert_branch(branches, count, state->list_size, following);
  }
  for (size_t path = 0; path < state->paths; path++) {
    float soft = state->soft[path][1];
    branch opposing = {state->penalty[path] + fabsf(soft), (uint8_t)path, .bit = !(soft < 0)};
    count = insert_branch(branches, count, state->list_size, opposing);
  }
  state->paths = count;
  for (size_t path = 0; path < state->paths; path++) {
    state->penalty[path] = branches[path].penalty;
    state->word[path][1] = branches[path].bit;
    parents[path] = branches[path].parent;
  }
}

static void decide_frozen(decoder *state, size_t size, uint8_t *parents) {
  for (size_t path = 0; path < state->paths; path++) {
    for (size_t i = size; i < 2 * size; i++)
      state->penalty[path] -= MIN(state->soft[path][i], 0);
    memset(state->word[path] + size, 0, size);
    parents[path] = (uint8_t)path;
  }
}

// Decodes the inputs from `first` on. parents[path] is the path that each one left came from.
static void decode_subcode(decoder *state, size_t first, size_t size, uint8_t *parents) {
  if (!memchr(state->code->carries + first, true, size)) {
    decide_frozen(state, size, parents);
    return;
  }
  if (size == 1) {
    decide_bit(state, parents);
    return;
  }
  size_t half = size / 2;
  uint8_t after_left[POLAR_LIST], after_right[POLAR_LIST], left_words[POLAR_LIST][CODE_BITS / 2];
  // The left subcode is the XOR of the two halves, which is as sure as the less sure of them.
  for (size_t path = 0; path < state->paths; path++) {
    float *soft = state->soft[path];
    for (size_t i = 0; i < half; i++) {
      float x = soft[size + i], y = soft[size + half + i];
      soft[half + i] = copysignf(MIN(fabsf(x), fabsf(y)), x * y);
    }
  }
  decode_subcode(state, first, half, after_left);
  // Once that is decided, both halves tell of the right subcode.
  for (size_t path = 0; path < state->paths; path++) {
    const float *soft = state->soft[after_left[path]] + size;
    memcpy(left_words[path], state->word[path] + half, half);
    for (size_t i = 0; i < half; i++)
      state->soft[path][half + i] = soft[half + i] + (float)(1 - 2 * left_words[path][i]) * soft[i];
  }
  decode_subcode(state, first + half, half, after_right);
  for (size_t path = 0; path < state->paths; path++) {
    uint8_t *word = state->word[path];
    for (size_t i = 0; i < half; i++) {
      word[size + i] = left_words[after_right[path]][i] ^ word[half + i];
      word[size + half + i] = word[half + i];
    }
    parents[path] = after_left[after_right[path]];
  }
}

rmk_status polar_decode(const polar_code *code, const float soft[CODE_BITS], size_t list_size,
                        uint8_t (*messages)[CODE_BITS]) {
  decoder *state;
  RMK_TRY(ALLOCATE(state, 1));
  state->code = code;
  state->paths = 1;
  state->list_size = list_size;
  memcpy(state->soft[0] + CODE_BITS, soft, CODE_BITS * sizeof *soft);
  uint8_t parents[POLAR_LIST];
  decode_subcode(state, 0, CODE_BITS, parents);
  for (size_t path = 0; path < list_size; path++) {
    uint8_t *inputs = state->word[path] + CODE_BITS, *message = messages[path];
    polarise(inputs);
    for (size_t input = 0; input < CODE_BITS; input++)
      if (code->carries[input])
        *message++ = inputs[input];
  }
  free(state);
  return RMK_OK;
}
