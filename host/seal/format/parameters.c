#include "seal/format/parameters.h"

#include "base/modular.h"
#include <blake2.h>
#include <inttypes.h>
#include <string.h>

#define MAX_BODY_SIZE 8192 // it has 24 bytes for each of SEAL's at most 256 primes
#define FIRST_PRIME_AT 17  // in the body: after the scheme, N and the count
#define MAX_LENGTH 131072
#define MAX_PRIME_BITS 60

bool is_body_of_parameters(cursor body) {
  return body.left <= MAX_BODY_SIZE && object_starts_at(body, FIRST_PRIME_AT);
}

static rmk_status take_modulus(cursor *from, uint64_t *modulus) {
  cursor body;
  RMK_TRY(take_object(from, &body));
  RMK_TRY(take_word(&body, modulus));
  return expect_end(body);
}

static rmk_status take_fields(cursor body, seal_parameters *parameters) {
  uint8_t scheme;
  uint64_t length, count;
  if (!is_body_of_parameters(body))
    return FAIL(RMK_ERROR_FORMAT, "it is an object of SEAL's, but not encryption parameters");
  RMK_TRY(take_bytes(&body, sizeof scheme, &scheme));
  RMK_TRY(take_word(&body, &length));
  RMK_TRY(take_word(&body, &count));
  if (scheme < RMK_SEAL_BFV || scheme > RMK_SEAL_BGV)
    return FAIL(RMK_ERROR_FORMAT, "its scheme is %u, which is none of BFV, CKKS and BGV", scheme);
  if (length < 2 || length > MAX_LENGTH || !is_power_of_two(length))
    return FAIL(RMK_ERROR_FORMAT, "its N is %" PRIu64 ", but must be a power of two from 2 to %d", length,
                MAX_LENGTH);
  if (count < 1 || count > MAX_MODULI)
    return FAIL(RMK_ERROR_FORMAT, "it has %" PRIu64 " primes, but 1 to %d are taken", count, MAX_MODULI);
  *parameters = (seal_parameters){.scheme = (rmk_seal_scheme)scheme, .length = length, .prime_count = count};
  for (size_t i = 0; i < count; i++)
    RMK_TRY(take_modulus(&body, &parameters->primes[i]));
  RMK_TRY(take_modulus(&body, &parameters->plain_modulus));
  return expect_end(body);
}

static bool has_roots(uint64_t q, size_t length) { return has_negacyclic_roots(q, log2_down(length)); }

static rmk_status check_moduli(const seal_parameters *parameters) {
  uint64_t t = parameters->plain_modulus;
  if (parameters->scheme == RMK_SEAL_CKKS ? t != 0 : t < 2 || bit_length(t) > MAX_PRIME_BITS)
    return FAIL(RMK_ERROR_FORMAT, "its plain modulus is %" PRIu64 ", which its scheme does not allow", t);
  for (size_t i = 0; i < parameters->prime_count; i++) {
    uint64_t q = parameters->primes[i];
    if (q < 2 || bit_length(q) > MAX_PRIME_BITS || !has_roots(q, parameters->length))
      return FAIL(RMK_ERROR_FORMAT,
                  "its modulus %" PRIu64 " is not a prime of up to %d bits that is 1 modulo 2N", q,
                  MAX_PRIME_BITS);
    bool is_repeated = t && t % q == 0;
    for (size_t j = 0; j < i; j++)
      is_repeated = is_repeated || parameters->primes[j] == q;
    if (is_repeated)
      return FAIL(RMK_ERROR_FORMAT, "two of its moduli have the factor %" PRIu64, q);
  }
  return RMK_OK;
}

static level_id id_of(const seal_parameters *parameters, size_t level) {
  uint64_t words[MAX_MODULI + 3] = {parameters->scheme, parameters->length};
  level_id id;
  memcpy(words + 2, parameters->primes, level * WORD_SIZE);
  words[level + 2] = parameters->plain_modulus;
  blake2b((uint8_t *)id.words, words, NULL, sizeof id, (level + 3) * WORD_SIZE, 0);
  return id;
}

// The chain ends before the product of the primes falls to the plain modulus.
static rmk_status find_levels(seal_parameters *parameters) {
  uint64_t product[MAX_MODULI + 1] = {1};
  for (size_t level = 1, words = 1; level <= parameters->prime_count; level++) {
    uint128 carry = 0;
    for (size_t i = 0; i < words; i++, carry >>= 64) {
      carry += (uint128)product[i] * parameters->primes[level - 1];
      product[i] = (uint64_t)carry;
    }
    if (carry)
      product[words++] = (uint64_t)carry;
    parameters->bits[level] = 64 * (unsigned)(words - 1) + bit_length(product[words - 1]);
    parameters->ids[level] = id_of(parameters, level);
    if (!parameters->lowest_level && (words > 1 || product[0] > parameters->plain_modulus))
      parameters->lowest_level = level;
  }
  if (!parameters->lowest_level)
    return FAIL(RMK_ERROR_FORMAT, "its plain modulus is above the product of its primes");
  parameters->top_level = MAX(parameters->prime_count - 1, parameters->lowest_level);
  return RMK_OK;
}

rmk_status parameters_read(cursor file, seal_parameters *parameters) {
  opened_object object = {0};
  rmk_status status = object_open(file, limit_for_random_words(file, MAX_BODY_SIZE), &object);
  if (status == RMK_OK)
    status = take_fields(object.body, parameters);
  object_close(&object);
  RMK_TRY(status);
  RMK_TRY(check_moduli(parameters));
  if (parameters->scheme == RMK_SEAL_CKKS)
    parameters->slots = parameters->length / 2;
  else if (has_roots(parameters->plain_modulus, parameters->length))
    parameters->slots = parameters->length;
  return find_levels(parameters);
}

size_t level_named(const seal_parameters *parameters, const level_id *id) {
  for (size_t level = parameters->lowest_level; level <= parameters->prime_count; level++)
    if (memcmp(id, &parameters->ids[level], sizeof *id) == 0)
      return level;
  return 0;
}
