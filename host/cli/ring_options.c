#include "cli/ring_options.h"

#include "io/numeral.h"
#include <string.h>

// A number from 1 to 2^64, which is given as 0.
static bool parse_number(const char *text, size_t length, uint64_t *value) {
  for (; length && *text == ' '; length--)
    text++;
  bool power = length > 2 && strncmp(text, "2^", 2) == 0;
  numeral number = power ? numeral_parse(text + 2, length - 2) : numeral_parse(text, length);
  if (!number.digits || number.negative)
    return false;
  *value = !power ? number.magnitude : number.magnitude < 64 ? UINT64_C(1) << number.magnitude : 0;
  if (power)
    return !number.huge && number.magnitude <= 64;
  if (!number.huge)
    return *value > 0;
  const char *limit = number.base == 10 ? "18446744073709551616" : "10000000000000000";
  return number.digit_count == strlen(limit) && memcmp(number.digits, limit, number.digit_count) == 0;
}

static rmk_status parse_moduli(ring_options *options) {
  rmk_plan_options *plan = &options->plan;
  plan->moduli = options->parsed_moduli;
  for (const char *text = options->moduli;; text++) {
    size_t length = strcspn(text, ",");
    if (plan->modulus_count == MAX_MODULI)
      return FAIL(RMK_ERROR_ARGUMENT, "--mod takes at most %d moduli", MAX_MODULI);
    uint64_t *modulus = &options->parsed_moduli[plan->modulus_count++];
    if (!parse_number(text, length, modulus) || *modulus == 1)
      return FAIL(RMK_ERROR_ARGUMENT,
                  "--mod takes moduli from 2 to 2^64, in decimal, 0x hex or as 2^K, not '%.*s'", (int)length,
                  text);
    text += length;
    if (!*text)
      return RMK_OK;
  }
}

static rmk_status parse_bound(const char *option, const char *text, uint64_t *bound) {
  if (text && (!parse_number(text, strlen(text), bound) || *bound - 1 > INT64_MAX))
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
  if (options->moduli)
    RMK_TRY(parse_moduli(options));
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
  return parse_bound("b-bound", options->bounds[1], &plan->b_bound);
}
