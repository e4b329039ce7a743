#include "seal/evaluator/addition.h"

#include "base/modular.h"
#include "seal/evaluator/plaintext.h"

// What two BGV ciphertexts are multiplied by, modulo t, to have one correction factor.
typedef struct {
  uint64_t first, second;
} multipliers;

static uint64_t magnitude(uint64_t x, uint64_t t) { return x > t / 2 ? t - x : x; }
static uint64_t growth(multipliers pair, uint64_t t) {
  return magnitude(pair.first, t) + magnitude(pair.second, t);
}

// Each step of Euclid's algorithm on t and the factors' ratio gives a pair. SEAL takes the first that adds
// least noise.
static rmk_status balance(uint64_t first, uint64_t second, uint64_t t, multipliers *best) {
  uint64_t inverse = mod_inverse(first, t);
  if (!inverse)
    return FAIL(RMK_ERROR_ARGUMENT, "its correction factor shares a factor with the plain modulus");
  multipliers earlier = {t, 0}, pair = *best = (multipliers){mod_multiply(inverse, second, t), 1};
  while (pair.first) {
    uint64_t quotient = earlier.first / pair.first;
    multipliers next = {earlier.first % pair.first,
                        mod_add(earlier.second, mod_negate(mod_multiply(pair.second, quotient, t), t), t)};
    earlier = pair;
    pair = next;
    if (pair.first && greatest_common_divisor(pair.first, t) == 1 && growth(pair, t) < growth(*best, t))
      *best = pair;
  }
  return RMK_OK;
}

static rmk_status match_ciphertexts(rmk_seal_context *context, texts *x, texts *y) {
  uint64_t t = context->parameters.plain_modulus;
  multipliers by;
  RMK_TRY(check_same_level(&x->state, &y->state));
  if (x->state.is_ntt != y->state.is_ntt)
    return FAIL(RMK_ERROR_ARGUMENT, "only one of it and the operand is in NTT form");
  RMK_TRY(check_same_scale(&x->state, &y->state));
  if (x->state.correction == y->state.correction)
    return RMK_OK;
  RMK_TRY(balance(x->state.correction, y->state.correction, t, &by));
  x->state.correction = mod_multiply(x->state.correction, by.first, t);
  RMK_TRY(polys_times(context, context->ring, &x->words, by.first));
  return polys_times(context, context->ring, &y->words, by.second);
}

rmk_status texts_combine(rmk_seal_context *context, texts *x, texts y, combining how) {
  RMK_TRY(is_plain(&y.state) ? plaintext_as_addend(context, &y, &x->state)
                             : match_ciphertexts(context, x, &y));
  polys a = x->words, b = y.words;
  size_t shared = MIN(a.size, b.size), rest = MAX(a.size, b.size) - shared;
  x->state.size = shared + rest;
  RMK_TRY(polys_create(&context->pool, a.count, x->state.size, a.level, &x->words));
  RMK_TRY((how == ADDING ? rmk_add : rmk_sub)(context->ring, ARRAY(polys_components(a, 0, shared)),
                                              ARRAY(polys_components(b, 0, shared)),
                                              ARRAY(polys_components(x->words, 0, shared))));
  if (!rest)
    return RMK_OK;
  polys from = polys_components(a.size > shared ? a : b, shared, rest),
        to = polys_components(x->words, shared, rest);
  if (from.count < to.count) { // one for all
    from.stride = 0;
    from.count = to.count;
  }
  if (a.size == shared && how == SUBTRACTING)
    return rmk_negate(context->ring, ARRAY(from), ARRAY(to));
  return polys_copy(&context->pool, from, to);
}

rmk_status texts_negate(rmk_seal_context *context, texts *x) {
  polys before = x->words;
  RMK_TRY(polys_like(&context->pool, before, &x->words));
  return rmk_negate(context->ring, ARRAY(before), ARRAY(x->words));
}

static rmk_status add_up(rmk_seal_context *context, texts *terms) {
  polys all = terms->words;
  rmk_array shape = {.type = RMK_UINT64, .rank = 3, .shape = {all.size, all.level, context->pool.length}};
  RMK_TRY(polys_create(&context->pool, 1, all.size, all.level, &terms->words));
  return rmk_sum(context->ring, ARRAY(all), /*axis=*/0, RESHAPED(terms->words, shape));
}

// While the correction factors differ, each term changes the total's, and so they go one at a time.
rmk_status texts_accumulate(rmk_seal_context *context, texts *total, texts terms) {
  for (size_t done = 0, all = terms.words.count, count; done < all; done += count) {
    count = !total->words.memory || total->state.correction == terms.state.correction ? all - done : 1;
    texts part = {terms.state, polys_some(terms.words, done, count)};
    RMK_TRY(add_up(context, &part));
    if (total->words.memory)
      RMK_TRY(texts_combine(context, total, part, ADDING));
    else
      *total = part;
  }
  return RMK_OK;
}
