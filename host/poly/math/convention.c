#include "poly/math/convention.h"

#include "base/modular.h"
#include <inttypes.h>

static uint64_t smallest_root(uint64_t p, unsigned log_points) {
  uint64_t root = negacyclic_root(p, log_points), square = mod_multiply(root, root, p), smallest = root;
  for (size_t i = 1; i < (size_t)1 << log_points; i++) {
    root = mod_multiply(root, square, p);
    smallest = MIN(smallest, root);
  }
  return smallest;
}

// Lattigo never tries 2.
static uint64_t root_of_least_generator(uint64_t p, unsigned log_points) {
  return mod_power(primitive_root_from(3, p), p >> (log_points + 1), p);
}

// A library has a way to find its root. A standard instead fixes its modulus, and a root for its largest N.
typedef struct {
  const char *name;
  unsigned montgomery_bits, log_degree;
  uint64_t (*find_root)(uint64_t p, unsigned log_points);
  uint64_t modulus, root;
  size_t min_length, max_length;
} convention;

static const convention conventions[] = {
    [RMK_CONVENTION_SEAL] = {.name = "seal", .montgomery_bits = 64, .find_root = smallest_root},
    [RMK_CONVENTION_OPENFHE] = {.name = "openfhe", .montgomery_bits = 64, .find_root = smallest_root},
    [RMK_CONVENTION_LATTIGO] = {.name = "lattigo",
                                .montgomery_bits = 64,
                                .find_root = root_of_least_generator},
    [RMK_CONVENTION_ML_KEM] = {.name = "ml-kem",
                               .montgomery_bits = 16,
                               .log_degree = 1,
                               .modulus = 3329,
                               .root = 17,
                               .min_length = 256,
                               .max_length = 256},
    [RMK_CONVENTION_ML_DSA] = {.name = "ml-dsa",
                               .montgomery_bits = 32,
                               .modulus = 8380417,
                               .root = 1753,
                               .min_length = 256,
                               .max_length = 256},
    [RMK_CONVENTION_FALCON] = {.name = "falcon",
                               .montgomery_bits = 16,
                               .modulus = 12289,
                               .root = 7,
                               .min_length = 1,
                               .max_length = 1024},
};

const char *rmk_convention_name(rmk_convention name) {
  return (size_t)name < COUNT_OF(conventions) ? conventions[name].name : NULL;
}

static rmk_status take_standard_root(const convention *standard, uint64_t q, ntt_form *form) {
  if (q != standard->modulus)
    return FAIL(RMK_ERROR_ARGUMENT, "the convention %s is for the modulus %" PRIu64 ", not %" PRIu64,
                standard->name, standard->modulus, q);
  if (form->length < standard->min_length || form->length > standard->max_length)
    return FAIL(RMK_ERROR_ARGUMENT, "the convention %s is for N%s%zu, not %zu", standard->name,
                standard->min_length < standard->max_length ? " up to " : "=", standard->max_length,
                form->length);
  form->root = mod_power(standard->root, standard->max_length / form->length, q);
  form->log_degree = standard->log_degree;
  return RMK_OK;
}

// `order` is that of the root: 2N, or in a cyclic ring N.
static rmk_status check_modulus(uint64_t q, size_t length, size_t order) {
  if (!q)
    return FAIL(RMK_ERROR_ARGUMENT, "the modulus 2^64 has no NTT form, as it is not prime");
  if (!is_prime(q))
    return FAIL(RMK_ERROR_ARGUMENT, "the modulus %" PRIu64 " has no NTT form, as it is not prime", q);
  if (q == 2)
    return FAIL(RMK_ERROR_ARGUMENT, "the modulus 2 has no NTT form, as that needs an odd prime");
  const convention *kem = &conventions[RMK_CONVENTION_ML_KEM];
  bool is_kem = q == kem->modulus && order == 2 * kem->max_length && length == kem->max_length;
  if ((q - 1) % order != 0)
    return FAIL(RMK_ERROR_ARGUMENT,
                "the modulus %" PRIu64 " has no root of unity of order %zu, which an NTT of N=%zu needs%s", q,
                order, length, is_kem ? "; for FIPS 203's, use the convention ml-kem" : "");
  return RMK_OK;
}

static rmk_status take_own_root(uint64_t root, uint64_t q, size_t order, ntt_form *form) {
  size_t half = MAX(order / 2, 1);
  uint64_t power = mod_power(root, half, q);
  if (power != (order > 1 ? q - 1 : 1))
    return FAIL(RMK_ERROR_ARGUMENT,
                "%" PRIu64 " is not a primitive root of unity of order %zu modulo %" PRIu64
                ": to the power %zu it is %" PRIu64 ", not %s",
                root, order, q, half, power, order > 1 ? "-1" : "1");
  form->root = root % q;
  return RMK_OK;
}

static rmk_status find_root(const rmk_plan_options *options, size_t index, ntt_form *form) {
  const convention *rules = &conventions[options->convention];
  uint64_t q = options->moduli[index];
  bool is_cyclic = options->ring == RMK_CYCLIC;
  size_t order = is_cyclic ? form->length : 2 * form->length;
  if (!options->roots && !rules->find_root) {
    if (is_cyclic)
      return FAIL(RMK_ERROR_ARGUMENT, "the convention %s is for the negacyclic ring", rules->name);
    return take_standard_root(rules, q, form);
  }
  RMK_TRY(check_modulus(q, form->length, order));
  if (options->roots)
    return take_own_root(options->roots[index], q, order, form);
  form->root = is_cyclic ? mod_power(primitive_root_from(2, q), (q - 1) / order, q)
                         : rules->find_root(q, log2_down(form->length));
  return RMK_OK;
}

rmk_status convention_find_form(const rmk_plan_options *options, size_t index, size_t length,
                                ntt_form *form) {
  if (options->ring == RMK_PLAIN)
    return FAIL(RMK_ERROR_ARGUMENT, "only the cyclic and negacyclic rings have an NTT form");
  if (!is_power_of_two(length))
    return FAIL(RMK_ERROR_ARGUMENT, "N is %zu, but an NTT form needs a power of two", length);
  ntt_form found = {.length = length};
  RMK_TRY(find_root(options, index, &found));
  uint64_t q = options->moduli[index];
  found.montgomery = options->montgomery_factors
                         ? options->montgomery_factors[index] % q
                         : mod_power(2, conventions[options->convention].montgomery_bits, q);
  if (!found.montgomery)
    return FAIL(RMK_ERROR_ARGUMENT, "the Montgomery factor is 0 modulo %" PRIu64, q);
  *form = found;
  return RMK_OK;
}

uint64_t form_scale(const ntt_form *form, uint64_t q, int power) {
  if (power < 0)
    return mod_power(mod_inverse(form->montgomery, q), (uint64_t)-power, q);
  return mod_power(form->montgomery, (uint64_t)power, q);
}

bool convention_is_natural(const rmk_plan_options *options) {
  return options->order == RMK_ORDER_DEFAULT ? options->ring == RMK_CYCLIC
                                             : options->order == RMK_ORDER_NATURAL;
}

switching_rules convention_switching(const rmk_plan_options *options) {
  // SEAL rounds to nearest, but for BGV it takes the least multiple of t that is not negative.
  lift_rule rounding = options->plain_modulus ? LIFT_FAST : LIFT_CENTRED;
  switching_rules rules = {.special_primes = MAX(options->special_primes, 1),
                           .digits = LIFT_FAST,
                           .lowering = rounding,
                           .rescaling = rounding,
                           .substitutes_first = true};
  if (!options->special_primes || options->convention == RMK_CONVENTION_SEAL)
    return rules;
  bool is_lattigo = options->convention == RMK_CONVENTION_LATTIGO;
  rules.digits = rules.lowering = is_lattigo ? LIFT_CENTRED : LIFT_FAST;
  rules.rescaling = LIFT_CENTRED;
  rules.keys_carry_factor = is_lattigo;
  rules.substitutes_first = false;
  return rules;
}
