#include "support/seal_sample.h"

#include "seal/format/text.h"
#include "support/ring_oracle.h"

#define PRIMES 3
#define PLAIN_MODULUS 257

static const object_style plain_style = {4, 1, COMPRESSION_NONE}, packed_style = {4, 1, COMPRESSION_ZSTD};

static void put_word(bytes *to, uint64_t word) { assert_ok(bytes_append(to, &word, sizeof word)); }

// Frees the body.
static rmk_seal_source source_of(bytes *body) {
  bytes file = {0};
  assert_ok(put_object(&file, packed_style, body));
  bytes_free(body);
  return (rmk_seal_source){NULL, file.data, file.size};
}

static rmk_seal_source make_parameters(void) {
  bytes body = {0};
  assert_ok(bytes_append(&body, &(uint8_t){RMK_SEAL_BFV}, 1));
  put_word(&body, SAMPLE_LENGTH);
  put_word(&body, PRIMES);
  for (unsigned i = 0; i <= PRIMES; i++) {
    assert_ok(put_inner_header(&body, plain_style, WORD_SIZE));
    put_word(&body, i < PRIMES ? oracle_prime(40, false, SAMPLE_LENGTH, i) : PLAIN_MODULUS);
  }
  return source_of(&body);
}

static void put_ciphertext(bytes *to, object_style style, const seal_parameters *parameters, size_t level) {
  uint64_t words[2 * PRIMES * SAMPLE_LENGTH];
  for (size_t at = 0; at < 2 * level * SAMPLE_LENGTH; at++)
    words[at] = random_word() % parameters->primes[at / SAMPLE_LENGTH % level];
  host_text text = {{.size = 2, .level = level, .scale = 1, .correction = 1, .is_ntt = level == PRIMES},
                    words};
  assert_ok(ciphertext_write(to, style, parameters, &text));
}

// `present` has a bit for each of the first slots that has a key.
static rmk_seal_source make_keys(const seal_parameters *parameters, size_t slots, unsigned present) {
  bytes body = {0};
  assert_ok(bytes_append(&body, &parameters->ids[PRIMES], sizeof(level_id)));
  put_word(&body, slots);
  for (size_t slot = 0; slot < slots; slot++, present >>= 1) {
    size_t digits = present & 1 ? PRIMES - 1 : 0;
    put_word(&body, digits);
    for (size_t digit = 0; digit < digits; digit++)
      put_ciphertext(&body, plain_style, parameters, PRIMES);
  }
  return source_of(&body);
}

const seal_sample *sample_of_seal(void) {
  static seal_sample sample;
  seal_parameters parameters;
  if (sample.parameters.data)
    return &sample;
  sample.parameters = make_parameters();
  assert_ok(parameters_read((cursor){sample.parameters.data, sample.parameters.size}, &parameters));
  sample.keys[0] = make_keys(&parameters, 1, 1);
  sample.keys[1] = make_keys(&parameters, SAMPLE_LENGTH, 1U << 3 / 2 | 1U << 9 / 2);
  for (size_t i = 0; i < COUNT_OF(sample.ciphertexts); i++) {
    bytes file = {0};
    put_ciphertext(&file, packed_style, &parameters, PRIMES - 1);
    sample.ciphertexts[i] = (rmk_seal_source){NULL, file.data, file.size};
  }
  return &sample;
}
