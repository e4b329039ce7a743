// The product is the sum, over the diagonals d, of x rotated by d times that diagonal. With d = g + b, for a
// baby step b below B and a giant step g that is a multiple of B, it is
//
//   the sum over g of rotate(the sum over b of rotate(x, b) * rotate(diagonal g + b, -g), g)
//
// So x is rotated only B times, and those rotations are hoisted. The outer sum goes by Horner's rule, and so
// needs only the key for B. No diagonal has an entry that would meet a slot past the first n, so those may
// hold anything.
#include "seal/evaluator/matrix.h"

#include "base/array.h"
#include "seal/evaluator/addition.h"
#include "seal/evaluator/encoding.h"
#include "seal/evaluator/levels.h"
#include "seal/evaluator/plaintext.h"
#include "seal/evaluator/rotation.h"
#include <stdlib.h>
#include <string.h>

#define MAX_BABY_STEPS ((size_t)32) // each is a copy of the ciphertexts

// `size` is a power of two.
static int round_down(int x, size_t size) { return x - (int)((unsigned)x % size); }

static void find_diagonals(const seal_parameters *parameters, plain_matrix *matrix) {
  int lowest = 0, highest = 0;
  for (size_t at = 0; at < matrix->height * matrix->width; at++) {
    int diagonal = (int)(at / matrix->width) - (int)(at % matrix->width);
    if (!slot_is_zero(parameters, matrix->entries[at])) {
      lowest = MIN(lowest, diagonal);
      highest = MAX(highest, diagonal);
    }
  }
  size_t count = (size_t)(highest - lowest) + 1, most = MIN(MAX_BABY_STEPS, MAX(parameters->length / 4, 1));
  matrix->baby_steps = MIN((size_t)1 << divide_up(log2_up(count), 2), most);
  matrix->first = round_down(lowest, matrix->baby_steps);
  matrix->end = highest + 1;
}

// The last rotation, which may be a whole turn.
static int closing_steps(const rmk_seal_context *context, const plain_matrix *matrix) {
  return matrix->first % (int)(context->parameters.length / 2);
}

static bool has_own_key(const rmk_seal_context *context, size_t steps) {
  return context_has_key(context, rotation_exponent(context->parameters.length, (int)steps));
}

// A baby step with no key of its own comes from an earlier one, by this many more steps.
static size_t last_stride(size_t steps) { return (size_t)1 << log2_down(steps); }

static rmk_status check_keys(const rmk_seal_context *context, const plain_matrix *matrix) {
  for (size_t steps = 1; steps < matrix->baby_steps; steps++)
    if (!has_own_key(context, steps))
      RMK_TRY(check_rotation(context, (int)last_stride(steps)));
  if ((size_t)(matrix->end - matrix->first) > matrix->baby_steps)
    RMK_TRY(check_rotation(context, (int)matrix->baby_steps));
  return check_rotation(context, closing_steps(context, matrix));
}

rmk_status matrix_prepare(const rmk_seal_context *context, const rmk_array *values, plain_matrix *matrix) {
  const seal_parameters *parameters = &context->parameters;
  RMK_TRY(slots_check_array(parameters, values, "the matrix"));
  if (values->rank != 2 || MAX(values->shape[0], values->shape[1]) > parameters->length / 2)
    return FAIL(RMK_ERROR_ARGUMENT, "the matrix has the shape %s, but must have two axes of up to %zu",
                array_shape_text(values).text, parameters->length / 2);
  *matrix = (plain_matrix){.height = values->shape[0], .width = values->shape[1]};
  RMK_TRY(ALLOCATE(matrix->entries, matrix->height * matrix->width));
  for (size_t at = 0; at < matrix->height * matrix->width; at++)
    RMK_TRY(about("the matrix", slot_from_element(parameters, values, at, &matrix->entries[at])));
  find_diagonals(parameters, matrix);
  return check_keys(context, matrix);
}

void matrix_free(plain_matrix *matrix) {
  free(matrix->entries);
  matrix->entries = NULL;
}

// All the rotations of x: its `count` by no step, then by one, and so on.
static polys baby_step(polys babies, size_t count, size_t steps) {
  return polys_some(babies, steps * count, count);
}

static rmk_status hoist_baby_steps(rmk_seal_context *context, texts x, polys babies) {
  int64_t exponents[MAX_BABY_STEPS];
  size_t taken[MAX_BABY_STEPS], key_count = 0, count = x.words.count;
  device_view views[MAX_BABY_STEPS];
  rmk_array keys[MAX_BABY_STEPS];
  for (size_t steps = 1; steps < babies.count / count; steps++) {
    size_t exponent = rotation_exponent(context->parameters.length, (int)steps);
    polys key;
    if (!context_has_key(context, exponent))
      continue;
    RMK_TRY(context_key(context, exponent, &key));
    keys[key_count] = *polys_array(key, &views[key_count]);
    exponents[key_count] = (int64_t)exponent;
    taken[key_count++] = steps;
  }
  if (!key_count)
    return RMK_OK;
  polys hoisted;
  rmk_array shape = {
      .type = RMK_UINT64, .rank = 5, .shape = {count, key_count, 2, x.words.level, context->pool.length}};
  RMK_TRY(polys_create(&context->pool, count, 2 * key_count, x.words.level, &hoisted));
  RMK_TRY(rmk_apply_galois_many(context->ring, form_of(&x.state), ARRAY(x.words), exponents, keys, key_count,
                                RESHAPED(hoisted, shape)));
  for (size_t i = 0; i < key_count; i++)
    RMK_TRY(
        polys_copy(&context->pool, polys_components(hoisted, 2 * i, 2), baby_step(babies, count, taken[i])));
  return RMK_OK;
}

// Gives them in NTT form.
static rmk_status take_baby_steps(rmk_seal_context *context, texts x, size_t baby_steps, texts *babies) {
  size_t count = x.words.count;
  babies->state = x.state;
  RMK_TRY(polys_create(&context->pool, baby_steps * count, 2, x.words.level, &babies->words));
  RMK_TRY(polys_copy(&context->pool, x.words, baby_step(babies->words, count, 0)));
  RMK_TRY(hoist_baby_steps(context, x, babies->words));
  for (size_t steps = 1; steps < baby_steps; steps++) {
    if (has_own_key(context, steps))
      continue;
    texts turned = {x.state, baby_step(babies->words, count, steps - last_stride(steps))};
    RMK_TRY(texts_rotate(context, &turned, (int)last_stride(steps)));
    RMK_TRY(polys_copy(&context->pool, turned.words, baby_step(babies->words, count, steps)));
    pool_collect_but(&context->pool, babies->words);
  }
  return texts_to_ntt(context, babies);
}

typedef struct {
  rmk_seal_context *context;
  const plain_matrix *matrix;
  texts babies;
  bool is_ntt; // as the ciphertexts were given
  double scale;
  slot *diagonals; // room for those of one giant step
} matrix_product;

// Each is rotated to the right by the giant step.
static rmk_status encode_diagonals(const matrix_product *work, int giant, texts *plain) {
  const plain_matrix *matrix = work->matrix;
  size_t slots = work->context->parameters.slots, row_length = work->context->parameters.length / 2;
  const slot *rows[MAX_BABY_STEPS];
  memset(work->diagonals, 0, matrix->baby_steps * slots * sizeof(slot));
  for (size_t baby = 0; baby < matrix->baby_steps; baby++) {
    slot *diagonal = work->diagonals + baby * slots;
    rows[baby] = diagonal;
    for (size_t column = 0; column < matrix->width; column++) {
      size_t place = column + (size_t)giant, row = place + baby; // either wraps if it is negative
      if (row < matrix->height)
        diagonal[place % row_length] = matrix->entries[row * matrix->width + column];
    }
  }
  RMK_TRY(encode(work->context, rows, matrix->baby_steps, work->babies.state.level, work->scale, plain));
  return plaintext_as_factor(work->context, plain, &work->babies.state);
}

static rmk_status inner_sum(const matrix_product *work, int giant, texts *sum) {
  rmk_seal_context *context = work->context;
  size_t steps = work->matrix->baby_steps, count = work->babies.words.count / steps;
  size_t level = work->babies.state.level, length = context->pool.length;
  rmk_array babies = {.type = RMK_UINT64, .rank = 5, .shape = {steps, count, 2, level, length}};
  rmk_array diagonals = {.type = RMK_UINT64, .rank = 5, .shape = {steps, 1, 1, level, length}};
  texts plain;
  RMK_TRY(encode_diagonals(work, giant, &plain));
  sum->state = work->babies.state;
  sum->state.scale *= plain.state.scale;
  RMK_TRY(check_scale(&context->parameters, sum->state.scale, level));
  RMK_TRY(polys_create(&context->pool, count, 2, level, &sum->words));
  RMK_TRY(rmk_dot(context->ring, RESHAPED(work->babies.words, babies), RESHAPED(plain.words, diagonals),
                  /*axis=*/0, ARRAY(sum->words)));
  return work->is_ntt ? RMK_OK : texts_from_ntt(context, sum);
}

static rmk_status take_giant_steps(const matrix_product *work, texts *total) {
  rmk_seal_context *context = work->context;
  const plain_matrix *matrix = work->matrix;
  int stride = (int)matrix->baby_steps, last = round_down(matrix->end - 1, matrix->baby_steps);
  RMK_TRY(inner_sum(work, last, total));
  for (int giant = last - stride; giant >= matrix->first; giant -= stride) {
    texts sum;
    pool_collect_but(&context->pool, total->words);
    RMK_TRY(inner_sum(work, giant, &sum));
    RMK_TRY(texts_rotate(context, total, stride));
    RMK_TRY(texts_combine(context, total, sum, ADDING));
  }
  return texts_rotate(context, total, closing_steps(context, matrix));
}

rmk_status texts_times_matrix(rmk_seal_context *context, texts *x, const plain_matrix *matrix, double scale) {
  matrix_product work = {context, matrix, .is_ntt = x->state.is_ntt, .scale = scale};
  RMK_TRY(check_rotatable(&context->parameters, &x->state));
  RMK_TRY(take_baby_steps(context, *x, matrix->baby_steps, &work.babies));
  RMK_TRY(ALLOCATE(work.diagonals, matrix->baby_steps * context->parameters.slots));
  polys_hold(work.babies.words);
  rmk_status status = take_giant_steps(&work, x);
  polys_release(work.babies.words);
  free(work.diagonals);
  return status;
}
