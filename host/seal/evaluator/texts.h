// Some ciphertexts or plaintexts of one state, on the device; and what every operation on them uses.
//
// An operation replaces its first texts with the result, in new memory, and refuses what SEAL's would. A
// second operand has a count of 1, or the first's.
#ifndef SEAL_EVALUATOR_TEXTS_H
#define SEAL_EVALUATOR_TEXTS_H

#include "seal/evaluator/context.h"
#include "seal/format/text.h"

typedef struct {
  text_state state;
  // A relinearised ciphertext keeps its third polynomial here until it is needed, since a rescaling that
  // follows can share the work.
  polys words;
} texts;

static inline bool awaits_relinearization(const texts *x) { return x->words.size > x->state.size; }

// Each sets the form that the texts are to be in, if they are not.
rmk_status texts_to_ntt(rmk_seal_context *context, texts *x);
rmk_status texts_from_ntt(rmk_seal_context *context, texts *x);

// Each replaces `x` too. There is a scalar for each modulus of the plan.
rmk_status polys_to_ntt(rmk_seal_context *context, rmk_plan *plan, polys *x);
rmk_status polys_from_ntt(rmk_seal_context *context, rmk_plan *plan, polys *x);
rmk_status polys_scale(rmk_seal_context *context, rmk_plan *plan, polys *x, const uint64_t *scalars);
rmk_status polys_times(rmk_seal_context *context, rmk_plan *plan, polys *x, uint64_t scalar);

typedef enum { BY_EXACT_LIFT, BY_CENTRED_LIFT, BY_FAST_LIFT } base_rule;

// From the moduli of `plan` to `count` others.
rmk_status polys_change_base(rmk_seal_context *context, rmk_plan *plan, polys *x, const uint64_t *moduli,
                             size_t count, base_rule rule);

// The product of two ciphertexts in NTT form, as polynomials in the secret key.
rmk_status polys_convolve(rmk_seal_context *context, rmk_plan *plan, polys *x, polys y);

// The product of a level's primes, modulo q.
uint64_t level_product(const seal_parameters *parameters, size_t level, uint64_t q);

rmk_status check_scale(const seal_parameters *parameters, double scale, size_t level);
rmk_status check_same_level(const text_state *x, const text_state *y);
rmk_status check_same_scale(const text_state *x, const text_state *y);
// Only BFV's can be in the other form than its scheme's.
rmk_status check_usual_form(const seal_parameters *parameters, const text_state *x);

#endif
