#include "cli/poly/options.h"

#include "base/array.h"
#include "cli/poly/expression.h"
#include <string.h>

// Numbers with commas between them, from `least`, which is 2 for moduli and otherwise 1. 2^64 is given as 0.
static rmk_status parse_list(const char *option, const char *text, uint64_t least, uint64_t *values,
                             size_t *count) {
  for (*count = 0;; text++) {
    size_t length = strcspn(text, ",");
    if (*count == MAX_MODULI)
      return FAIL(RMK_ERROR_ARGUMENT, "--%s takes at most %d %s", option, MAX_MODULI,
                  least > 1 ? "moduli" : "numbers");
    uint64_t *value = &values[(*count)++];
    if (!expression_evaluate(text, length, value) || (*value != RMK_MODULUS_2_64 && *value < least))
      return FAIL(RMK_ERROR_ARGUMENT, "--%s takes %s to 2^64, such as 3329, 0xd01 or 2^32-5, not '%.*s'",
                  option, least > 1 ? "moduli from 2" : "numbers from 1", (int)length, text);
    text += length;
    if (!*text)
      return RMK_OK;
  }
}

typedef enum { ONE_FOR_EACH, ONE_MAY_SERVE_ALL } list_rule;

// A number for each modulus. Only 2^64 is reduced here, since it has no other way to be held.
static rmk_status parse_residues(const char *option, const char *text, const rmk_plan_options *plan,
                                 list_rule rule, uint64_t *values) {
  size_t count;
  RMK_TRY(parse_list(option, text, 1, values, &count));
  if (count != plan->modulus_count && !(count == 1 && rule == ONE_MAY_SERVE_ALL) && count != plan->level)
    return FAIL(RMK_ERROR_ARGUMENT, "--%s takes a number for each of the %zu moduli, but has %zu%s", option,
                plan->modulus_count, count,
                count < plan->modulus_count ? "; for the first few, give --primes too" : "");
  for (size_t i = plan->modulus_count; i-- > 0;) {
    uint64_t value = values[i < count ? i : 0], q = plan->moduli[i];
    bool is_2_64 = value == 0;
    values[i] = is_2_64 && q != RMK_MODULUS_2_64 ? (0 - q) % q : value;
  }
  return RMK_OK;
}

// The name of an option that was given and is only about NTT form, or NULL.
static const char *ntt_option_given(const poly_options *options) {
  if (options->convention)
    return "convention";
  if (options->roots)
    return "root";
  if (options->order)
    return "order";
  return options->montgomery ? "montgomery" : NULL;
}

static rmk_status resolve_forms(poly_options *options) {
  static const char *const names[] = {"coeff", "ntt", "montgomery", NULL};
  static const char *const flags[] = {"a-form", "b-form", "out-form"};
  const char *texts[] = {options->a_form, options->b_form, options->out_form};
  rmk_form *forms[] = {&options->plan.a_form, &options->plan.b_form, &options->plan.out_form};
  int all = RMK_COEFFICIENTS, each[COUNT_OF(forms)], highest = RMK_COEFFICIENTS;
  RMK_TRY(cli_choice("form", options->form, names, &all));
  for (size_t i = 0; i < COUNT_OF(forms); i++) {
    each[i] = all;
    RMK_TRY(cli_choice(flags[i], texts[i], names, &each[i]));
    highest = MAX(highest, each[i]);
  }
  const char *idle = ntt_option_given(options);
  if (idle && highest == RMK_COEFFICIENTS)
    return FAIL(RMK_ERROR_ARGUMENT,
                "--%s is about NTT form, but nothing is in it: give --form, --a-form, --b-form or --out-form",
                idle);
  // A factor that no form is said to carry is meant for every NTT form.
  for (size_t i = 0; i < COUNT_OF(forms); i++)
    *forms[i] = (rmk_form)(options->montgomery && each[i] == highest ? RMK_MONTGOMERY : each[i]);
  return RMK_OK;
}

static rmk_status resolve_order(poly_options *options) {
  int order = 0;
  RMK_TRY(cli_choice("order", options->order, (const char *[]){"natural", "bit-reversed", NULL}, &order));
  if (options->order)
    options->plan.order = (rmk_order)(RMK_ORDER_NATURAL + order);
  return RMK_OK;
}

static rmk_status resolve_convention(poly_options *options) {
  rmk_plan_options *plan = &options->plan;
  const char *names[RMK_CONVENTION_FALCON + 2]; // the last is NULL
  for (size_t i = 0; i < COUNT_OF(names); i++)
    names[i] = rmk_convention_name((rmk_convention)i);
  int convention = (int)plan->convention;
  RMK_TRY(cli_choice("convention", options->convention, names, &convention));
  plan->convention = (rmk_convention)convention;
  if (options->convention && options->roots)
    return FAIL(RMK_ERROR_ARGUMENT, "--convention sets the roots, so --root cannot go with it");
  if (options->roots)
    RMK_TRY(parse_residues("root", options->roots, plan, ONE_FOR_EACH, options->parsed_roots));
  if (options->montgomery)
    RMK_TRY(
        parse_residues("montgomery", options->montgomery, plan, ONE_MAY_SERVE_ALL, options->parsed_factors));
  plan->roots = options->roots ? options->parsed_roots : NULL;
  plan->montgomery_factors = options->montgomery ? options->parsed_factors : NULL;
  return RMK_OK;
}

// Something that was asked for and needs a modulus, or NULL.
static const char *what_needs_a_modulus(const poly_options *options) {
  const rmk_plan_options *plan = &options->plan;
  if (options->primes)
    return "--primes";
  if (options->type)
    return "--type";
  return plan->a_form || plan->b_form || plan->out_form ? "an NTT form" : NULL;
}

static rmk_status resolve_residues(poly_options *options) {
  rmk_plan_options *plan = &options->plan;
  RMK_TRY(resolve_forms(options));
  const char *idle = what_needs_a_modulus(options);
  if (idle && !plan->modulus_count)
    return FAIL(RMK_ERROR_ARGUMENT, "%s needs a modulus: give --mod or --params", idle);
  RMK_TRY(cli_count("primes", options->primes, 1, plan->modulus_count, &plan->level));
  const char *types[RMK_UINT64 + 1] = {NULL};
  for (rmk_type known = RMK_INT8; known <= RMK_UINT64; known++)
    types[known - RMK_INT8] = type_name(known);
  int type = 0;
  RMK_TRY(cli_choice("type", options->type, types, &type));
  if (options->type)
    options->out_type = (rmk_type)(RMK_INT8 + type);
  RMK_TRY(resolve_order(options));
  return resolve_convention(options);
}

static rmk_status parse_bound(const char *option, const char *text, uint64_t *bound) {
  if (text && (!expression_evaluate(text, strlen(text), bound) || *bound - 1 > INT64_MAX))
    return FAIL(RMK_ERROR_ARGUMENT, "--%s takes a number from 1 to 2^63, not '%s'", option, text);
  return RMK_OK;
}

rmk_status poly_options_resolve(poly_options *options) {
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
  const char *methods[RMK_METHOD_TOEPLITZ + 2]; // the last is NULL
  for (size_t i = 0; i < COUNT_OF(methods); i++)
    methods[i] = rmk_method_name((rmk_method)i);
  int ring = (int)plan->ring, method = RMK_METHOD_AUTO;
  RMK_TRY(cli_choice("ring", options->ring, (const char *[]){"negacyclic", "cyclic", "plain", NULL}, &ring));
  RMK_TRY(cli_choice("method", options->method, methods, &method));
  if (options->params && ring != (int)plan->ring)
    return FAIL(RMK_ERROR_ARGUMENT, "the ring of --params %s is not %s", options->params, options->ring);
  plan->ring = (rmk_ring)ring;
  plan->method = (rmk_method)method;
  RMK_TRY(parse_bound("a-bound", options->a_bound, &plan->a_bound));
  RMK_TRY(parse_bound("b-bound", options->b_bound, &plan->b_bound));
  return resolve_residues(options);
}
