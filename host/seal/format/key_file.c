#include "seal/format/key_file.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
  const seal_parameters *parameters;
  key_taker taker;
  object_style style;
  bytes key; // it grows only as digits are read
} key_reader;

static rmk_status check_kind(const opened_object *object, const seal_parameters *parameters) {
  static const char wanted[] = "relinearisation or Galois keys";
  level_id id;
  cursor body = object->body;
  body_kind kind = body_kind_of(object);
  if (kind == BODY_OF_PARAMETERS)
    return FAIL(RMK_ERROR_FORMAT, "it holds parameters, not %s", wanted);
  RMK_TRY(take_bytes(&body, sizeof id, &id));
  bool has_all_primes = level_named(parameters, &id) == parameters->prime_count;
  if (kind == BODY_OF_PLAINTEXT && has_all_primes)
    return FAIL(RMK_ERROR_ARGUMENT,
                "it is a secret key, which is never needed here and should stay with its owner. Give %s",
                wanted);
  if (kind == BODY_OF_PLAINTEXT)
    return FAIL(RMK_ERROR_FORMAT, "it is a plaintext, or a secret key for other parameters, not %s", wanted);
  if (kind == BODY_OF_CIPHERTEXT)
    return FAIL(RMK_ERROR_FORMAT, "it is a %s, not %s", has_all_primes ? "public key" : "ciphertext", wanted);
  if (!has_all_primes)
    return FAIL(RMK_ERROR_FORMAT, "it was made for other parameters than those of the context");
  if (parameters->top_level == parameters->prime_count)
    return FAIL(RMK_ERROR_FORMAT, "the parameters have no special prime, and so no such keys");
  return RMK_OK;
}

static rmk_status take_digit(key_reader *reader, cursor *from, host_text *digit) {
  const seal_parameters *parameters = reader->parameters;
  cursor body;
  RMK_TRY(take_object(from, &body));
  RMK_TRY(ciphertext_read(body, reader->style, parameters, digit));
  if (digit->state.size != 2 || digit->state.level != parameters->prime_count || !digit->state.is_ntt)
    return FAIL(RMK_ERROR_FORMAT,
                "it is damaged: a part of a key is not two polynomials in NTT form, with all the primes");
  return bytes_append(&reader->key, digit->words,
                      2 * words_at_level(parameters, parameters->prime_count) * WORD_SIZE);
}

// Leaves the key empty if the slot is.
static rmk_status take_slot(key_reader *reader, cursor *from) {
  uint64_t digits;
  RMK_TRY(take_word(from, &digits));
  if (digits && digits != reader->parameters->top_level)
    return FAIL(RMK_ERROR_FORMAT, "it is damaged: a key has %" PRIu64 " parts, not %zu", digits,
                reader->parameters->top_level);
  reader->key.size = 0;
  for (uint64_t i = 0; i < digits; i++) {
    host_text digit = {.words = NULL};
    rmk_status status = take_digit(reader, from, &digit);
    free(digit.words);
    RMK_TRY(status);
  }
  return RMK_OK;
}

// Galois keys have a slot for every odd exponent. Of the others, SEAL makes only the first.
static rmk_status take_slots(key_reader *reader, cursor body) {
  cursor id;
  uint64_t slots;
  RMK_TRY(take_part(&body, sizeof(level_id), &id));
  RMK_TRY(take_word(&body, &slots));
  bool are_galois = slots == reader->parameters->length;
  if (!are_galois && slots > MAX_TEXT_SIZE - 2)
    return FAIL(RMK_ERROR_FORMAT, "it is damaged: it has slots for %" PRIu64 " keys", slots);
  for (size_t slot = 0; slot < slots; slot++) {
    RMK_TRY(take_slot(reader, &body));
    if (reader->key.size && (are_galois || slot == 0))
      RMK_TRY(reader->taker.take(reader->taker.context, are_galois ? 2 * slot + 1 : RELIN_KEY,
                                 (const void *)reader->key.data));
  }
  return expect_end(body);
}

rmk_status key_file_read(cursor file, const seal_parameters *parameters, key_taker taker) {
  opened_object object = {0};
  rmk_status status = object_open(file, limit_for_random_words(file, text_size_limit(parameters)), &object);
  key_reader reader = {.parameters = parameters, .taker = taker, .style = object.style};
  if (status == RMK_OK)
    status = check_kind(&object, parameters);
  if (status == RMK_OK)
    status = take_slots(&reader, object.body);
  bytes_free(&reader.key);
  object_close(&object);
  return status;
}
