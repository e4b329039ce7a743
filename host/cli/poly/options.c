#include "cli/poly/options.h"

#include "base/array.h"
#include "cli/poly/expression.h"
#include <string.h>

static rmk_status parse_list(const char *option, const char *text, uint64_t least, uint64_t *values,
                             size_t *count) {
  for (*count = 0;; text++) {
    size_t length = strcspn(text, ",");
    if (*count == MAX_MODULI)
      return FAIL(RMK_ERROR_ARGUMENT, "--%s takes at most %d %s", option, MAX_MODULI,
                  least > 1 ? "moduli" : "numbers");
    uint64_t *value = &values[(*count)++];
    if (!expression_evaluate(text, length, value) || *value - 1 < least - 1)
      return FAIL(RMK_ERROR_ARGUMENT, "--%s takes %s to 2^64, such as 3329, 0xd01 or 2^32-5, not '%.*s'",
                  option, least > 1 ? "moduli from 2" : "numbers from 1", (int)length, text);
    text += length;
    if (!*text)
      return RMK_OK;
  }
}

// A number for each modulus, reduced by it. With `one_will_do`, a lone number serves them all.
static rmk_status parse_residues(const char *option, const char *text, const rmk_plan_options *plan,
                                 bool one_will_do, uint64_t *values) {
  size_t count;
  RMK_TRY(parse_list(option, text, 1, values, &count));
  if (count != plan->modulus_count && !(count == 1 && one_will_do) && count != plan->level)
    return FAIL(RMK_ERROR_ARGUMENT, "--%s takes a number for each of the %zu moduli, but has %zu%s", option,
                plan->modulus_count, count,
                count < plan->modulus_count ? "; for the first few, give --primes too" : "");
  for (size_t i = plan->modulus_count; i-- > 0;) {
    uint64_t value = values[i < count ? i : 0], q = plan->moduli[i];
    values[i] = value || !q ? value : (0 - q) % q; // 2^64
  }
  return RMK_OK;
}

static rmk_status resolve_forms(ring_options *options) {
  static const char *const names[] = {"coeff", "ntt", "montgomery", NULL}, *const flags[] = {"a-form",
                                                                                             "b-form",
                                                                                             "out-form"};
  rmk_form *forms[] = {&options->plan.a_form, &options->plan.b_form, &options->plan.out_form};
  int all = RMK_COEFFICIENTS, each[COUNT_OF(forms)], highest = RMK_COEFFICIENTS;
  RMK_TRY(cli_choice("form", options->form, names, &all));
  for (size_t i = 0; i < COUNT_OF(forms); i++) {
    each[i] = all;
    RMK_TRY(cli_choice(flags[i], options->forms[i], names, &each[i]));
    highest = MAX(highest, each[i]);
  }
  const char *idle = options->convention   ? "convention"
                     : options->roots      ? "root"
                     : options->montgomery ? "montgomery"
                                           : NULL;
  if (idle && highest == RMK_COEFFICIENTS)
    return FAIL(RMK_ERROR_ARGUMENT,
                "--%s is about NTT form, but nothing is in it: give --form, --a-form, --b-form or --out-form",
                idle);
  // A factor that no form is said to carry is meant for every NTT form.
  for (size_t i = 0; i < COUNT_OF(forms); i++)
    *forms[i] = (rmk_form)(options->montgomery && each[i] == highest ? RMK_MONTGOMERY : each[i]);
  return RMK_OK;
}

static rmk_status resolve_convention(ring_options *options) {
  rmk_plan_options *plan = &options->plan;
  const char *names[RMK_CONVENTION_FALCON + 2];
  for (size_t i = 0; i < COUNT_OF(names); i++)
    names[i] = rmk_convention_name((rmk_convention)i);
  int convention = (int)plan->convention;
  RMK_TRY(cli_choice("convention", options->convention, names, &convention));
  plan->convention = (rmk_convention)convention;
  if (options->convention && options->roots)
    return FAIL(RMK_ERROR_ARGUMENT, "--convention sets the roots, so --root cannot go with it");
  if (options->roots)
    RMK_TRY(parse_residues("root", options->roots, plan, false, options->parsed_roots));
  if (options->montgomery)
    RMK_TRY(parse_residues("montgomery", options->montgomery, plan, true, options->parsed_factors));
  plan->roots = options->roots ? options->parsed_roots : NULL;
  plan->montgomery_factors = options->montgomery ? options->parsed_factors : NULL;
  return RMK_OK;
}

static rmk_status resolve_residues(ring_options *options) {
  rmk_plan_options *plan = &options->plan;
  RMK_TRY(resolve_forms(options));
  const char *idle = options->primes                                  ? "--primes"
                     : options->type                                  ? "--type"
                     : plan->a_form || plan->b_form || plan->out_form ? "an NTT form"
                                                                      : NULL;
  if (idle && !plan->modulus_count)
    return FAIL(RMK_ERROR_ARGUMENT, "%s needs a modulus: give --mod or --params", idle);
  RMK_TRY(cli_count("primes", options->primes, 1, plan->modulus_count, &plan->level));
  const char *types[RMK_UINT64 + 1] = {NULL};
  for (rmk_type known = RMK_INT8; known <= RMK_UINT64; known++)
    types[known - RMK_INT8] = type_name(known);
  int type = -1;
  RMK_TRY(cli_choice("type", options->type, types, &type));
  options->out_type = (rmk_type)(RMK_INT8 + type);
  return resolve_convention(options);
}

static rmk_status parse_bound(const char *option, const char *text, uint64_t *bound) {
  if (text && (!expression_evaluate(text, strlen(text), bound) || *bound - 1 > INT64_MAX))
    return FAIL(RMK_ERROR_ARGUMENT, "--%s takes a number from 1 to 2^63, not '%s'", option, text);
  return RMK_OK;
}

rmk_status ring_options_resolve(ring_options *options) {
  rmk_plan_options *plan = &options->plan;
  plan->struct_size = sizeof *plan;
  if (options->params && options->moduli)
    return FAIL(RMK_ERROR_ARGUMENT, "--params sets the modulus, so --mod cannot go with it");
  if (options->params)
    RMK_TRY(rmk_plan_options_preset(plan, options->params));
  if (options->moduli) {
    plan->moduli = options->parsed_moduli;
    RMK_TRY(parse_list("mod", options->moduli, 2, options->parsed_moduli, &plan->modulus_count));
  }
  const char *methods[RMK_METHOD_TOEPLITZ + 2];
  for (size_t i = 0; i < COUNT_OF(methods); i++)
    methods[i] = rmk_method_name((rmk_method)i);
  int ring = (int)plan->ring, method = RMK_METHOD_AUTO;
  RMK_TRY(cli_choice("ring", options->ring, (const char *[]){"negacyclic", "cyclic", "plain", NULL}, &ring));
  RMK_TRY(cli_choice("method", options->method, methods, &method));
  if (options->params && ring != (int)plan->ring)
    return FAIL(RMK_ERROR_ARGUMENT, "the ring of --params %s is not %s", options->params, options->ring);
  plan->ring = (rmk_ring)ring;
  plan->method = (rmk_method)method;
  RMK_TRY(parse_bound("a-bound", options->bounds[0], &plan->a_bound));
  RMK_TRY(parse_bound("b-bound", options->bounds[1], &plan->b_bound));
  return resolve_residues(options);
}
