#include "seal/evaluator/rotation.h"

#include "base/modular.h"
#include "seal/evaluator/addition.h"
#include "seal/evaluator/levels.h"

#define MAX_TURNS 32 // one for each bit of a count of steps

// The exponents of the keys that make a rotation, in turn.
typedef struct {
  size_t count, exponents[MAX_TURNS];
} route;

size_t rotation_exponent(size_t length, int steps) {
  size_t leftwards = steps < 0 ? length / 2 - (size_t)-steps : (size_t)steps;
  return mod_power(SLOT_GENERATOR, leftwards, 2 * length);
}

static rmk_status check_batching(const seal_parameters *parameters) {
  if (!parameters->slots)
    return FAIL(RMK_ERROR_ARGUMENT, "the plain modulus allows no batching, so there are no slots to rotate");
  return RMK_OK;
}

// Without a key of its own, SEAL goes by the non-adjacent form of the steps, from its lowest digit up.
static rmk_status find_route(const rmk_seal_context *context, int steps, route *way) {
  size_t length = context->parameters.length;
  int half = (int)(length / 2);
  *way = (route){.count = 0};
  RMK_TRY(check_batching(&context->parameters));
  if (steps <= -half || steps >= half)
    return FAIL(RMK_ERROR_ARGUMENT, "a rotation is by less than %d steps either way, not by %d", half, steps);
  if (steps && context_has_key(context, rotation_exponent(length, steps))) {
    *way = (route){1, {rotation_exponent(length, steps)}};
    return RMK_OK;
  }
  int sign = steps < 0 ? -1 : 1;
  for (int rest = sign * steps, power = 1; rest && power < half;
       rest /= 2, power *= 2) { // N/2 is a whole turn
    int digit = rest % 2 ? 2 - rest % 4 : 0;
    rest -= digit;
    if (!digit)
      continue;
    size_t exponent = way->exponents[way->count++] = rotation_exponent(length, sign * digit * power);
    if (context_key(context, exponent, &(polys){.count = 0}) != RMK_OK)
      return FAIL(RMK_ERROR_ARGUMENT, "the keys cannot rotate by %d, which needs a step of %d: %s", steps,
                  sign * digit * power, rmk_error_message());
  }
  return RMK_OK;
}

static size_t conjugating_exponent(const rmk_seal_context *context) {
  return 2 * context->parameters.length - 1;
}

rmk_status check_rotation(const rmk_seal_context *context, int steps) {
  return find_route(context, steps, &(route){.count = 0});
}

rmk_status check_conjugation(const rmk_seal_context *context) {
  RMK_TRY(check_batching(&context->parameters));
  return about("the keys cannot conjugate",
               context_key(context, conjugating_exponent(context), &(polys){.count = 0}));
}

rmk_status check_sum_of_slots(const rmk_seal_context *context, int slots) {
  size_t half = context->parameters.length / 2;
  if (slots < 1 || !is_power_of_two((uint64_t)slots) || (size_t)slots > half)
    return FAIL(RMK_ERROR_ARGUMENT, "a sum of slots takes a power of two from 1 to %zu, not %d", half, slots);
  for (int steps = 1; steps < slots; steps *= 2)
    RMK_TRY(check_rotation(context, steps));
  return RMK_OK;
}

rmk_status check_rotatable(const seal_parameters *parameters, const text_state *x) {
  if (x->size > 2)
    return FAIL(RMK_ERROR_ARGUMENT, "it has %zu polynomials, but only 2 can be rotated: relinearise first",
                x->size);
  return check_usual_form(parameters, x);
}

static rmk_status apply_galois(rmk_seal_context *context, texts *x, size_t exponent) {
  polys before = x->words, key;
  RMK_TRY(check_rotatable(&context->parameters, &x->state));
  RMK_TRY(context_key(context, exponent, &key));
  RMK_TRY(polys_like(&context->pool, before, &x->words));
  return rmk_apply_galois(context->ring, form_of(&x->state), ARRAY(before), (int64_t)exponent, ARRAY(key),
                          ARRAY(x->words));
}

rmk_status texts_rotate(rmk_seal_context *context, texts *x, int steps) {
  route way;
  RMK_TRY(find_route(context, steps, &way));
  for (size_t i = 0; i < way.count; i++)
    RMK_TRY(apply_galois(context, x, way.exponents[i]));
  return RMK_OK;
}

rmk_status texts_conjugate(rmk_seal_context *context, texts *x) {
  return apply_galois(context, x, conjugating_exponent(context));
}

rmk_status texts_sum_slots(rmk_seal_context *context, texts *x, int slots) {
  for (int steps = 1; steps < slots; steps *= 2) {
    texts turned = *x;
    RMK_TRY(texts_rotate(context, &turned, steps));
    RMK_TRY(texts_combine(context, x, turned, ADDING));
    pool_collect_but(&context->pool, x->words);
  }
  return RMK_OK;
}
