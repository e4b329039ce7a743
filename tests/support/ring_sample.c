#include "support/ring_sample.h"

#include "base/array.h"
#include "support/oracle.h"
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#define CANARY 0xa5
#define CANARY_SIZE 64

__extension__ typedef __int128 int128;

void samples_open(sample_set *set, const char *profile, const rmk_plan_options *options, size_t length,
                  size_t level) {
  *set = (sample_set){.options = options, .length = length, .level = level ? level : options->modulus_count};
  assert_ok(rmk_plan_create(engine_for(profile), options, &set->plan));
}

void samples_close(sample_set *set) {
  for (const rmk_array *array = set->arrays; array < set->arrays + set->count; array++) {
    for (size_t i = 0; i < CANARY_SIZE; i++)
      assert_int_equal(((unsigned char *)array->data)[rmk_array_size(array) + i], CANARY);
    free(array->data);
  }
  rmk_plan_destroy(set->plan);
}

rmk_array sample_shape(const sample_set *set, const size_t *outer, size_t residues) {
  rmk_array shape = {.type = RMK_UINT64};
  while (*outer)
    shape.shape[shape.rank++] = *outer++;
  if (set->options->modulus_count > 1 || residues > 1)
    shape.shape[shape.rank++] = residues;
  shape.shape[shape.rank++] = set->length;
  return shape;
}

rmk_array sample_zeros(sample_set *set, rmk_array shape) {
  assert_true(set->count < MAX_SAMPLES);
  shape.place = RMK_HOST;
  shape.data = must_allocate(rmk_array_size(&shape) + CANARY_SIZE);
  memset((char *)shape.data + rmk_array_size(&shape), CANARY, CANARY_SIZE);
  return set->arrays[set->count++] = shape;
}

static size_t residues_in(const sample_set *set, const rmk_array *array) {
  return set->options->modulus_count > 1 ? array_extent(array, 1) : 1;
}

static uint64_t modulus_of_row(const sample_set *set, const rmk_array *array, size_t row) {
  return set->options->moduli[row % residues_in(set, array)];
}

uint64_t *sample_row(const sample_set *set, rmk_array residues, size_t index, size_t residue) {
  return (uint64_t *)residues.data + (index * residues_in(set, &residues) + residue) * set->length;
}

// `edge` is the same for all residues of a coefficient, so that whole integers lie at the edges too.
static uint64_t pattern_value(size_t pattern, size_t i, size_t edge, uint64_t q) {
  const uint64_t edges[] = {0, 1, (q - 1) / 2, (q - 1) / 2 + 1, q - 1};
  if (pattern == 0)
    return q ? random_word() % q : random_word();
  return pattern == 1 ? edges[edge % COUNT_OF(edges)] : pattern == 2 || i == 0 ? q - 1 : 0;
}

rmk_array sample_residues(sample_set *set, const size_t *outer, size_t residues) {
  static const size_t patterns[] = {0, 1, 0, 2, 0, 3, 0};
  rmk_array array = sample_zeros(set, sample_shape(set, outer, residues));
  uint64_t *values = array.data;
  for (size_t row = 0; row < array_rows(&array); row++)
    for (size_t i = 0; i < set->length; i++)
      *values++ = pattern_value(patterns[row / residues % COUNT_OF(patterns)], i, i * i / 3 + i,
                                modulus_of_row(set, &array, row));
  return array;
}

static uint64_t montgomery_factor(const rmk_plan_options *options, size_t residue) {
  if (options->montgomery_factors)
    return options->montgomery_factors[residue];
  return options->convention == RMK_CONVENTION_ML_KEM ? 1 << 16 : 0 - options->moduli[residue]; // 2^64
}

rmk_array sample_in_form(sample_set *set, rmk_array residues, rmk_form form) {
  if (form == RMK_COEFFICIENTS)
    return residues;
  const rmk_plan_options *options = set->options;
  bool pairs = options->convention == RMK_CONVENTION_ML_KEM;
  rmk_array stored = sample_zeros(set, residues);
  for (size_t row = 0; row < array_rows(&stored); row++) {
    size_t residue = row % residues_in(set, &stored), first = row * set->length;
    uint64_t q = options->moduli[residue], *values = (uint64_t *)stored.data + first;
    oracle_scale_add(values, (uint64_t *)residues.data + first,
                     form == RMK_NTT ? 1 : montgomery_factor(options, residue), false, set->length, q);
    bool is_cyclic = options->ring == RMK_CYCLIC;
    if (is_cyclic) {
      oracle_cyclic_ntt(values, set->length, q);
    } else {
      uint64_t root = pairs ? 17 : options->roots ? options->roots[residue] : oracle_root(q, set->length);
      oracle_ntt(values, set->length, q, root, pairs ? 2 : 1);
    }
    if (options->order == (is_cyclic ? RMK_ORDER_BIT_REVERSED : RMK_ORDER_NATURAL))
      oracle_reverse_order(values, set->length);
  }
  return stored;
}

rmk_array sample_disguised(sample_set *set, rmk_array residues, rmk_type type) {
  rmk_array other = residues;
  other.type = type ? type : RMK_UINT64;
  other = sample_zeros(set, other);
  int128 most = type_largest(other.type), least = type_is_unsigned(other.type) ? 0 : -most - 1;
  for (size_t at = 0; at < array_rows(&other) * set->length; at++) {
    size_t row = at / set->length;
    int128 q = (int128)(modulus_of_row(set, &other, row) - 1) + 1, value = ((uint64_t *)residues.data)[at];
    int128 lowest = value - (value - least) / q * q, choices = (most - lowest) / q + 1;
    assert_true(lowest <= most);
    // One row in three has a few values that are far out of range; another is as near zero as can be.
    if (value > most || (row % 3 == 1 && random_word() % 16 == 0))
      value = lowest + (int128)random_word() % choices * q;
    else if (row % 3 == 2 && value > q / 2 && value - q >= least)
      value -= q;
    set_element(&other, at, (uint64_t)value);
  }
  return other;
}

void assert_same_residues(const rmk_array *got, rmk_array expected, const char *label) {
  if (!array_same_shape(got, &expected))
    fail_msg("%s: the shape is %s, not %s", label, array_shape_text(got).text,
             array_shape_text(&expected).text);
  size_t length = array_length(got);
  for (size_t at = 0; at < array_rows(got) * length; at++)
    if (element_bits(got, at) != element_bits(&expected, at))
      fail_msg("%s, shape %s: row %zu coefficient %zu is %" PRIu64 ", not %" PRIu64, label,
               array_shape_text(got).text, at / length, at % length, element_bits(got, at),
               element_bits(&expected, at));
}
